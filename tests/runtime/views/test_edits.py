"""What the user sees is what is written and selected."""

import gc
import pickle
import weakref

import numpy as np
import pytest

import formatkit
from formatkit import FormatError, FormatWarning
from formatkit_formats import asohf_members, gadget2, gadget_hdf5, nemo_snap, tipsy
from support import FOUR_FILES, MADE, PLAIN, i4, record

HDF5 = MADE / "gadget2/four-files/hdf5/snapshot_000"


def in_place(snap):
    snap.gas.pos[:] *= 2


def augmented(snap):
    snap.gas.pos *= 2


def assigned(snap):
    snap.gas.pos = snap.gas.pos * 2


def through_the_whole(snap):
    snap.pos[: len(snap.gas)] *= 2


def whole_assigned(snap):
    pos = snap.read("pos")
    pos[: len(snap.gas)] *= 2
    snap.pos = pos


def held_before_the_whole(snap):
    pos = snap.gas.pos
    assert len(snap.pos)
    pos *= 2


def whole_after_holding(snap):
    pos = snap.gas.pos
    snap.pos[: len(pos)] *= 2


def assigned_after_the_whole(snap):
    assert len(snap.pos)
    snap.gas.pos = snap["gas.POS"] * 2


@pytest.mark.parametrize(("module", "path"), [(gadget2, PLAIN), (gadget2, FOUR_FILES), (gadget_hdf5, HDF5)])
@pytest.mark.parametrize(
    "edit",
    [
        *(in_place, augmented, assigned, through_the_whole, whole_assigned),
        *(held_before_the_whole, whole_after_holding, assigned_after_the_whole),
    ],
)
def test_an_edit_is_seen_by_every_way_in(module, path, edit, tmp_path):
    original = module.read(path)
    doubled = original.gas.pos * 2
    with module.open(path) as snap:
        edit(snap)
        module.write(tmp_path / "out", snap)
        ways = [snap.gas.pos, snap.read("gas.pos"), snap.view("gas.pos"), snap.pos[: len(doubled)]]
        ways += [next(snap.chunks("gas.pos"))["gas.pos"], pickle.loads(pickle.dumps(snap)).gas.pos]
        assert all(np.array_equal(way, doubled) for way in ways)
        assert snap.select("gas", "id", center=doubled[3], radius=0)["id"] == original.gas.id[3]
    written = module.read(tmp_path / "out")
    assert np.array_equal(written.gas.pos, doubled) and np.array_equal(written.halo.pos, original.halo.pos)


def test_two_edits_of_the_same_rows_are_refused(tmp_path):
    with gadget2.open(PLAIN) as snap:
        pos = snap.gas.pos
        snap.pos[0], pos[0] = 1, 2
        with pytest.raises(FormatError, match=r"gas\.pos: it was changed in two ways"):
            gadget2.write(tmp_path / "out", snap)


@pytest.mark.parametrize(("module", "path"), [(gadget2, FOUR_FILES), (gadget_hdf5, HDF5)])
def test_a_header_edit_reaches_every_part(module, path, tmp_path):
    with module.open(path) as snap:
        snap.header.omega0 = 0.125
        snap.halo.mass = 3.0
        module.write(tmp_path / "out", snap)
    assert {module.read_header(part).omega0 for part in tmp_path.iterdir()} == {0.125}
    assert set(module.read(tmp_path / "out").halo.mass) == {3.0}


def test_an_edit_of_all_masses_reaches_groups_of_either_precision(tmp_path):
    before = gadget2.read(PLAIN)
    with gadget2.open(PLAIN) as snap:
        snap.mass *= 2
        gadget2.write(tmp_path / "out", snap)
    after = gadget2.read(tmp_path / "out")
    assert all(
        np.array_equal(getattr(after, g).mass, 2 * getattr(before, g).mass) for g in ("gas", "halo", "stars")
    )


def test_edits_in_lists_tables_and_rows(tmp_path):
    with nemo_snap.open(MADE / "snap/three-frames/pairSNAP_u.dat") as run:
        run.frames[1].x[0] = 7
        run.frames[2].time = 9.0
        run["frames[0].rparam[1]"].mass = 5
        nemo_snap.write(tmp_path / "out", run)
    frames = nemo_snap.read(tmp_path / "out").frames
    assert (frames[1].x[0].tolist(), frames[2].time, frames[0].rparam.mass[1]) == ([7, 7, 7], 9, 5)


def test_slices_show_an_edit_of_their_array(tmp_path):
    (tmp_path / "m").write_bytes(record(i4(1)) + record(i4(9, 2, 3)) + record(i4(3)) + record(i4(4, 5, 6)))
    with asohf_members.open(tmp_path / "m") as file:
        file.ids += 10
        assert file.members[0].tolist() == [15, 16]


def test_an_unedited_array_is_not_pickled():
    with gadget2.open(PLAIN) as snap:
        snap.halo.pos  # noqa: B018
        assert snap.halo.pos.tobytes() not in pickle.dumps(snap)


@pytest.mark.parametrize("how", ["read", "open"])
def test_an_attribute_that_is_no_field_is_not_dropped_in_silence(how, tmp_path):
    tipsy.write(
        tmp_path / "in", {"dark": {"mass": [1], "pos": [[0] * 3], "vel": [[0] * 3], "eps": [1], "phi": [0]}}
    )
    data = getattr(tipsy, how)(tmp_path / "in")
    data.note = "mine"
    with pytest.warns(FormatWarning, match="note is no field"):
        tipsy.write(tmp_path / "out", data)
    data.note, data.dark.velocity = None, np.ones((1, 3))
    with pytest.raises(FormatError, match=r"dark\.velocity"):
        tipsy.write(tmp_path / "out", data)


def test_arrays_go_with_their_file_without_the_garbage_collector():
    gc.disable()
    try:
        snap = formatkit.open(PLAIN)
        assert snap.gas is snap["gas"]
        held = [weakref.ref(snap.gas.rho), weakref.ref(snap.pos)]
        del snap
        assert all(ref() is None for ref in held)
    finally:
        gc.enable()
