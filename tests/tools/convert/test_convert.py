import tracemalloc

import h5py
import numpy as np
import pytest

import formatkit
from formatkit import FormatError
from formatkit_formats import asohf_particles, gadget2, nemo_snap, tipsy
from support import BUILT, MADE, PLAIN, particles

RUNS = ("plain", "four-files", "longids-all-blocks")
KINDS = ("format1", "format2", "hdf5")
ALL = ("drop", "fill", "narrow")


def contents(path):
    with h5py.File(path) as file:
        found = {f"@{key}": value for key, value in file["Header"].attrs.items()}
        file.visititems(lambda name, item: found.update({name: item[()]}) if hasattr(item, "shape") else None)
    return {name: (value.dtype, value.tolist()) for name, value in found.items()}


@pytest.mark.parametrize("target", KINDS)
@pytest.mark.parametrize("source", KINDS)
@pytest.mark.parametrize("run", RUNS)
def test_one_of_gadgets_formats_gives_the_other(cli, tmp_path, run, source, target):
    name = "snapshot_000.hdf5" if target == "hdf5" else "snapshot_000"
    how = (
        ["--to", "gadget_hdf5"]
        if target == "hdf5"
        else ["--to", "gadget2", "--set", f"labels={target == 'format2'}"]
    )
    cli("convert", MADE / "gadget2" / run / source / "snapshot_000", tmp_path / name, *how)
    load = contents if target == "hdf5" else lambda path: path.read_bytes()
    theirs, ours = (
        {path.name: load(path) for path in folder.iterdir()}
        for folder in (MADE / "gadget2" / run / target, tmp_path)
    )
    assert ours == theirs


def test_a_round_of_dialects_comes_back_to_the_same_bytes(tmp_path):
    options = {"byte_order": "big", "float": "f8", "id": "u8", "parts": 3, "info": "first"}
    formatkit.convert(PLAIN, tmp_path / "a", "gadget3", options=options)
    with formatkit.open(tmp_path / "a") as snap:
        assert (snap.format, len(snap.files), snap.blocks[1].label, snap.pos.dtype) == (
            "gadget3",
            3,
            "INFO",
            "f8",
        )
    options = {"byte_order": "little", "float": "f4", "id": "u4", "parts": 1}
    formatkit.convert(tmp_path / "a", tmp_path / "b", "gadget2", options=options)
    assert (tmp_path / "b").read_bytes() == PLAIN.read_bytes()


def test_gadget_to_asohf(tmp_path):
    notes = formatkit.convert(PLAIN, tmp_path / "p", "asohf_particles", allow=ALL, scale={"position": 0.001})
    snap, data = gadget2.read(PLAIN), asohf_particles.read(tmp_path / "p")
    assert np.allclose(data.dm.y, np.concatenate([snap.halo.pos, snap.bulge.pos])[:, 1] / 1000, rtol=1e-7)
    assert (data.dm.mass.dtype, data.dm.mass[0], data.dm.mass[-1]) == (
        "f4",
        np.float32(0.04),
        np.float32(0.02),
    )
    assert np.array_equal(data.stars.vz, snap.stars.vel[:, 2])
    assert np.array_equal(data.stars.id, snap.stars.id)
    assert any(note.startswith("units: velocity") and "km/s" in note for note in notes)
    assert any(note.startswith("drop: gas") for note in notes)


def test_snap_to_gadget(tmp_path):
    source = MADE / "snap/three-frames/pairSNAP_u.dat"
    with pytest.raises(FormatError, match="frame=, from 0 to 2"):
        formatkit.convert(source, tmp_path / "s", "gadget2", allow=ALL)
    formatkit.convert(
        source, tmp_path / "s", "gadget2", allow=ALL, frame=2, groups={"frames": "stars"}, fill={"boxsize": 9}
    )
    frame, snap = nemo_snap.read(source).frames[2], gadget2.read(tmp_path / "s")
    assert np.array_equal(snap.stars.pos, frame.x)
    assert (snap.header.time, snap.header.boxsize, snap.stars.id.tolist()) == (4.5, 9, list(range(1, 101)))


def test_tipsy_to_gadget_and_back(tmp_path):
    formatkit.convert(BUILT / "c01", tmp_path / "s", "gadget2", allow=ALL)
    formatkit.convert(tmp_path / "s", tmp_path / "t", "tipsy", allow=ALL)
    before, after = tipsy.read(BUILT / "c01"), tipsy.read(tmp_path / "t")
    for group, names in (
        ("gas", "pos vel mass rho hsmooth metals phi"),
        ("stars", "pos tform metals"),
        ("dark", "vel phi"),
    ):
        for name in names.split():
            assert np.array_equal(getattr(getattr(after, group), name), getattr(getattr(before, group), name))


def test_a_new_schema_with_roles_converts_at_once(cli, tmp_path):
    (tmp_path / "mine.yaml").write_text(
        "format: mine\nframing: none\nspecies: stars\n"
        "fields:\n  n: u4\n  at: {type: 'f4[3, n]', role: position}\n"
    )
    cli("convert", PLAIN, tmp_path / "m", "--to", tmp_path / "mine.yaml", "--allow", "drop")
    assert (tmp_path / "m").read_bytes() == np.uint32(50).tobytes() + gadget2.read(
        PLAIN
    ).stars.pos.T.tobytes()


@pytest.mark.parametrize(
    ("source", "args", "message"),
    [
        (PLAIN, ["--to", "asohf_particles"], "drop: gas"),
        (PLAIN, ["--to", "tipsy", "--allow", "drop,narrow"], "fill: gas.temp"),
        (PLAIN, ["--to", "gadget4"], "drop: header.omega0"),
        (MADE / "gadget4/two-types-double/format2/snapshot_000", ["--set", "float=f4"], "narrow: halo.pos"),
        (MADE / "gadget4/two-types-double/hdf5/snapshot_000.hdf5", ["--to", "gadget2"], "/Config"),
        (BUILT / "c02", ["--set", "velocity=f4"], "narrow: gas.vel"),
        (BUILT / "a11", ["--set", "byte_order=big"], "drop: record"),
    ],
)
def test_nothing_is_lost_or_made_up_unless_allowed(cli, tmp_path, source, args, message):
    assert message in cli("convert", source, tmp_path / "out", *args, status=1).stderr
    assert not list(tmp_path.iterdir())
    assert message in cli("convert", source, tmp_path / "out", *args, "--allow", ",".join(ALL)).stderr


def test_an_id_is_never_cut(tmp_path):
    gadget2.write(tmp_path / "a", {"halo": {**particles(1), "id": [2**32]}})
    with pytest.raises(FormatError, match="4294967296 does not fit u4"):
        formatkit.convert(tmp_path / "a", tmp_path / "b", options={"id": "u4"}, allow=ALL)


def test_a_factor_that_nothing_takes_is_an_error(tmp_path):
    with pytest.raises(ValueError, match="Did you mean 'position'"):
        formatkit.convert(PLAIN, tmp_path / "b", scale={"postion": 2})


def test_a_factor_never_overflows(tmp_path):
    with pytest.raises(FormatError, match=r"gas\.mass: times 2e\+43, it does not fit f4"):
        formatkit.convert(PLAIN, tmp_path / "b", scale={"mass": 2e43})
    formatkit.convert(PLAIN, tmp_path / "b", scale={"mass": 2e43}, options={"float": "f8"})
    assert np.array_equal(gadget2.open(tmp_path / "b").mass, 2e43 * gadget2.open(PLAIN).mass)


def test_scaling_mass_scales_the_table_too(tmp_path):
    formatkit.convert(PLAIN, tmp_path / "b", scale={"mass": 2})
    assert np.array_equal(gadget2.open(tmp_path / "b").mass, 2 * gadget2.open(PLAIN).mass)


def test_nothing_is_overwritten_unless_asked(cli, tmp_path):
    cli("convert", PLAIN, tmp_path / "s", "--set", "parts=2")
    assert "--overwrite" in cli("convert", PLAIN, tmp_path / "s", status=1).stderr
    cli("convert", PLAIN, tmp_path / "s", "--overwrite")
    assert [path.name for path in tmp_path.iterdir()] == ["s"]


@pytest.mark.slow
@pytest.mark.parametrize("to", ["gadget3", "gadget_hdf5", "asohf_particles", "tipsy"])
def test_memory_is_bounded(tmp_path, to):
    gadget2.write(tmp_path / "s", {"halo": particles(3_000_000)})
    formatkit.convert(PLAIN, tmp_path / "warm", to, allow=ALL)
    formatkit.set_threads(2)
    tracemalloc.start()
    formatkit.convert(tmp_path / "s", tmp_path / "out", to, allow=ALL)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    formatkit.set_threads(None)
    assert peak < 24 << 20
