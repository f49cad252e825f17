"""`explain --html`. The tests that are marked slow drive the page in headless Chromium."""

import json
import re
import shutil
import struct

import numpy as np
import pytest

from support import BUILT, MADE, PLAIN, ROOT, gadget_header, i4, labelled, particles, record

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
MARKUP = "</script><img src=x onerror=document.title=1><!--{{script}}"


@pytest.fixture
def html(cli, tmp_path):
    def run(file, records=None, status=0):
        if isinstance(file, bytes):
            (tmp_path / "file").write_bytes(file)
            file = tmp_path / "file"
        (tmp_path / "s.yaml").write_text(f"format: s\nframing: fortran\nrecords:\n{records}")
        schema = ["--schema", tmp_path / "s.yaml"] if records else []
        cli("explain", file, "--html", tmp_path / "page.html", *schema, status=status)
        return tmp_path / "page.html"

    return run


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def show(browser, html):
    """Opens a file's page, which must raise no error and ask for nothing else."""
    page, trouble = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.url.endswith("page.html") or trouble.append(request.url))

    def run(*args, **options):
        page.goto(html(*args, **options).as_uri())
        return page

    yield run
    page.close()
    assert not trouble


def data_in(path):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', path.read_text())[1])


def bytes_of(page, kind):
    return bytes.fromhex("".join(page.locator(f"#bytes b.{kind}").all_text_contents()))


def type_into_search(page, text):
    page.keyboard.press("/")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def test_it_replaces_no_file_unasked_and_never_its_input(cli, tmp_path):
    shutil.copy(PLAIN, tmp_path / "s")
    (tmp_path / "page").write_text("mine")
    assert "--overwrite" in cli("explain", tmp_path / "s", "--html", tmp_path / "page", status=1).stderr
    assert (tmp_path / "page").read_text() == "mine"
    cli("explain", tmp_path / "s", "--html", tmp_path / "page", "--overwrite")
    assert data_in(tmp_path / "page")["format"] == "gadget2"
    cli("explain", tmp_path / "s", "--html", tmp_path / "s", "--overwrite", status=1)
    assert (tmp_path / "s").read_bytes() == PLAIN.read_bytes()


def test_the_page_of_a_large_file_is_small(html, tmp_path):
    rows = 170_000_000
    with (tmp_path / "big").open("wb") as file:  # Sparse: 4.8 GB that take no room.
        file.write(record(gadget_header([0, rows], [0, 1, 0, 0, 0, 0])))
        for length in (12 * rows, 12 * rows, 4 * rows):
            file.write(struct.pack("<i", length))
            file.seek(length, 1)
            file.write(struct.pack("<i", length))
    page = html(tmp_path / "big")
    (tmp_path / "big").unlink()
    assert page.stat().st_size < 100_000
    assert ["halo.id", 264 + 2 * (12 * rows + 8) + 4] in [[row[0], row[5]] for row in data_in(page)["fields"]]


@pytest.mark.slow
def test_a_long_list_keeps_its_ends_and_what_follows(html):
    item = record(np.frombuffer(b"\x01<" * 100, "u1")) * 3
    texts = "".join(f"      {name * 64}: char[200]\n" for name in "abc")
    page = html(item * 5000 + record(i4(7)), f"  items:\n    repeat: 5000\n    records:\n{texts}  last: i4")
    paths = [row[0].partition(".")[0] for row in data_in(page)["fields"]]
    assert page.stat().st_size < 2_000_000
    assert (paths[0], *paths[-2:]) == ("items[0]", "items[4999]", "last")
    assert "long lists" in data_in(page)["notes"][0]


def test_a_fault_that_opening_leaves_is_found(html):
    frames = [record(i4(k)) + record(np.zeros(3, "f4")) for k in range(2000)]
    frames[1500] = frames[1500][:-1] + b"\x01"
    records = "  frames:\n    repeat: to_end\n    records:\n      step: i4\n      x: f4[3]"
    data = data_in(html(b"".join(frames), records, status=1))
    assert data["fault"]["offset"] == 1500 * 32 + 12
    assert data["fields"][-1][0] == "frames[1500].step"


def test_a_file_of_no_known_format_shows_its_records(html):
    data = data_in(html(ROOT / "examples/tutorial/run1.dat", status=1))
    assert data["fields"][1][0] == "record 2"
    assert data["fault"]


@pytest.mark.slow
def test_fields_and_bytes_light_each_other(show):
    page = show(PLAIN)
    line = page.locator("#tree .line", has_text="boxsize")
    line.hover()
    assert bytes_of(page, "lit") == struct.pack("<d", 100)
    line.click()
    assert bytes_of(page, "chosen") == struct.pack("<d", 100)
    page.locator("#bytes b").nth(24).hover()
    assert (page.inner_text("#tree .lit .name"), bytes_of(page, "value")) == ("npart", struct.pack("<I", 200))
    assert page.inner_text("#detail").startswith("header.npart[1] = 200")
    box = page.locator("#map").bounding_box()
    page.mouse.click(box["x"] + box["width"] * 4800 / PLAIN.stat().st_size, box["y"] + 5)
    assert page.inner_text("#detail").startswith("stars.pos[")


@pytest.mark.slow
def test_search_and_keys(show):
    page = show(PLAIN)
    type_into_search(page, ".VEL")
    assert page.inner_text("#matches") == "4 found"
    page.keyboard.press("n")
    assert page.inner_text("#detail").startswith("halo.vel")
    for key, start in [
        ("Escape", "halo.vel"),
        ("ArrowUp", "halo.pos"),
        ("ArrowLeft", "halo "),
        ("Home", "header "),
    ]:
        page.keyboard.press(key)
        assert page.inner_text("#detail").startswith(start)
    type_into_search(page, "@308")
    page.keyboard.press("]")
    assert page.inner_text("#detail").startswith(
        f"gas.pos[1, 0] = {np.fromfile(PLAIN, '<f4', 1, offset=312)[0]!s} "
    )


@pytest.mark.slow
def test_the_fields_of_a_big_endian_table_take_turns(show):
    table = np.array([(1, 0.5), (-2, 1.5)], [("id", "i2"), ("x", "f8")])
    page = show(
        record(table, order=">"), "  rows:\n    type: row[2]\ntypes:\n  row:\n    fields: {id: i2, x: f8}"
    )
    assert bytes_of(page, "chosen") == b"\x00\x01\xff\xfe"
    type_into_search(page, "0x12")
    assert page.inner_text("#detail").startswith("rows.x[1] = 1.5 ")


@pytest.mark.slow
def test_a_damaged_file_opens_at_the_fault(show):
    fields = particles(100_000)
    before = labelled("HEAD", gadget_header([0, 100_000])) + labelled("POS", fields["pos"])
    page = show(before + labelled("VEL", fields["vel"])[:-9], status=1)
    assert f"at byte {len(before) + 16}" in page.inner_text("#fault")
    assert page.locator("#tree .line", has_text="pos (POS)").count() == 1
    assert bytes_of(page, "fault") == b"\x80"
    page.keyboard.press("Home")
    assert not bytes_of(page, "fault")
    page.keyboard.press("f")
    assert page.inner_text("#detail").startswith(f"byte {len(before) + 16}")


@pytest.mark.slow
def test_text_from_a_file_or_a_schema_stays_text(show):
    page = show(record(MARKUP.encode()), f"  note:\n    type: char[{len(MARKUP)}]\n    doc: '{MARKUP}'")
    assert MARKUP in page.inner_text("#detail")
    assert page.inner_text("#doc") == MARKUP
    assert (page.locator("img").count(), page.title()) == (0, "file - formatkit explain")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "status"), [(MADE / "gadget2/plain/hdf5/snapshot_000", 0), (BUILT / "b10", 1), (b"", 1)]
)
def test_pages_with_little_to_map(show, file, status):
    page = show(file, status=status)
    for key in ("End", "ArrowLeft", "]", "f", "n"):
        page.keyboard.press(key)
    assert page.is_visible("#fault") == bool(status)
    assert "bytes" in page.inner_text("#facts")


@pytest.mark.slow
def test_an_array_over_many_records_skips_their_markers(show):
    values = np.arange(2500, dtype="i4")
    raw = b"".join(record(values[start : start + 1000]) for start in range(0, 2500, 1000))
    page = show(raw, "  values: {type: 'i4[2500]', per_record: 1000}")
    for offset, start in [(4003, "values[999] = 999 "), (4008, "byte 4008 "), (8024, "values[2001] = 2001 ")]:
        type_into_search(page, f"@{offset}")
        assert page.inner_text("#detail").startswith(start)
