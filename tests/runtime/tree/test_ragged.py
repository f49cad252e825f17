"""Lists of slices: by offsets or by lengths alone, of arrays or of tables, in one file or in a set."""

import numpy as np
import pytest

from formatkit import FormatError
from support import i4, record

SCHEMA = """
format: slices
framing: fortran
parts: {name: "{base}.{index}"}
records:
  n: i4
  first: i4[n]
  last: i4[n]
  size: i4[n]
  m: i4
  ids: i4[m]
  rows: row[m]
types:
  row:
    fields: {id: i4, x: "f4[2]"}
lists:
  by_ends: {of: ids, first: first, last: last, base: 1, per_part: true}
  by_size: {of: ids, length: size, per_part: true}
  tables: {of: rows, length: size, per_part: true}
"""
ITEMS = [[1, 2], [], [3, 4, 5], [6], [7, 8]]


def part(items, size=None, first=None):
    ids = i4(*(each for item in items for each in item))
    last = np.cumsum(sizes := i4(*map(len, items)), dtype="i4")
    rows = b"".join(i4(each).tobytes() + np.array([each, -each], "f4").tobytes() for each in ids)
    arrays = (i4(*first) if first else last - sizes + 1, last, i4(*size) if size else sizes)
    return b"".join(map(record, (i4(len(items)), *arrays, i4(len(ids)), ids, rows)))


@pytest.fixture
def slices(compiled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for k, items in enumerate((ITEMS[:1], [], ITEMS[1:2], ITEMS[2:])):
        (tmp_path / f"set.{k}").write_bytes(part(items))
    return compiled(SCHEMA)


@pytest.mark.parametrize("how", ["open", "read"])
def test_items_are_the_same_however_they_are_given(slices, how):
    file = getattr(slices, how)("set")
    assert [item.tolist() for item in file.by_ends] == [item.tolist() for item in file.by_size] == ITEMS
    assert [table["id"].tolist() for table in file.tables] == ITEMS
    assert file.tables[-1]["x"].tolist() == [[7, -7], [8, -8]]


@pytest.mark.parametrize("how", ["open", "read"])
def test_a_slice_of_a_table_shows_an_edit(slices, how):
    file = getattr(slices, how)("set")
    file.rows.x[5] = 0.5
    assert file.tables[3]["x"].tolist() == [[0.5, 0.5]]


@pytest.mark.parametrize(("count", "shares"), [(1, [ITEMS]), (2, [ITEMS[:2], ITEMS[2:]])])
def test_a_set_is_divided_between_items(slices, tmp_path, count, shares):
    slices.write("new", slices.open("set"), parts=count)
    assert [path.read_bytes() for path in sorted(tmp_path.glob("new*"))] == list(map(part, shares))


@pytest.mark.parametrize("size", [[2, 3], [2, 1], [5, -1]])
def test_lengths_that_do_not_share_out_the_rows_are_refused(slices, tmp_path, size):
    (tmp_path / "one").write_bytes(part([[1, 2], [3, 4]], size=size))
    with pytest.raises(FormatError, match="by_size: the lengths in size do not share out the 4 rows of ids"):
        slices.open("one").by_size[0]
    with pytest.raises(FormatError, match="do not take the rows of ids one after another"):
        slices.write("new", slices.read("one"), parts=2)


def test_an_item_does_not_reach_into_another_part(slices, tmp_path):
    (tmp_path / "set.3").write_bytes(part(ITEMS[2:], first=[0, 4, 5]))
    with pytest.raises(
        FormatError, match=r"by_ends\[2\]: it claims rows -1 to 3 of ids in its part, which has 6"
    ):
        slices.open("set").by_ends[2]


def test_offsets_within_parts_mean_nothing_once_rows_are_gone(slices):
    file = slices.open("set")
    file.ids = file.ids[1:]
    with pytest.raises(FormatError, match="counts within each part, and the parts' rows have changed"):
        file.by_ends[0]


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{of: ids, last: last}", "`last` goes with `first`"),
        ("{of: ids, length: size, base: 1}", "`base` goes with `first`"),
        ("{of: ids, length: rows}", "`length` must be an array of integers"),
    ],
)
def test_a_mistaken_list_is_refused(compiled, entry, words):
    with pytest.raises(ValueError, match=words):
        compiled(f"{SCHEMA}  more: {entry}\n")
