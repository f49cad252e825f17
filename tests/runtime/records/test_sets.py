"""Sets of files whose format is one of records. The parts are put together without formatkit."""

import os
import pickle
import tracemalloc

import numpy as np
import pytest

import formatkit
from formatkit import FormatError, FormatWarning
from support import i4, record

SCHEMA = """
format: pieces
framing: fortran
parts: {count: header.files, index: header.rank, name: "{base}.{index:03}", first: 1, same: [header.time],
        total: {header.all: header.n}}
records:
  header:
    fields: {files: i4, rank: i4, n: i4, all: i4, ndim: i4, time: f4}
  seed: {type: "i4[2]", default: 0}
  pos: {type: "real[header.n]", repeat: header.ndim, role: position}
  id: {type: "i4[header.n]", role: id, if: header.n > 0}
  flat: i4[2 * header.n]
  m: i4
  rows: row[m]
types:
  row:
    fields: {name: "char[4]", on: logical}
"""
SIZES = (3, 0, 2)


def part(rank, first, n, time=0.5, real="f8", total=5):
    ids = np.arange(first, first + n, dtype="i4")
    return b"".join(
        [
            record(i4(3, rank, n, total, 2), np.array([time], "f4")),
            record(i4(rank, 7)),
            record(ids.astype(real)) + record(-ids.astype(real)),
            record(ids) if n else b"",
            record(np.repeat(ids, 2)),
            record(i4(rank)),
            record(*[b"a\0zz" + i4(-1).tobytes()] * rank),
        ]
    )


@pytest.fixture
def pieces(compiled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for k, n in enumerate(SIZES):
        (tmp_path / f"run.00{k + 1}").write_bytes(part(k + 1, sum(SIZES[:k]), n))
    return compiled(SCHEMA)


def test_arrays_join_in_part_order(pieces):
    with pieces.open("run") as run:
        assert run.files == ["run.001", "run.002", "run.003"]
        assert run.pos.tolist() == [[0, 1, 2, 3, 4], [0, -1, -2, -3, -4]]
        assert run.id.tolist() == [0, 1, 2, 3, 4] and run.flat.tolist() == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]
        assert (run.header.rank, run.seed.tolist(), len(run.rows)) == (1, [1, 7], 6)
        assert run.rows.name.tolist() == ["a"] * 6
    with pieces.open("run") as run:
        assert run.select("", ["id"], center=(3, -3), radius=1.5)["id"].tolist() == [2, 3, 4]
        assert pickle.loads(pickle.dumps(run)).id.tolist() == [0, 1, 2, 3, 4]


def test_a_part_opens_by_its_own_name(pieces):
    assert pieces.read("run.003").id.tolist() == [3, 4]


@pytest.mark.parametrize("how", ["read", "open"])
def test_each_part_gets_its_own_bytes_back(pieces, tmp_path, how):
    pieces.write("copy", getattr(pieces, how)("run"))
    for k in (1, 2, 3):
        assert (tmp_path / f"copy.00{k}").read_bytes() == (tmp_path / f"run.00{k}").read_bytes()


def test_an_edit_reaches_every_part(pieces, tmp_path):
    data = pieces.read("run")
    data.header.time = 2.0
    pieces.write("copy", data)
    assert (tmp_path / "copy.003").read_bytes() == part(3, 3, 2, time=2.0)


@pytest.mark.parametrize("count", [1, 2, 7])
def test_write_divides_the_rows(pieces, count):
    pieces.write("new", pieces.read("run"), parts=count)
    names = [f"new.{k + 1:03}" for k in range(count)] if count > 1 else ["new"]
    parts = [pieces.read(name) for name in names]
    assert [p.header.n for p in parts] == [5 * (k + 1) // count - 5 * k // count for k in range(count)]
    assert [(p.header.files, p.header.rank, p.header.all) for p in parts] == [
        (count, k + 1, 5) for k in range(count)
    ]
    whole = pieces.read("new")
    assert whole.pos[1].tolist() == [0, -1, -2, -3, -4] and whole.flat[-3:].tolist() == [3, 4, 4]


def test_a_smaller_set_removes_its_elders_and_no_neighbour(pieces, tmp_path):
    (tmp_path / "run.004").write_bytes(b"mine")
    with pytest.warns(FormatWarning, match="run.004 is not read"):
        data = pieces.read("run")
    pieces.write("run", data, parts=2)
    assert sorted(path.name for path in tmp_path.glob("run*")) == ["run.001", "run.002", "run.004"]


@pytest.mark.parametrize("gone", ["run.001", "run.002", "run.003"])
def test_a_missing_part_is_named(pieces, gone):
    os.remove(gone)
    with pytest.raises(FormatError, match=f"{gone}: this part of a set of 3 is missing"):
        pieces.open("run")


def test_salvage_leaves_a_cut_part_out(pieces, tmp_path):
    (tmp_path / "run.003").write_bytes(part(3, 3, 2)[:-60])
    with pytest.raises(FormatError, match=r"run\.003"):
        pieces.open("run")
    with pytest.warns(FormatWarning, match="salvaged"), pieces.open("run", salvage=True) as run:
        assert run.id.tolist() == [0, 1, 2] and "run.003" in run.losses[0]


@pytest.mark.parametrize(
    ("other", "words"),
    [(part(3, 3, 2, time=9), "header.time: it is 9.0, but 0.5 in run.001"), (part(2, 3, 2), "header.rank")],
)
def test_a_part_of_another_output_is_refused(pieces, tmp_path, other, words):
    (tmp_path / "run.003").write_bytes(other)
    with pytest.raises(FormatError, match=words):
        pieces.open("run")


def test_a_stale_total_is_warned_of(pieces, tmp_path):
    (tmp_path / "run.001").write_bytes(part(1, 0, 3, total=9))
    with pytest.warns(FormatWarning, match="hold 5 rows, and header.all claims 9"):
        pieces.open("run")


def test_an_empty_first_part_does_not_choose_the_precision(pieces, tmp_path):
    (tmp_path / "run.001").write_bytes(part(1, 0, 0, total=2))
    with pieces.open("run") as run:
        assert run.dialect["real"] == "f8" and run.pos.dtype == "f8" and run.id.tolist() == [3, 4]


LOOSE = """
format: loose
framing: none
parts: {name: "{base}_{index}.bin"}
fields:
  n: u4
  x: f8[n]
  kinds:
    repeat: 2
    fields: {k: u1, y: "u2[k]"}
  z: {type: "u1[n]", optional: true}
"""


def loose_part(x, z=True):
    return np.uint32(len(x)).tobytes() + np.array(x, "f8").tobytes() + b"\1\5\0\0" + bytes(len(x) * z)


def test_names_count_a_set_that_does_not(compiled, tmp_path):
    loose, base = compiled(LOOSE), tmp_path / "s"
    for k in (0, 1, 3):
        (tmp_path / f"s_{k}.bin").write_bytes(loose_part([k]))
    with pytest.raises(FormatError, match=r"s_2\.bin: this part of a set of 4 is missing"):
        loose.open(base)
    (tmp_path / "s_2.bin").write_bytes(loose_part([2], z=False))
    with loose.open(base) as file:
        assert file.x.tolist() == [0, 1, 2, 3] and file.kinds[0].y.tolist() == [5] * 4
        with pytest.raises(FormatError, match=r"s_2\.bin: z: this part lacks it"):
            file.z  # noqa: B018
    (tmp_path / "t_5.bin").write_bytes(b"mine")
    with pytest.raises(FileExistsError, match=r"t_5\.bin"):
        loose.write(tmp_path / "t", {"x": [1.0, 2.0], "kinds": [{"y": []}, {"y": []}]}, parts=2)


def test_joining_takes_no_second_copy(compiled, tmp_path):
    loose, x = compiled(LOOSE), np.arange(1 << 20, dtype="f8")
    loose.write(tmp_path / "s", {"x": x, "kinds": [{"y": [1]}, {"y": []}]}, parts=4)
    with formatkit.open(tmp_path / "s", schema=tmp_path / "schema.yaml") as file:
        tracemalloc.start()
        joined, peak = file.x, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert (joined == x).all() and peak < 1.1 * x.nbytes
