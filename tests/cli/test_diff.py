import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from formatkit.runtime.arrays.columns import Sliceable
from formatkit.tools.diff import matching
from formatkit.tools.diff.values import Place, Tally, Tolerance, in_step
from support import BUILT, FOUR_FILES, MADE, PLAIN, gadget_header, i4, labelled, particles, record

LABELS = {"pos": "POS", "vel": "VEL", "id": "ID", "mass": "MASS"}
FRAMES = """
format: frames
framing: fortran
records:
  n: i4
  frames:
    repeat: to_end
    records:
      time: f8
      x: f4[n]
"""


def snapshot(path, fields, more=b""):
    blocks = b"".join(labelled(label, fields[name]) for name, label in LABELS.items())
    path.write_bytes(labelled("HEAD", gadget_header([0, len(fields["id"])])) + blocks + more)
    return path


@pytest.fixture
def report(cli):
    return lambda *args, status=1: json.loads(cli("diff", *args, "--json", status=status).stdout)


@pytest.mark.parametrize("run", ["plain", "four-files"])
@pytest.mark.parametrize("kind", ["format1", "hdf5"])
def test_one_run_in_two_formats_is_the_same(report, run, kind):
    found = report(*(MADE / "gadget2" / run / each / "snapshot_000" for each in ("format2", kind)), status=0)
    assert found["same"]
    assert found["fields"]["gas.pos"]["compared"] == {"plain": 360, "four-files": 450}[run]


def test_byte_order_precision_and_parts_do_not_matter(cli, tmp_path):
    settings = "--set", "byte_order=big", "--set", "float=f8", "--set", "parts=3"
    cli("convert", FOUR_FILES, tmp_path / "other", *settings)
    assert "The values are the same" in cli("diff", FOUR_FILES, tmp_path / "other").stdout


def test_it_counts_and_finds_the_first_and_the_worst(cli, report, tmp_path):
    fields = particles(100_000)  # More than one piece.
    fields["pos"][:] = 1
    a = snapshot(tmp_path / "a", fields)
    fields["pos"][[7, 50_000, 99_999], [2, 0, 1]] = 1.5, 0.75, 4
    b = snapshot(tmp_path / "b", fields)
    assert report(a, b)["fields"]["halo.pos"] == {
        "compared": 300_000,
        "differing": 3,
        "first": {"at": "halo.pos[7, 2]", "id": None, "a": 1, "b": 1.5, "gap": 0.5},
        "worst": {"at": "halo.pos[99999, 1]", "id": None, "a": 1, "b": 4, "gap": 3},
    }
    assert "worst  halo.pos[99999, 1]: 1.0 and 4.0, 3 apart" in cli("diff", a, b, status=1).stdout
    assert report(a, b, "--atol", 0.5)["fields"]["halo.pos"]["differing"] == 1
    assert report(a, b, "--rtol", 0.75, status=0)["same"]


def test_what_only_one_has(cli, report, tmp_path):
    fields = particles(5)
    a = snapshot(tmp_path / "a", fields)
    b = snapshot(tmp_path / "b", fields, labelled("POT", fields["mass"]))
    assert f"only in {b}: halo.pot" in cli("diff", a, b, status=1).stdout
    assert report(b, a)["only_in_a"] == ["halo.pot"]
    cli("diff", a, b, "--shared")
    shapes = report(a, snapshot(tmp_path / "c", particles(6)))["shapes"]
    assert shapes["halo.pos"] == {"at": "halo.pos", "a": [5, 3], "b": [6, 3]}


def test_unknown_records_are_compared_as_bytes(report, tmp_path):
    a, b = (
        snapshot(tmp_path / text, particles(5), labelled("WHAT", text.encode())) for text in ("one", "ore")
    )
    assert report(a, b)["fields"]["(unknown record WHAT)"]["differing"] == 1


@pytest.mark.parametrize("at_once", [1 << 20, 2000], ids=["in memory", "through files"])
def test_by_id(cli, report, tmp_path, monkeypatch, at_once):
    monkeypatch.setattr(matching, "BYTES_AT_ONCE", at_once)
    fields, order = particles(500), np.random.default_rng(1).permutation(500)
    a = snapshot(tmp_path / "a", fields)
    b = snapshot(tmp_path / "b", {name: values[order] for name, values in fields.items()})
    cli("diff", a, b, status=1)
    assert report(a, b, "--by-id", status=0)["fields"]["halo.vel"]["compared"] == 1500
    fields["mass"][[20, 30, 40]] += [1, 2, 5]
    fields["id"][[3, 9]] = 801, 800
    found = report(a, snapshot(b, {name: values[order] for name, values in fields.items()}), "--by-id")
    first, worst = (found["fields"]["halo.mass"][key] for key in ("first", "worst"))
    assert (first["at"], first["id"], worst["at"], worst["id"]) == ("halo.mass[20]", 21, "halo.mass[40]", 41)
    assert found["ids_only_in_a"] == {"halo": {"count": 2, "least_id": 4}}
    assert found["ids_only_in_b"] == {"halo": {"count": 2, "least_id": 800}}


@given(st.lists(st.integers(0, 9), max_size=20), st.lists(st.integers(0, 9), max_size=20))
def test_rows_that_share_an_id_pair_off_in_order(a, b):
    waiting, expected = list(enumerate(b)), []
    for row, id in enumerate(a):
        if partner := next((each for each in waiting if each[1] == id), None):
            waiting.remove(partner)
            expected.append((row, partner[0]))
    [lot] = matching.match(*(matching.rows_of(Sliceable(np.array(ids, "u8")), []) for ids in (a, b)))
    assert list(zip(lot.a["row"], lot.b["row"], strict=True)) == expected
    assert list(lot.only_b) == [id for _, id in waiting]


@pytest.mark.parametrize(
    ("a", "b", "differing"),
    [
        (np.array([np.nan, np.inf, 0.0]), np.array([np.nan, np.inf, -0.0], "f4"), 0),
        (np.array([np.nan, np.inf, 1.0]), np.array([1.0, -np.inf, np.inf]), 3),
        (np.array([2**63 - 1], "u8"), np.array([2**63 - 2], "i8"), 1),
        (np.array([-1], "i8"), np.array([2**64 - 1], "u8"), 1),
        (np.array([10**9], "i4"), np.array([10**9 + 1], "i4"), 1),
        (np.array(["a", "b"]), np.array(["a", "bc"]), 1),
        (np.array(["1"]), np.array([1]), 1),
        (np.array([1 + 1j]), np.array([1 + 2j]), 1),
    ],
)
def test_values_that_a_tolerance_must_not_hide(a, b, differing):
    tally = Tally()
    tally.add(a, b, Tolerance(1e-3, 1e-3), lambda position: ((position,), Place("")))
    assert tally.differing == differing
    assert not differing or tally.worst.gap > 0


def test_an_integer_is_not_rounded_to_equal_a_real():
    tally = Tally()
    tally.add(np.array([2**53 + 1]), np.array([2.0**53]), Tolerance(), lambda position: ((), Place("")))
    assert tally.differing == 1


def test_streams_are_cut_alike():
    values = np.arange(20)
    pairs = list(in_step(iter(np.split(values, [3, 11])), iter(np.split(values, [7, 8, 19]))))
    assert all(np.array_equal(a, b) for a, b in pairs)
    assert np.array_equal(np.concatenate([a for a, _ in pairs]), values)


def test_other_formats_match_by_species_and_role(cli, report, tmp_path):
    cli("convert", PLAIN, tmp_path / "p", "--to", "asohf_particles", "--allow", "drop,narrow")
    found = report(PLAIN, tmp_path / "p", "--shared", "--rtol", 1e-6, status=0)
    assert found["fields"]["halo+bulge.pos / dm.x,y,z"]["compared"] == 690
    assert "gas.pos" in report(PLAIN, tmp_path / "p")["only_in_a"]


@pytest.mark.parametrize("count", [5, 300])
def test_lists(report, tmp_path, count):
    (tmp_path / "frames.yaml").write_text(FRAMES)
    x = np.ones((count + 1, 4), "f4")
    for name, frames in (("a", count), ("b", count + 1)):
        items = (record(np.array([k], "f8")) + record(x[k]) for k in range(frames))
        (tmp_path / name).write_bytes(record(i4(4)) + b"".join(items))
        x[3, 2] = 9
    found = report(tmp_path / "a", tmp_path / "b", "--schema", tmp_path / "frames.yaml")
    assert found["shapes"] == {"frames": {"at": "frames", "a": [count], "b": [count + 1]}}
    assert found["fields"]["frames[].x"]["compared"] == 4 * count
    assert found["fields"]["frames[].x"]["first"]["at"] == "frames[3].x[2]"


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ([PLAIN, "nothing"], "No such file"),
        ([BUILT / "b01", PLAIN], "cut short"),
        ([PLAIN, PLAIN, "--rtol", "-1"], "from 0 up"),
        ([PLAIN, PLAIN, "--atol", "nan"], "from 0 up"),
        ([PLAIN, PLAIN, "--format", "tipsy", "--options-for", "b"], "tipsy"),
        ([PLAIN], "Missing argument"),
    ],
)
def test_trouble_is_status_2(cli, args, message):
    assert message in cli("diff", *args, status=2).stderr


def test_items_with_names_match_in_any_order(report, tmp_path):
    def keyword(name, *values):
        return record(name.ljust(8).encode(), i4(len(values)), b"INTE", order=">") + record(
            i4(*values), order=">"
        )

    (tmp_path / "a").write_bytes(
        keyword("ONE", 1) + keyword("TWO", 2, 3) + keyword("ONE", 4) + keyword("OWN", 0)
    )
    (tmp_path / "b").write_bytes(keyword("TWO", 2, 3) + keyword("ONE", 1) + keyword("ONE", 5))
    found = report(tmp_path / "a", tmp_path / "b", "--format", "eclipse")
    assert [path for path, each in found["fields"].items() if each["differing"]] == ["keywords.ONE.values"]
    assert found["fields"]["keywords.ONE.values"]["first"]["at"] == "keywords[2].values[0]"
    assert (found["only_in_a"], found["only_in_b"]) == (["keywords.OWN"], [])
