"""A converted file is true, and whatever was changed on the way is said."""

import h5py
import numpy as np
import pytest

import formatkit
from formatkit_formats import gadget2, nemo_snap, tipsy
from support import BUILT, MADE, PLAIN, particles

ALL = ("drop", "fill", "narrow")
HDF5 = MADE / "gadget2/plain/hdf5/snapshot_000.hdf5"
SNAP = gadget2.read(PLAIN)
TWO_KINDS = """
format: two_kinds
framing: fortran
records:
  n: i4
  dm: {type: "numbered[n]", species: dark_matter}
  m: i4
  stars: {type: "bare[m]", species: stars}
types:
  numbered: {fields: {pos: {type: "f4[3]", role: position}, id: {type: u4, role: id}}}
  bare: {fields: {pos: {type: "f4[3]", role: position}}}
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def said(notes, kind):
    return " ".join(note for note in notes if note.startswith(f"{kind}: "))


@pytest.mark.parametrize(
    ("to", "name", "neighbour"), [("gadget2", "out", "out.2"), ("gadget_hdf5", "out.hdf5", "out.2.hdf5")]
)
def test_a_neighbour_stays_or_stops_it(cli, tmp_path, to, name, neighbour):
    (tmp_path / neighbour).write_text("precious")
    assert "--overwrite" in cli("convert", PLAIN, name, "--to", to, "--set", "parts=3", status=1).stderr
    assert [path.name for path in tmp_path.iterdir()] == [neighbour]
    cli("convert", PLAIN, name, "--to", to, "--set", "parts=2")
    assert (tmp_path / neighbour).read_text() == "precious"


@pytest.mark.parametrize(
    ("ids", "fill", "new"),
    [
        ([2, 1, 7], {}, [8, 9]),
        ([1, 3, 2**32 - 1], {}, [2, 4]),
        ([1, 3, 5], {"id": 3}, [4, 6]),
        ([1, 2, 3], {"id": 50}, [50, 51]),
    ],
)
@pytest.mark.parametrize("groups", [{}, {"stars": "halo"}])
def test_new_ids_repeat_no_old_one(compiled, ids, fill, new, groups):
    module, pos = compiled(TWO_KINDS), np.zeros((3, 3), "f4")
    module.write("in", {"dm": {"pos": pos, "id": ids}, "stars": {"pos": pos[:2]}})
    notes = formatkit.convert(module.open("in"), "out", "gadget2", allow=ALL, fill=fill, groups=groups)
    written = gadget2.open("out").id
    assert (written.tolist(), written.dtype) == (ids + new, "u4")
    assert f"{new[0]} to {new[1]}" in said(notes, "given" if fill else "fill")


@pytest.mark.parametrize("source", [PLAIN, HDF5])
def test_moving_one_group_leaves_the_others_and_the_dialect(source):
    options = {"byte_order": "big", "labels": False} if source == PLAIN else {}
    formatkit.convert(source, "in", options=options | {"parts": 2})
    notes = formatkit.convert("in", "out", groups={"bulge": "disk"})
    with formatkit.open("in") as before, formatkit.open("out") as after:
        assert list(after.groups.values()) == [120, 200, 30, 0, 50, 0]
        assert (after.dialect, len(after.files)) == (before.dialect, 2)
        assert after.header.massarr.tolist() == [0, 0.04, 0.02, 0, 0, 0]
        assert np.array_equal(after.disk.pos, SNAP.bulge.pos)
        assert np.array_equal(after.gas.rho, SNAP.gas.rho)
    assert notes == ["group: bulge: written as disk"]


def test_groups_that_are_joined_keep_their_masses():
    notes = formatkit.convert(PLAIN, "out", groups={"bulge": "stars", "gas": "halo"}, allow=ALL)
    after = gadget2.read("out")
    assert np.array_equal(after.stars.mass, np.concatenate([SNAP.bulge.mass, SNAP.stars.mass], dtype="f4"))
    assert np.array_equal(after.halo.id, np.concatenate([SNAP.gas.id, SNAP.halo.id]))
    assert all(f"gas.{name}" in said(notes, "drop") for name in ("u", "rho", "hsml"))


def test_particles_that_become_gas_get_an_energy():
    notes = formatkit.convert(PLAIN, "out", groups={"bulge": "gas"}, allow=ALL, fill={"u": 5})
    assert gadget2.read("out").gas.u.tolist() == [*SNAP.gas.u, *[5] * 30]
    assert "gas.rho" in said(notes, "drop")


def test_a_record_format_keeps_its_dialect_too():
    formatkit.convert(BUILT / "c01", "in", options={"byte_order": "little", "position": "f8"})
    formatkit.convert("in", "out", groups={"stars": "dark"}, allow=ALL)
    assert tipsy.open("out").dialect == tipsy.open("in").dialect
    assert len(tipsy.open("out").stars) == 0


def test_one_frame_keeps_all_that_it_holds():
    source = MADE / "snap/three-frames/pairSNAP_u.dat"
    assert formatkit.convert(source, "out", frame=1) == []
    assert nemo_snap.read("out").frames == nemo_snap.read(source).frames[1:2]
    with pytest.raises(formatkit.FormatError, match="no list of frames"):
        formatkit.convert(PLAIN, "other", frame=1)


@pytest.mark.parametrize("name", ["position", "pos"])
@pytest.mark.parametrize("to", ["gadget2", "gadget_hdf5"])
def test_all_lengths_follow_the_positions(to, name):
    notes = formatkit.convert(PLAIN, "out", to, scale={name: 8})
    with formatkit.open("out") as after:
        assert after.header.boxsize == 800
        assert np.array_equal(after.gas.hsml, 8 * SNAP.gas.hsml)
        assert np.array_equal(after.gas.rho, SNAP.gas.rho)
    assert "gas.rho" in said(notes, "unscaled")


def test_a_factor_of_its_own_comes_first():
    formatkit.convert(PLAIN, "out", scale={"position": 8, "box_size": 2, "smoothing_length": 1})
    after = gadget2.read("out")
    assert (after.header.boxsize, after.gas.hsml[0]) == (200, SNAP.gas.hsml[0])


@pytest.mark.parametrize(("to", "path"), [("tipsy", "gas.hsmooth"), ("gadget2", "gas.hsml")])
def test_lengths_follow_in_other_formats(to, path):
    formatkit.convert(BUILT / "c01", "out", to, scale={"position": 4}, allow=ALL)
    before = tipsy.read(BUILT / "c01")
    with formatkit.open("out") as after:
        assert np.array_equal(after[path], 4 * before.gas.hsmooth)
        assert np.array_equal(after["gas.rho"], before.gas.rho)
        assert to != "tipsy" or np.array_equal(after.dark.eps, 4 * before.dark.eps)


def test_a_field_with_no_role_follows_by_its_unit(compiled):
    module = compiled(
        "format: halos\nframing: none\nfields:\n  n: i4\n  soft: {type: f4, unit: kpc}\n"
        "  at: {type: 'f4[n, 3]', role: position, unit: kpc}\n  r: {type: 'f4[n]', unit: kpc}\n"
        "  t: {type: 'f4[n]', unit: K}\n"
    )
    module.write("in", {"soft": 0.5, "at": np.ones((1, 3), "f4"), "r": [2.0], "t": [3.0]})
    formatkit.convert(module.open("in"), "out", scale={"position": 10})
    assert np.fromfile("out", "f4")[1:].tolist() == [5, 10, 10, 10, 20, 3]


@pytest.mark.parametrize("source", [PLAIN, HDF5, MADE / "snap/plain/pairSNAP_u.dat"])
def test_an_optional_block_and_the_header_can_be_filled(source):
    options = {"labels": True}
    formatkit.convert(source, "out", "gadget2", fill={"pot": -2, "boxsize": 7}, allow=ALL, options=options)
    with gadget2.open("out") as after:
        assert (after.pot.tolist(), after.pot.dtype, after.header.boxsize) == ([-2] * len(after.id), "f4", 7)


def test_values_that_nothing_gave_are_named():
    notes = formatkit.convert(
        MADE / "gadget4/two-types-double/format2/snapshot_000", "a", "gadget2", allow=ALL
    )
    assert "header.hubble_param" in said(notes, "default")
    notes = formatkit.convert(PLAIN, "b", "nemo_snap", allow=ALL)
    assert "frames[0].iseed" in said(notes, "default")
    assert "0].time" in said(notes, "rounded")


def test_a_group_without_positions_does_not_spoil_the_rest():
    formatkit.convert(HDF5, "in.hdf5")
    with h5py.File("in.hdf5", "a") as file:
        del file["PartType3/Coordinates"], file["PartType3/Velocities"], file["PartType4/Velocities"]
    for to in ("gadget2", "tipsy"):
        notes = formatkit.convert("in.hdf5", to, to, allow=ALL)
        assert "bulge: they have no positions" in said(notes, "drop")
        assert "stars.vel" in said(notes, "fill")
        assert np.array_equal(formatkit.open(to).stars.pos, SNAP.stars.pos)


@pytest.mark.parametrize("name", ["out.hdf5", "OUT.H5"])
def test_a_suffix_chooses_the_container(cli, name):
    cli("convert", PLAIN, name)
    with h5py.File(name) as file:
        assert np.array_equal(file["PartType0/Coordinates"], SNAP.gas.pos)


@pytest.mark.parametrize(
    ("source", "name", "more"),
    [
        (PLAIN, "o.hdf5", ["--to", "gadget2"]),
        (BUILT / "c01", "o.h5", []),
        (HDF5, "o.fits", []),
        (PLAIN, "o.npy", []),
        (PLAIN, "o.gz", []),
    ],
)
def test_a_suffix_that_would_lie_is_refused(cli, tmp_path, source, name, more):
    assert "promises" in cli("convert", source, name, *more, status=1).stderr
    assert not list(tmp_path.iterdir())


def test_a_tilde_is_the_home_folder(cli, tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    gadget2.write(tmp_path / "home/in", {"halo": particles(2)})
    formatkit.convert(tmp_path / "home/in", "~/out")
    cli("extract", tmp_path / "home/out", "--output=~/out.csv")
    cli("convert", PLAIN, "~/out", status=1)
    assert sorted(path.name for path in (tmp_path / "home").iterdir()) == ["in", "out", "out.csv"]


def test_masses_in_both_the_table_and_a_dataset():
    formatkit.convert(HDF5, "in.hdf5")
    with h5py.File("in.hdf5", "a") as file:
        file["PartType1/Masses"] = np.full(200, 0.04, "f4")
    formatkit.convert("in.hdf5", "out", "gadget2")
    after = gadget2.read("out")
    assert (after.header.massarr[1], after.halo.mass.tolist()) == (0, [np.float32(0.04)] * 200)


LEVELS = """
format: levels
framing: fortran
records:
  header: {fields: {levels: i4, time: {type: f4, role: time}, z: {type: f4, role: redshift}}}
  a: {value: 1 / (1 + header.z), role: scale_factor}
  base:
    records:
      n: i4
      mass: {type: f4, role: mass}
      pos: {type: "f4[n, 3]", role: position}
  levels:
    repeat: header.levels
    records:
      n: i4
      m: i4
      grid: f4[m]
      pos: {type: "f4[n, 3]", role: position}
      mass: {type: "f4[n]", role: mass}
"""


def test_the_items_of_a_list_that_share_one_time_are_joined(cli, compiled):
    module, pos = compiled(LEVELS), np.arange(15, dtype="f4").reshape(5, 3)
    levels = [
        {"grid": [7.0], "pos": pos[2:3], "mass": [2.0]},
        {"grid": [], "pos": pos[3:], "mass": [1.0, 0.5]},
    ]
    module.write(
        "in", {"header": {"time": 90, "z": 3}, "base": {"mass": 8, "pos": pos[:2]}, "levels": levels}
    )
    notes = formatkit.convert(module.open("in"), "out", "gadget2", allow=ALL)
    after = gadget2.read("out")
    assert (after.halo.pos.tolist(), after.halo.mass.tolist()) == (pos.tolist(), [8, 8, 2, 1, 0.5])
    assert (after.header.time, after.header.redshift) == (0.25, 3)
    assert "levels[0].grid" in said(notes, "drop")
    table = cli(
        "extract", "in", "--schema", "schema.yaml", "--group", "levels", "--fields", "mass", "--as", "csv"
    )
    assert table.stdout.split() == ["mass,group", "2,levels[0]", "1,levels[1]", "0.5,levels[1]"]
