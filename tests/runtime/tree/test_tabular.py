"""A list whose items are single haloes is a table to `select` and `extract`."""

import csv

import numpy as np
import pytest

import formatkit
from formatkit_formats import rockstar
from support import MADE, i4, record

SCHEMA = """
format: clumps
framing: fortran
records:
  clumps:
    repeat: to_end
    records:
      id: {type: i4, role: id}
      n: i4
      members: i4[n]
      middle: i4
      m: i4
      others: i4[m]
      pos: {type: "f4[3]", role: position, unit: kpc}
      inner:
        fields: {a: i4, b: i4}
"""


@pytest.fixture(params="<>")
def clumps(request, compiled, tmp_path):
    def clump(k):
        members, others = np.arange(k % 4, dtype="i4"), np.arange(k % 3, dtype="i4")
        fields = (i4(k), i4(k % 4), members, i4(-k), i4(k % 3), others, np.full(3, k, "f4"), i4(k, 2 * k))
        return b"".join(record(field, order=request.param) for field in fields)

    (tmp_path / "file").write_bytes(b"".join(map(clump, range(12))))
    return compiled(SCHEMA).open(tmp_path / "file")


def test_columns_are_right_wherever_a_field_lies_in_its_item(clumps):
    items = clumps.clumps
    assert items.id.tolist() == items.pos[:, 2].tolist() == (-items.middle).tolist() == list(range(12))


def test_select_sees_edits_to_items(clumps):
    clumps.clumps[1].pos = np.full(3, 5.5, "f4")
    found = clumps.select("clumps", ["id", "inner.b"], center=(5, 5, 5), radius=1)
    assert (found["id"].tolist(), found["inner.b"].tolist()) == ([1, 5], [2, 10])


def test_extract_writes_a_row_for_each_item(clumps, cli, tmp_path):
    args = ("extract", tmp_path / "file", "--schema", tmp_path / "schema.yaml", "--sphere", 7, 7, 7, 1)
    names, row = csv.reader(cli(*args, "--as", "csv").stdout.splitlines())
    assert names == ["id", "n", "middle", "m", "pos_x", "pos_y", "pos_z", "inner.a", "inner.b"]
    assert list(map(float, row)) == [7, 3, -7, 1, 7, 7, 7, 7, 14]
    assert "only as a table" in cli(*args, "-o", tmp_path / "smaller", status=1).output


def test_a_smaller_catalogue_has_just_the_members_of_its_haloes(cli, tmp_path):
    whole = formatkit.open(path := MADE / "rockstar" / "set" / "halos_0")
    cli("extract", path, "--box", 5, 0, 0, 10, 10, 10, "-o", tmp_path / "halos_0.0.bin")
    cut = rockstar.read(tmp_path / "halos_0.0.bin")
    assert (cut.haloes.id.tolist(), cut.haloes.p_start.tolist()) == ([3, 4, 5], [0, 80, 180])
    assert cut.ids.tolist() == np.concatenate(whole.members[3:]).tolist()
