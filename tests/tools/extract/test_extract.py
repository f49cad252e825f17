import csv

import h5py
import numpy as np
import pytest

import formatkit
from formatkit_formats import gadget2
from support import BUILT, FOUR_FILES, PLAIN, SAMPLES, particles

SNAP = gadget2.read(PLAIN)
INSIDE = np.linalg.norm(SNAP.gas.pos - 50, axis=1) <= 8


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_text_reads_back_exactly(cli, tmp_path, dtype):
    stars = particles(50, dtype=dtype) | {"id": np.arange(50, dtype="u8") + (2**64 - 60)}
    gadget2.write(tmp_path / "s", {"stars": stars})
    cli("extract", tmp_path / "s", "--group", "stars", "--fields", "id,pos,mass", "-o", tmp_path / "out.txt")
    rows = np.loadtxt(tmp_path / "out.txt", [("id", "u8"), ("pos", dtype, 3), ("mass", dtype)])
    assert all(np.array_equal(rows[name], stars[name]) for name in rows.dtype.names)
    text = (tmp_path / "out.txt").read_text()
    assert "# column 5: mass [1e10 Msun]\n# id pos_x pos_y pos_z mass\n" in text


def test_csv_of_several_groups(cli, tmp_path):
    cli("extract", PLAIN, "--group", "bulge,stars", "--fields", "ID", "-o", tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert (len(rows), rows[-1]) == (80, {"ID": str(SNAP.stars.id[-1]), "group": "stars"})


def test_npz_of_a_sphere(cli, tmp_path):
    cli("extract", PLAIN, "--group", "gas", "--sphere", 50, 50, 50, 8, "-o", tmp_path / "out.npz")
    assert np.array_equal(np.load(tmp_path / "out.npz")["rho"], SNAP.gas.rho[INSIDE])


def test_a_smaller_snapshot(cli, tmp_path):
    cli("extract", PLAIN, "--group", "gas,halo", "--sphere", 50, 50, 50, 8, "-o", tmp_path / "cut")
    cut = gadget2.read(tmp_path / "cut")
    assert np.array_equal(cut.gas.hsml, SNAP.gas.hsml[INSIDE])
    assert cut.header.nall.tolist() == [INSIDE.sum(), len(cut.halo.id), 0, 0, 0, 0]
    assert (cut.header.boxsize, cut.halo.mass[0]) == (100, 0.04)


def test_smaller_files_of_record_formats(cli, tmp_path):
    cli(
        "extract",
        SAMPLES / "fortran/part_00001.out00001",
        "--box",
        102,
        0,
        0,
        104,
        999,
        999,
        "-o",
        tmp_path / "r",
    )
    with formatkit.open(tmp_path / "r") as cut:
        assert (cut.npart, cut.velocity[0].tolist(), cut.extra.tolist()) == (2, [402, 403], [[-2, -3]])
    cli("extract", BUILT / "c01", "--group", "dark", "-o", tmp_path / "t")
    assert formatkit.open(tmp_path / "t").header.nbodies == 13


def test_one_part_of_a_set_is_said_to_be_that(cli):
    result = cli("extract", f"{FOUR_FILES}.1", "--group", "gas")
    assert "one part of a set of 4" in result.stderr
    assert "one part of a set of 4" in result.stdout


def test_nothing_is_overwritten_unless_asked(cli, tmp_path):
    (tmp_path / "out.txt").write_text("precious")
    cli("extract", PLAIN, "-o", tmp_path / "out.txt", status=1)
    assert (tmp_path / "out.txt").read_text() == "precious"


@pytest.mark.parametrize("name", ["format2/fof_subhalo_tab_000", "hdf5/fof_subhalo_tab_000.hdf5"])
@pytest.mark.parametrize(("group", "theirs"), [("fof", "Group/Group"), ("subhalo", "Subhalo/Subhalo")])
def test_a_catalogues_tables_by_role(cli, tmp_path, name, group, theirs):
    run = SAMPLES / "made/gadget4/everything"
    with h5py.File(run / "hdf5/fof_subhalo_tab_000.hdf5") as twin:
        pos, mass = twin[f"{theirs}Pos"][()], twin[f"{theirs}Mass"][()]
    words = ["--group", group, "--fields", "mass", "--sphere", *pos[1], 1e-3, "-o", tmp_path / "out.npy"]
    cli("extract", run / name, *words)
    assert np.load(tmp_path / "out.npy").tolist() == [mass[1]]
    assert "--group" in cli("extract", run / name, status=1).stderr
