"""Other people's tools read what we write."""

import shutil
import subprocess

import numpy as np
import pytest

import formatkit
from formatkit_formats import asohf_particles, gadget2, gadget3, gadget_hdf5, nemo_snap
from support import ROOT, particles

GAS = particles(30, 1, seed=1) | {
    name: np.linspace(k, 9, 30, dtype="f4") for k, name in enumerate(("u", "rho", "hsml"), 1)
}
HALO, STARS = particles(40, 31, seed=2) | {"mass": np.full(40, 0.5)}, particles(20, 71, seed=3)
HEADER = {"time": 1.0, "boxsize": 100.0, "omega0": 0.3, "omega_lambda": 0.7, "hubble_param": 0.7}
DATA = {"header": HEADER, "gas": GAS, "halo": HALO, "stars": STARS}
WAYS = {
    "format 1": (gadget2, {}),
    "format 2": (gadget2, {"labels": True}),
    "big-endian set": (gadget2, {"byte_order": "big", "parts": 2}),
    "with INFO": (gadget3, {}),
    "hdf5": (gadget_hdf5, {}),
    "hdf5 set": (gadget_hdf5, {"parts": 2}),
}
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]


@pytest.fixture(params=[*WAYS, "extracted"])
def written(request, tmp_path, cli):
    """The base name and the first file."""
    module, options = WAYS.get(request.param, (gadget2, {"parts": 2}))
    path = tmp_path / ("snap_000.hdf5" if request.param == "hdf5" else "snap_000")
    module.write(path, DATA, **options)
    if request.param == "extracted":
        cli("extract", path, "--box", 0, 0, 0, 100, 100, 100, "-o", path := tmp_path / "cut_000")
    return str(path), module.open(path).files[0]


def require_same(group, ids, **arrays):
    order = np.argsort(np.asarray(ids))
    assert np.array_equal(np.asarray(ids)[order], group["id"])
    for name, values in arrays.items():
        assert np.array_equal(np.asarray(values)[order], group[name]), name


def test_pynbody_reads_gadget(written):
    pynbody = pytest.importorskip("pynbody", reason="pynbody is not installed")
    snap = pynbody.load(written[0])
    for group, family in ((GAS, snap.gas), (HALO, snap.dm), (STARS, snap.star)):
        require_same(group, family["iord"], pos=family["pos"], vel=family["vel"], mass=family["mass"])
    require_same(GAS, snap.gas["iord"], u=snap.gas["u"])
    # Without labels, pynbody takes the record after U for NH, in GADGET's own files too.
    unlabelled = formatkit.open(written[0]).dialect.get("labels") is False
    require_same(GAS, snap.gas["iord"], rho=snap.gas["nh" if unlabelled else "rho"])


def test_yt_reads_gadget(written):
    yt = pytest.importorskip("yt", reason="yt is not installed")
    data = yt.load(written[1]).all_data()
    hdf5 = written[1].endswith(".hdf5")
    for group, name in zip(
        (GAS, HALO, STARS),
        ("PartType0", "PartType1", "PartType4") if hdf5 else ("Gas", "Halo", "Stars"),
        strict=True,
    ):
        fields = {"pos": "Coordinates", "vel": "Velocities", "mass": "Masses" if hdf5 else "Mass"}
        fields |= {"rho": "Density", "u": "InternalEnergy"} if group is GAS else {}
        require_same(
            group, data[name, "ParticleIDs"].d, **{key: data[name, field].d for key, field in fields.items()}
        )


@pytest.mark.parametrize("options", [{}, {"byte_order": "little"}])
def test_pynbody_reads_tipsy(tmp_path, options):
    pynbody = pytest.importorskip("pynbody", reason="pynbody is not installed")
    gadget2.write(tmp_path / "s", DATA)
    formatkit.convert(
        tmp_path / "s",
        tmp_path / "t.std",
        "tipsy",
        options=options,
        allow=["drop", "fill"],
        fill={"eps": 0.25},
    )
    snap = pynbody.load(str(tmp_path / "t.std"))
    for group, family in ((GAS, snap.gas), (HALO, snap.dm), (STARS, snap.star)):
        require_same(group, group["id"], pos=family["pos"], vel=family["vel"], mass=family["mass"])
    assert np.array_equal(snap.gas["rho"], GAS["rho"])
    assert snap.dm["eps"][0] == 0.25


@pytest.fixture(scope="module")
def fortran(tmp_path_factory):
    if not shutil.which("gfortran"):
        pytest.skip("gfortran is not installed")
    program = tmp_path_factory.mktemp("fortran") / "readers"
    subprocess.run(["gfortran", "-fcheck=all", ROOT / "tests/fortran/readers.f90", "-o", program], check=True)
    return lambda *args: subprocess.run(
        [program, *args], check=True, capture_output=True, text=True
    ).stdout.splitlines()


@pytest.mark.parametrize("options", [{}, {"subrecord_length": 50}])
def test_fortran_reads_snap(tmp_path, fortran, options):
    frame = {
        "comment": "a test",
        "cparam": ["first", "second"],
        "lparam": {"rotation_measured": [False, True]},
        "iparam": {"density_profile": ["king", "plummer"]},
        "rparam": {"half_mass_radius": [1, 2.5], "center": [[0, 0, 0], [7, 8, 9]]},
        "m": STARS["mass"],
        "lum": STARS["mass"] * 2,
        "x": STARS["pos"],
        "v": STARS["vel"],
    }
    nemo_snap.write(tmp_path / "s", {"frames": [frame | {"time": 0.5}, frame | {"time": 1.5}]}, **options)
    _, _, _, text, slots, arrays = fortran("snap", tmp_path / "s")
    assert (text, [float(word) for word in slots.split()]) == ("a test second", [1.5, 1, 4, 2.5, 7, 8, 9])
    assert np.array_equal(
        np.array(arrays.split(), "f4"), np.concatenate([frame[k].ravel() for k in ("m", "lum", "x", "v")])
    )


def test_fortran_reads_asohf(tmp_path, fortran):
    gadget2.write(tmp_path / "s", DATA | {"header": {"redshift": 0.25}})
    formatkit.convert(tmp_path / "s", tmp_path / "p", "asohf_particles", allow="drop")
    expected = [[0.25], *(a for g in (HALO, STARS) for a in (*g["pos"].T, *g["vel"].T, g["mass"], g["id"]))]
    assert asohf_particles.open(tmp_path / "p").dialect["real"] == "f4"
    for line, values in zip(fortran("asohf", tmp_path / "p"), expected, strict=True):
        assert np.array_equal(np.array(line.split(), "f4"), values)
