"""Indexes spare reading, and a kept one is believed only for the very file that it was made from."""

import os
import shutil
import time
from collections import Counter
from pathlib import Path

import h5py
import numpy as np
import pytest
from click.testing import CliRunner

import formatkit
from formatkit.cli.indexing import index
from formatkit.runtime.queries import kept
from formatkit.runtime.storage.sources import PathSource
from formatkit_formats import asohf_particles, gadget2, gadget_hdf5, ramses_particles, tipsy

ROWS = 40_000
POS = np.random.default_rng(0).uniform(0, 100, (ROWS, 3)).astype("f4")
POS = POS[POS[:, 0].argsort()]
IDS = np.arange(1, ROWS + 1, dtype="u4")
SPHERE = {"center": (30, 50, 50), "radius": 3}


def snapshot(pos=POS):
    return {"header": {"boxsize": 100.0}, "halo": {"pos": pos, "vel": -pos, "id": IDS, "mass": 1.0}}


def inside(pos):
    return ((pos.astype("f8") - SPHERE["center"]) ** 2).sum(axis=1) <= SPHERE["radius"] ** 2


def run(*words, status=0):
    result = CliRunner().invoke(index, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    monkeypatch.chdir(tmp_path / "data")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def cut_out(monkeypatch):
    """Selects from an opened file, and gives the positions and the bytes that it read from each file."""
    counts, read = Counter(), PathSource.read_ranges

    def counting(source, buffer, ranges):
        counts[source.name] += len(buffer)
        read(source, buffer, ranges)

    def select(file, group="halo", **question):
        counts.clear()
        return file.select(group, "position", **question or SPHERE)["position"], counts

    monkeypatch.setattr(PathSource, "read_ranges", counting)
    return select


def _asohf(path):
    columns = dict(zip(("x", "y", "z", "vx", "vy", "vz"), (*POS.T, *POS.T), strict=True))
    asohf_particles.write(path, {"redshift": 0, "dm": {**columns, "mass": POS[:, 0], "id": IDS.astype("i4")}})


def _ramses(path):
    zeros = dict.fromkeys(("nstar_tot", "mstar_tot", "mstar_lost", "nsink"), 0)
    arrays = {"position": POS.T, "velocity": POS.T, "mass": POS[:, 0], "identity": IDS, "levelp": IDS}
    ramses_particles.write(path, {**zeros, **arrays, "extra": np.empty((0, ROWS))}, families=False)


def _tipsy(path):
    dark = {"pos": POS, "vel": POS, **dict.fromkeys(("mass", "eps", "phi"), POS[:, 0])}
    tipsy.write(path, {"header": {"time": 1.0}, "dark": dark})


@pytest.mark.parametrize(
    ("write", "group"),
    [
        (lambda path: gadget2.write(path, snapshot()), "halo"),
        (lambda path: gadget2.write(path, snapshot(), parts=3, byte_order="big"), ""),
        (lambda path: gadget_hdf5.write(path, snapshot(), parts=2), "halo"),
        (_asohf, "dm"),
        (_ramses, ""),
        (_tipsy, "dark"),
    ],
)
def test_later_selections_and_later_processes_read_little(write, group, cut_out):
    write("snap")
    before = sorted(os.listdir())
    with formatkit.open("snap") as file:
        found, read = cut_out(file, group)
        assert np.array_equal(found, POS[inside(POS)])
        whole = read.total()
        found, read = cut_out(file, group)
        assert np.array_equal(found, POS[inside(POS)])
        assert read.total() < whole / 8
    assert sorted(os.listdir()) == before
    assert not Path("../cache").exists()
    run("snap", "--check", status=1)
    assert "ordered" in run("snap")
    run("snap", "--check")
    with formatkit.open("snap") as file:
        found, read = cut_out(file, group)
        assert np.array_equal(found, POS[inside(POS)])
        assert read.total() < whole / 8


def test_compressed_datasets():
    gadget_hdf5.write("snap.hdf5", snapshot())
    with h5py.File("snap.hdf5", "a") as file:
        del file["PartType1/Coordinates"]
        file.create_dataset("PartType1/Coordinates", data=POS, chunks=(1000, 3), compression="gzip")
    assert "position" in run("snap.hdf5")
    with formatkit.open("snap.hdf5") as file:
        assert np.array_equal(file.select("halo", "id", **SPHERE)["id"], IDS[inside(POS)])


def test_parts_that_are_ruled_out_are_not_read(cut_out):
    gadget2.write("snap", snapshot(), parts=9)
    run("snap")
    with formatkit.open("snap") as file:
        assert set(cut_out(file)[1]) == {"snap.2"}
        assert set(cut_out(file, ids=[1, ROWS])[1]) == {"snap.0", "snap.8"}
        assert set(cut_out(file, box=((-1, 0, 0), (1, 9, 9)), periodic=True)[1]) == {"snap.0", "snap.8"}


def test_an_edit_outranks_the_index():
    gadget2.write("snap", snapshot())
    run("snap")
    with formatkit.open("snap") as file:
        file.select("halo", "id", **SPHERE)
        for row in (0, ROWS - 1):
            file.halo.pos[row] = SPHERE["center"]
            for group in ("halo", ""):
                assert np.array_equal(file.select(group, "id", **SPHERE)["id"], IDS[inside(file.halo.pos)])


@pytest.mark.parametrize("change", ["rewritten", "overwritten, with its times", "another file's"])
def test_a_stale_index_is_ignored(change, cut_out):
    gadget2.write("snap", snapshot())
    gadget2.write("other", snapshot(POS[::-1]))
    shutil.copystat("snap", "other")
    run("snap")
    time.sleep(0.02)
    if change == "rewritten":
        gadget2.write("snap", snapshot(POS[::-1]))
    elif change == "another file's":
        shutil.copy("snap.fkindex", "other.fkindex")
    else:
        shutil.copy2("other", "snap")
    with formatkit.open("other" if change == "another file's" else "snap") as file:
        assert np.array_equal(cut_out(file)[0], POS[inside(POS)][::-1])


def test_a_damaged_index_is_ignored(cut_out):
    gadget2.write("snap", snapshot())
    run("snap")
    raw = Path("snap.fkindex").read_bytes()
    assert raw.startswith(b"formatkit index\n\1\0\0\0")
    for at in (0, 16, 20, 27, 35, 36, 60, *range(300, len(raw), 500)):
        for damaged in (
            raw[:at],
            raw[:at] + b"\x7f" * 400 + raw[at + 400 :],
            raw[:at] + b"\xff" + raw[at + 1 :],
        ):
            Path("snap.fkindex").write_bytes(damaged)
            with gadget2.open("snap") as file:
                assert np.array_equal(cut_out(file)[0], POS[inside(POS)])


def test_the_cache_folder_stands_in_and_a_stranger_is_not_replaced(cut_out):
    gadget2.write("snap", snapshot())
    Path("snap.fkindex").write_text("my notes")
    assert "cache" in run("snap")
    assert Path("snap.fkindex").read_text() == "my notes"
    with formatkit.open("snap") as file:
        assert cut_out(file)[1].total() < POS.nbytes / 8


def test_a_folder_that_cannot_be_written(monkeypatch):
    def refuse_beside(path, entries):
        if "cache" not in Path(path).parts:
            raise PermissionError(13, "Permission denied")
        write(path, entries)

    write = kept.write
    monkeypatch.setattr(kept, "write", refuse_beside)
    gadget2.write("snap", snapshot())
    run("snap")
    assert os.listdir() == ["snap"]
    assert "cache" in run("snap", "--check")


def test_a_file_without_particles_is_refused():
    gadget2.write("snap", snapshot())
    assert "nothing to index" in run("snap", "--group", "gas", status=1)
    assert "hallo" in run("snap", "--group", "hallo", status=1)
