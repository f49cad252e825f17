"""Outlines spare imports and change no result, and no format takes a file that is not its own."""

import io
import subprocess
import sys
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import formatkit
from formatkit.runtime.files.detection import detect
from formatkit.runtime.files.formats import Opening
from formatkit.runtime.files.probes import Survey
from formatkit.runtime.storage.sources import StreamSource
from formatkit.tools import registry
from support import FOUR_FILES, MADE, PLAIN, ROOT, SAMPLES, gadget_header, i4, record

CANDIDATES = registry.candidates()
FILES = sorted(p for p in SAMPLES.rglob("*") if p.is_file() and p.suffix not in (".md", ".hdf5"))


def outcome(what, candidates):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            with detect(what, candidates, {}) as file:
                return file.format, file.dialect, file.files
        except (formatkit.FormatError, OSError) as error:
            return str(error)


def assert_as_if_all_were_tried(what):
    assert outcome(what, CANDIDATES) == outcome(what, [each._replace(outline=None) for each in CANDIDATES])


def assert_ceilings_hold(raw):
    source = StreamSource(io.BytesIO(raw))
    for candidate in (each for each in CANDIDATES if not each.outline.anchor):
        ceiling, format = Survey(source).ceiling(candidate.outline), candidate.load()
        try:
            assert Opening(format, format.locate(source.stream), source, {}).score <= ceiling.score, (
                format.name
            )
        except formatkit.FormatError as error:
            assert error.progress[0] <= ceiling.progress, format.name


@pytest.mark.slow
def test_every_sample_and_set():
    for name in {*FILES, *(path.with_suffix("") for path in SAMPLES.rglob("*.0")), *SAMPLES.rglob("*/")}:
        assert_as_if_all_were_tried(name)
    for path in FILES:
        assert_ceilings_hold(path.read_bytes())


@settings(max_examples=20)
@given(st.sampled_from(FILES), st.integers(0, 100), st.sampled_from([0, 1, 4, 256, -1]), st.floats(0.5, 1.5))
def test_damaged_samples(path, word, value, share):
    raw = bytearray(path.read_bytes())
    raw[4 * word : 4 * word + 4] = i4(value).tobytes()
    raw = bytes(raw[: int(share * len(raw))])
    assert_ceilings_hold(raw)
    assert_as_if_all_were_tried(io.BytesIO(raw))


@pytest.mark.parametrize(
    ("path", "name"),
    [
        (PLAIN, "gadget2"),
        (FOUR_FILES, "gadget2"),
        (MADE / "gadget2/plain/format1/snapshot_000", "gadget2"),
        (MADE / "asohf/stars/particles00007", "asohf_particles"),
        (SAMPLES / "fortran/ic_deltab", "grafic"),
    ],
)
def test_only_the_package_that_fits_is_imported(path, name):
    program = (
        "import sys, formatkit; formatkit.open(sys.argv[1]); "
        "print(*{m.split('.')[1] for m in sys.modules if m.startswith('formatkit_formats.')})"
    )
    done = subprocess.run([sys.executable, "-c", program, path], capture_output=True, text=True, check=True)
    assert done.stdout.split() == [name]


@pytest.mark.parametrize("labels", [False, True])
def test_a_large_file_tempts_no_other_format(tmp_path, labels):
    """Its first marker, in the other byte order, is a count that such a file could hold."""
    rows = 170_000_000
    blocks = {"HEAD": 256, "POS": 12 * rows, "VEL": 12 * rows, "ID": 4 * rows}
    with (tmp_path / "sparse").open("wb") as file:
        for label, size in blocks.items():
            file.write(record(label.ljust(4).encode(), i4(size + 8)) * labels + i4(size).tobytes())
            file.write(gadget_header([0, rows], [0, 1, 0, 0, 0, 0])) if size == 256 else file.seek(size, 1)
            file.write(i4(size).tobytes())
    loaded = []
    watched = [c._replace(load=lambda c=c: loaded.append(c.outline.name) or c.load()) for c in CANDIDATES]
    assert [detect(tmp_path / "sparse", watched, {}).format] == loaded == ["gadget2"]


@pytest.mark.parametrize("size", [16, 96, 512, 4096, 100_000])
def test_noise_zeros_and_text_open_as_nothing(size):
    noise = np.random.default_rng(size).bytes(size)
    strange = record(i4(7)) + record(noise)
    for raw in (noise, bytes(size), (ROOT / "README.md").read_bytes()[:size], record(noise), strange):
        with pytest.raises(formatkit.FormatError) as refusal:
            formatkit.open(io.BytesIO(raw))
        assert size < 512 or "nearest" not in str(refusal.value)


@pytest.mark.parametrize("length", [100, 512, -1])
@pytest.mark.parametrize("kind", ["format1", "format2"])
def test_a_cut_snapshot_is_still_one(kind, length):
    with pytest.raises(formatkit.FormatError, match=r"cut short.*nearest is gadget"):
        formatkit.open(io.BytesIO((MADE / "gadget2/plain" / kind / "snapshot_000").read_bytes()[:length]))


def test_a_damaged_snapshot_is_still_one():
    with pytest.raises(formatkit.FormatError, match="nearest is gadget"):
        formatkit.open(io.BytesIO(record(gadget_header([0, 5])) + b"\x3c\0\0\0cut"))


def test_a_users_schema_keeps_its_files_but_a_catch_all_takes_none(tmp_path, monkeypatch):
    path = SAMPLES / "fortran/part_00001.out00001"
    start = "framing: fortran\nrecords:\n"
    rest = "  rest: {type: 'u1[*]', repeat: to_end}\n"
    monkeypatch.setenv("FORMATKIT_PATH", str(tmp_path))
    (tmp_path / "mine.yaml").write_text(f"format: mine\n{start}{rest}")
    assert formatkit.open(path).format == "ramses_particles"
    (tmp_path / "mine.yaml").write_text(f"format: mine\n{start}  ncpu: i4\n  ndim: i4\n  npart: i4\n{rest}")
    assert formatkit.open(path).format == "mine"
    assert formatkit.open(PLAIN).format == "gadget2"


def test_a_refused_option_is_refused_by_the_files_own_format():
    with pytest.raises(TypeError, match=r"gadget2 has no option 'byteorder'\. Did you mean 'byte_order'"):
        formatkit.open(PLAIN, byteorder="big")
    with pytest.raises(TypeError, match=r"ramses has no option 'salvage'\.$"):
        formatkit.open(MADE / "ramses/line/output_00002", salvage=True)


def test_a_locked_file_names_no_nearest_format(tmp_path):
    fcntl = pytest.importorskip("fcntl")
    formatkit.convert(PLAIN, tmp_path / "s.hdf5", "gadget_hdf5")
    with open(tmp_path / "s.hdf5", "rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        with pytest.raises(formatkit.FormatError, match="has locked it") as caught:
            formatkit.open(tmp_path / "s.hdf5")
    assert "nearest" not in str(caught.value)
