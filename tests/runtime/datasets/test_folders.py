"""Folders and their computed tables, on outputs that RAMSES wrote."""

import os
import pickle
import shutil

import numpy as np
import pytest

import formatkit
from formatkit import FormatError
from formatkit.runtime.datasets import tables
from formatkit.runtime.storage.sources import PathSource
from formatkit_formats import ramses, ramses_amr, ramses_gravity, ramses_hydro
from support import MADE

TRACERS = MADE / "ramses/tracers/output_00002"


@pytest.fixture
def output(tmp_path):
    return shutil.copytree(TRACERS, tmp_path / "output_00002")


def leaves_by_loops():
    """Position and density of each leaf, worked out cell by cell from the files' own arrays."""
    found = []
    for cpu in range(2):
        amr = ramses_amr.read(TRACERS / f"amr_00002.out0000{cpu + 1}")
        hydro = ramses_hydro.read(TRACERS / f"hydro_00002.out0000{cpu + 1}")
        for level, (mesh, gas) in enumerate(zip(amr.levels, hydro.levels, strict=True), 1):
            octs, values = mesh.domains[cpu], gas.domains[cpu].values
            for cell, oct in np.argwhere(octs.son == 0) if octs.n else ():
                pos = [octs.center[k, oct] + ((cell >> k & 1) - 0.5) / 2**level for k in range(3)]
                found.append((*pos, values[cell * hydro.nvar, oct]))
    return sorted(found)


@pytest.mark.parametrize("rows_in_a_piece", [24, 1 << 16])
def test_the_leaves_are_those_that_loops_find(rows_in_a_piece, monkeypatch):
    monkeypatch.setattr(tables, "_ROWS_IN_A_PIECE", rows_in_a_piece)
    with formatkit.open(TRACERS / "info_00002.txt") as run:
        middle = run.read("cells.pos", rows=slice(101, 333))
        rows = np.column_stack([run.cells.pos, run.cells.density])
        assert sorted(map(tuple, rows)) == leaves_by_loops() and len(run.cells) == 764
        assert np.array_equal(middle, run.cells.pos[101:333]) and (run.cells.size**3).sum() == 1


def test_select_dask_and_pickle_give_the_same_rows():
    whole = ramses.read(TRACERS).cells
    with ramses.open(TRACERS) as run:
        near = run.select("cells", ["density", "velocity"], center=(0.5, 0.5, 0.5), radius=0.2)
        lazy, copy = run.to_dask("cells.pos", rows=100), pickle.loads(pickle.dumps(run))
    inside = np.linalg.norm(whole.pos - 0.5, axis=1) <= 0.2
    assert 0 < inside.sum() < 764 and np.array_equal(near["density"], whole.density[inside])
    assert np.array_equal(near["velocity"][:, 2], whole.velocity_z[inside])
    assert np.array_equal(lazy.compute(), whole.pos) and np.array_equal(copy.cells.pressure, whole.pressure)


def test_opening_touches_no_data_file(monkeypatch):
    opened, original = [], PathSource.__init__
    monkeypatch.setattr(
        PathSource, "__init__", lambda self, path: (opened.append(path), original(self, path))[1]
    )
    with ramses.open(TRACERS) as run:
        assert run.info.ncpu == 2 and run.info.ordering_type == "hilbert" and "particles" in run
    assert [os.path.basename(path) for path in opened] == ["info_00002.txt"]


@pytest.mark.parametrize(
    "saved",
    [
        lambda raw: raw.replace(b"\n", b"\r\n") + b"\r\n\r\n",
        lambda raw: b"\xef\xbb\xbf" + raw.replace(b"E+", b"D+").replace(b"E-", b"d-"),
        lambda raw: raw.decode().encode("utf-16"),
        lambda raw: raw.replace(b"\n", b"\r").replace(b" ", b"\t") + b"# r\xe9sum\xe9",
    ],
)
def test_texts_are_read_as_people_save_them(output, saved):
    for path in output.glob("*.txt"):
        path.write_bytes(saved(path.read_bytes()))
    with formatkit.open(output) as run:
        assert run.info.unit_l == 3.0857e21 and run.cells.pressure.shape == (764,)


def test_old_outputs_have_no_descriptor_or_an_older_one(output):
    pressure = ramses.open(TRACERS).cells.pressure
    descriptor = output / "hydro_file_descriptor.txt"
    descriptor.write_text(
        "nvar = 5\n" + "".join(f"variable # {k + 1}: {name}\n" for k, name in enumerate("abcde"))
    )
    assert np.array_equal(ramses.open(output).cells.e, pressure)
    descriptor.unlink()
    assert np.array_equal(ramses.open(output).cells.pressure, pressure)


def cut(path):
    path.write_bytes(path.read_bytes()[:-9])


@pytest.mark.parametrize(
    ("name", "harm", "words"),
    [
        ("hydro_00002.out00002", os.remove, r"hydro_00002\.out00002: the file of CPU 2 of 2 is missing"),
        ("amr_00002.out00001", cut, r"amr_00002\.out00001: .*too soon \(the file of CPU 1 of 2\)"),
        ("part_00002.out00002", lambda path: path.write_bytes(b""), r"out00002: the file is empty.*CPU 2"),
        (
            "hydro_file_descriptor.txt",
            lambda path: path.write_text("1, density, d\n"),
            r"hydro_00002\.out00001: .*disagrees with hydro_file_descriptor\.txt",
        ),
        (
            "hydro_00002.out00001",
            lambda path: shutil.copy(path.with_suffix(".out00002"), path),
            r"hydro_00002\.out00001.*amr_00002\.out00001|amr_00002\.out00001.*hydro_00002\.out00001",
        ),
        (
            "info_00002.txt",
            lambda path: path.write_text("ncpu = 2\nndim = ***\n"),
            r"line 2, ndim: expected a whole",
        ),
        ("info_00002.txt", lambda path: path.write_text("ncpu = 2\n"), r"no line like `ndim = \.\.\.`"),
    ],
)
def test_a_bad_file_is_named(output, name, harm, words):
    harm(output / name)
    with pytest.raises(FormatError, match=words):
        ramses.read(output)


def test_a_single_file_has_its_columns_by_name():
    hydro = ramses_hydro.open(TRACERS / "hydro_00002.out00001")
    first = hydro.levels[0].domains[0] if hydro.levels[0].domains[0].n else hydro.levels[0].domains[1]
    assert np.array_equal(hydro.columns.pressure[:8], first.values[4::5, 0])
    with pytest.raises(ValueError, match="read-only"):
        hydro.columns.pressure *= 2
    gravity = ramses_gravity.open(MADE / "ramses/bisection/output_00002/grav_00002.out00001")
    assert list(gravity.columns)[2:] == ["potential", "acceleration_x", "acceleration_y", "acceleration_z"]


def test_a_user_adds_a_kind_of_file(output, compiled):
    for path in list(output.glob("hydro_0*")):
        shutil.copy(path, output / path.name.replace("hydro", "rt"))
    mine = compiled(
        """
format: mine
extends: ramses
beside:
  radiation: {name: "rt_{number}.out{index:05}", format: ramses_hydro, count: info.ncpu, first: 1}
tables:
  cells:
    columns:
      photons: radiation[cpu].levels[depth].domains[cpu].values[cell * radiation[cpu].nvar, oct]
      dense: 1 if gas.values[cell * nvar, oct] > 1 and not cell == 3 else 0
"""
    )
    with mine.open(output) as run:
        copy = pickle.loads(pickle.dumps(run))
        assert np.array_equal(copy.cells.photons, run.cells.density)
        assert 0 < run.cells.dense.sum() < (run.cells.density > 1).sum()


@pytest.mark.parametrize("indices", ["i: info.n, j: 2", "i: 2, j: info.n"])
def test_a_huge_count_in_a_text_is_refused(compiled, tmp_path, indices):
    (tmp_path / "run").mkdir()
    (tmp_path / "run/info.txt").write_text("n = 99999999999\n")
    module = compiled(
        "format: mesh\nframing: folder\nbeside: {info: {name: info.txt, keys: {n: i8}}}\n"
        "tables: {cells: {for: {" + indices + "}, columns: {sum: i + j}}}"
    )
    with pytest.raises(FormatError, match=r"too many values .*99,999,999,999"):
        module.open(tmp_path / "run").read("cells.sum")


def test_a_folder_is_not_written(tmp_path):
    with pytest.raises(FormatError, match="can only be read"):
        ramses.write(tmp_path / "out", ramses.read(TRACERS))
