import sys

import numpy as np
import pytest

import formatkit
from formatkit.runtime.arrays.extents import Extent
from formatkit_formats import asohf_members, gadget2, nemo_snap
from support import MADE, PLAIN, ROOT


def by_path(what):
    return {field.path: field for field in formatkit.fields(what)}


def test_a_file_and_its_groups_are_described_without_reading(monkeypatch):
    with gadget2.open(PLAIN) as snap:
        monkeypatch.delattr(Extent, "fill")
        whole, gas = by_path(snap), by_path(snap.gas)
    assert whole["gas.pos"] == ("gas.pos", np.dtype("f4"), (120, 3), "kpc", "Position", "position")
    assert whole["header.npart"][1:3] == (np.dtype("u4"), (6,)) and whole["header.num_files"].dtype == "i4"
    assert whole["header.boxsize"].role == "box_size" and "pos" not in whole
    assert list(gas) == ["pos", "vel", "id", "mass", "u", "rho", "hsml"]


@pytest.mark.parametrize(
    "path",
    [
        PLAIN,
        MADE / "gadget2/plain/hdf5/snapshot_000.hdf5",
        MADE / "snap/three-frames/pairSNAP_u.dat",
        MADE / "asohf/stars/particles00007",
    ],
)
def test_each_path_leads_to_what_was_described(path):
    with formatkit.open(path) as file:
        described = formatkit.fields(file)
        assert len(described) > 10
        for field in described:
            value = np.asarray(file[field.path])
            assert value.shape == field.shape and (not value.shape or value.dtype == field.dtype)


def test_lists_and_slices():
    frames = nemo_snap.open(MADE / "snap/three-frames/pairSNAP_u.dat").frames
    assert by_path(frames[2])["x"].role == "position"
    members = by_path(asohf_members.open(MADE / "asohf/halo-finder-run/output_files/particles00000"))[
        "members"
    ]
    assert members.shape[1:] == (None,) and "IDs" in members.doc


def test_a_package_of_release_0_1_is_described_too(monkeypatch):
    monkeypatch.setattr(sys, "path", [str(ROOT / "tests/stored"), *sys.path])
    from release_0_1 import gadget3

    assert by_path(gadget3.open(PLAIN))["gas.pos"][3:] == ("comoving kpc/h", "Position.", "position")


def test_an_array_has_no_fields():
    with pytest.raises(TypeError, match="opened file"):
        formatkit.fields(np.zeros(3))
