"""Files of GADGET's descendants, with h5py as the judge."""

import shutil

import h5py
import numpy as np
import pytest

import formatkit
from formatkit_formats import gadget2
from support import MADE

ALL = ("drop", "fill", "narrow")
HDF5 = MADE / "gadget2/plain/hdf5/snapshot_000.hdf5"
INTEGERS = MADE / "gadget4/integers-32"

pytestmark = pytest.mark.usefixtures("quiet")


@pytest.fixture
def edited(tmp_path, monkeypatch):
    """An HDF5 snapshot called in.hdf5, open for changes."""
    monkeypatch.chdir(tmp_path)
    return h5py.File(shutil.copyfile(HDF5, "in.hdf5"), "a")


@pytest.mark.parametrize("to", ["gadget2", "gadget4", "tipsy"])
def test_the_time_is_the_scale_factor_and_not_the_age(edited, to):
    with edited as file:
        file["Header"].attrs.update({"Time": [0.0059], "Scale-factor": [0.5], "Redshift": [1.0]})
    notes = formatkit.convert("in.hdf5", "out", to, allow=ALL)
    assert formatkit.open("out").header.time == 0.5
    assert any(note.startswith("time: ") and "0.0059" in note for note in notes)


def test_an_oblong_box_is_never_taken_for_a_cube(edited):
    with edited as file:
        file["Header"].attrs["BoxSize"] = [100.0, 50.0, 25.0]
    with pytest.raises(formatkit.FormatError, match=r"drop: header.boxsize: it is \[100.0, 50.0, 25.0\]"):
        formatkit.convert("in.hdf5", "out", "gadget2")
    formatkit.convert("in.hdf5", "out", "gadget2", fill={"box_size": 100})
    assert gadget2.read_header("out").boxsize == 100
    formatkit.convert("in.hdf5", "out.hdf5", scale={"position": 2})
    with h5py.File("out.hdf5") as file:
        assert file["Header"].attrs["BoxSize"].tolist() == [200, 100, 50]


@pytest.fixture
def odd_datasets(edited):
    with edited as file:
        gas = file["PartType0"]
        ids, x = gas["ParticleIDs"][()], gas["Coordinates"][:, 0]
        gas["Abundance/Iron"] = x
        gas["Δ"] = x
        gas["Name"] = ids.astype("S6")
        gas.create_dataset("Note", data=ids.astype(str).astype(object), dtype=h5py.string_dtype())
        gas["Pair"] = np.rec.fromarrays([ids, x], names="a,b")
    return ids[x < 50], x[x < 50]


LEFT_HALF = ("--group", "gas", "--box", -1e3, -1e3, -1e3, 50, 1e3, 1e3)


def test_a_cutout_cuts_nested_text_and_compound_datasets(cli, odd_datasets):
    ids, x = odd_datasets
    cli("extract", "in.hdf5", *LEFT_HALF, "-o", "cut.hdf5")
    cli("extract", "in.hdf5", *LEFT_HALF, "--fields", "pos,Abundance", "-o", "few.hdf5")
    with h5py.File("cut.hdf5") as file, h5py.File("few.hdf5") as few:
        gas = file["PartType0"]
        assert np.array_equal(gas["Abundance/Iron"], x) and np.array_equal(gas["Pair"]["a"], ids)
        assert [int(each) for each in (*gas["Name"], *gas["Note"])] == 2 * ids.tolist()
        assert (sorted(few["PartType0"]), len(few["PartType0/Abundance/Iron"])) == (
            ["Abundance", "Coordinates"],
            len(x),
        )


def test_a_table_spreads_them_over_columns(cli, odd_datasets):
    ids, x = odd_datasets
    cli("extract", "in.hdf5", *LEFT_HALF, "-o", "out.npy")
    rows = np.load("out.npy")
    assert np.array_equal(rows["Abundance.Iron"], x) and np.array_equal(rows["Pair.b"], rows["Δ"])
    assert rows["Name"].tolist() == rows["Note"].tolist() == list(map(str, ids))


def test_a_conversion_keeps_or_names_them(odd_datasets):
    formatkit.convert("in.hdf5", "out.hdf5", groups={"gas": "disk"})
    with h5py.File("in.hdf5") as before, h5py.File("out.hdf5") as after:
        for name in ("Abundance/Iron", "Name", "Note", "Pair"):
            assert np.array_equal(after["PartType2"][name], before["PartType0"][name])
    with pytest.raises(formatkit.FormatError, match=r"gas\.Abundance\.Iron, gas\.Name, gas\.Note, gas\.Pair"):
        formatkit.convert("in.hdf5", "out", "gadget3")


def test_a_type_without_positions_leaves_the_table_whole(cli, edited):
    with edited as file:
        del file["PartType3/Coordinates"]
    result = cli("extract", "in.hdf5", "--as", "csv")
    assert "bulge: left out" in result.stderr
    assert result.stdout.startswith("pos_x,") and len(result.stdout.splitlines()) == 1 + 370


@pytest.mark.parametrize("scale", [{}, {"position": 0.001}, {"position": 2, "box_size": 1}, {"box_size": 2}])
@pytest.mark.parametrize("to", ["gadget4", "gadget_hdf5"])
def test_integer_coordinates(tmp_path, to, scale):
    formatkit.convert(INTEGERS / "format2/snapshot_000", tmp_path / "out", to, scale=scale, allow=ALL)
    with h5py.File(INTEGERS / "hdf5/snapshot_000.hdf5") as twin, formatkit.open(tmp_path / "out") as after:
        pos = twin["PartType1/IntCoordinates"][()] / 2**32 * twin["Header"].attrs["BoxSize"]
        assert np.allclose(after.halo.pos, pos * scale.get("position", 1), rtol=1e-12)
