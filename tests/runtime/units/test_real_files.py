"""Physical values of real codes' files, against those of other people's readers."""

import shutil

import h5py
import numpy as np
import pytest

import formatkit
from support import MADE, ROOT

pytest.importorskip("astropy")
PUBLIC = ROOT.parent / "shared" / "corpus" / "public"
CGS = {"pos": "cm", "vel": "cm/s", "mass": "g", "rho": "g/cm**3", "u": "cm**2/s**2", "pot": "cm**2/s**2"}
pytestmark = pytest.mark.filterwarnings("ignore")


def public(name):
    if not (PUBLIC / name).exists():
        pytest.skip("the corpus is not at ../shared/corpus")
    return PUBLIC / name


def assert_same(snap, path, theirs, unit=None, rtol=1e-3):
    """In any order of rows. Codes differ by 0.03% on the mass of the Sun."""
    ours = formatkit.quantity(snap, path, physical=True).to_value(unit or CGS[path.rpartition(".")[2]])
    assert ours.size and np.abs(ours).max() > 0
    np.testing.assert_allclose(np.sort(ours, axis=0), np.sort(np.asarray(theirs), axis=0), rtol, err_msg=path)


def by_pynbody(group, name, ours=None):
    unit = CGS[ours or name].replace("/cm**3", " cm**-3").replace("/s**2", " s**-2").replace("/s", " s**-1")
    context = group.conversion_context()
    # pynbody gives u the square of the velocity's sqrt(a). AREPO's own attributes say that it has no a.
    context |= {"a": 1} if name == "u" else {}
    return np.asarray(group[name], "f8") * group[name].units.ratio(unit, **context)


@pytest.mark.slow
def test_binary_gadget_against_pynbody():
    path = str(public("gadgetreader/test_g2_snap.0")).removesuffix(".0")
    snap = formatkit.open(path, units={"length": "Mpc/h"})  # pynbody's default
    theirs = pytest.importorskip("pynbody").load(path)
    for field in ("pos", "vel", "mass", "rho", "u"):
        assert_same(snap, f"gas.{field}", by_pynbody(theirs.gas, field))


@pytest.mark.slow
def test_changa_against_pynbody(tmp_path):
    path = shutil.copy(public("tangos/tiny.000832"), tmp_path)
    (tmp_path / "tiny.param").write_text(
        "dKpcUnit = 50000\ndMsolUnit = 1.84e16\nbComove = 1\ndOmega0 = 0.3\ndLambda = 0.7\ndHubble0 = 2.894\n"
    )
    snap = formatkit.open(path, units={"length": "50 Mpc", "mass": "1.84e16 Msun", "cosmological": True})
    theirs = pytest.importorskip("pynbody").load(path)
    assert snap.header.time < 0.9
    for field in ("pos", "vel", "mass", "rho"):
        assert_same(snap, f"gas.{field}", by_pynbody(theirs.gas, field))
    assert_same(snap, "gas.phi", by_pynbody(theirs.gas, "phi", "pot"), CGS["pot"])


@pytest.mark.slow
def test_ramses_against_yt():
    path = MADE / "ramses" / "tracers" / "output_00002"
    snap, theirs = formatkit.open(path), pytest.importorskip("yt").load(path).all_data()
    for ours, name, unit in [
        ("density", "density", "g/cm**3"),
        ("velocity_x", "velocity_x", "cm/s"),
        ("pressure", "pressure", "erg/cm**3"),
        ("size", "dx", "cm"),
    ]:
        assert_same(snap, f"cells.{ours}", theirs["gas", name].to_value(unit), unit, 1e-6)
    assert_same(snap, "particles.mass", theirs["all", "particle_mass"].to_value("g"), rtol=1e-6)
    assert_same(snap, "particles.pos", theirs["all", "particle_position"].to_value("cm"), rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["IllustrisTNG", "EAGLE"])
def test_arepo_and_eagle_against_pynbody(name, tmp_path):
    """These cutouts hold each attribute as an array of one, which pynbody takes only once it is unwrapped."""
    path = public(f"simspin/SimSpin_example_{name}.hdf5")
    with h5py.File(shutil.copyfile(path, tmp_path / "s.hdf5"), "a") as file:

        def unwrap(_, each):
            each.attrs.update({key: value[0] for key, value in each.attrs.items() if np.shape(value) == (1,)})

        file.visititems(unwrap)
        counts = [len(file[f"PartType{k}/Coordinates"]) if f"PartType{k}" in file else 0 for k in range(6)]
        file["Header"].attrs.update(NumPart_ThisFile=counts, NumPart_Total=counts, NumFilesPerSnapshot=1)
        file.require_group("Config").attrs.update({"VORONOI": ""} if name == "IllustrisTNG" else {})
    snap, theirs = formatkit.open(path), pytest.importorskip("pynbody").load(str(tmp_path / "s.hdf5"))
    for field in ("pos", "vel", "mass", "rho", "u"):
        assert_same(snap, f"gas.{field}", by_pynbody(theirs.gas, field))


@pytest.mark.slow
def test_swift_against_swiftsimio(tmp_path):
    """The file is of a box that does not expand, so its copy is given a redshift."""
    path = shutil.copyfile(public("swift/g32_randB_withVP.hdf5"), tmp_path / "s.hdf5")
    with h5py.File(path, "a") as file:
        for group in ("Header", "Cosmology"):
            file[group].attrs.update({"Scale-factor": [0.25], "Redshift": [3.0]})
        cosmology = {"Cosmological run": 1, "h": 0.7, "H0 [internal units]": 2.27e-18, "Omega_b": 0.05}
        cosmology |= {"Omega_m": 0.3, "Omega_cdm": 0.25, "Omega_lambda": 0.7, "Omega_r": 0.0, "w_0": -1.0}
        file["Cosmology"].attrs.update({key: [value] for key, value in cosmology.items()})
        file["PartType0/Velocities"][:] = 2.0
    snap, theirs = formatkit.open(path), pytest.importorskip("swiftsimio").load(path).gas
    names = ("coordinates", "velocities", "masses", "densities", "internal_energies")
    for (field, unit), name in zip(CGS.items(), names, strict=False):
        assert_same(snap, f"gas.{field}", getattr(theirs, name).to_physical().to_value(unit), rtol=1e-5)
    assert formatkit.quantity(snap, "gas.rho", physical=True)[0].value == pytest.approx(64 * snap.gas.rho[0])


@pytest.mark.slow
def test_gadget4_against_yt():
    path = public("tsn-hyd-sims/snapshot_000.hdf5")
    snap, theirs = formatkit.open(path), pytest.importorskip("yt").load(path)
    for field, name in (("pos", "length"), ("mass", "mass")):
        unit = getattr(theirs, f"{name}_unit").to_value(CGS[field])
        assert_same(snap, f"halo.{field}", snap.halo[field].astype("f8") * unit)


def test_a_datasets_own_attributes_outrank_the_rest(tmp_path):
    with h5py.File(tmp_path / "s.hdf5", "w") as file:
        header = {"NumPart_ThisFile": [1, 0, 0, 0, 0, 0], "MassTable": [0.0] * 6, "BoxSize": 8.0}
        file.create_group("Header").attrs.update(header, Time=0.25, Redshift=3.0, HubbleParam=0.5)
        for name, cgs, a, h, length in [
            ("Coordinates", 3.085678e24, 1, -1, 1),
            ("InternalEnergy", 1e4, -2, 0, 0),
            ("Reach", 1e5, 0, 0, 1),
            ("Rate", 6e25, 0, 0, 0),
        ]:
            file[f"PartType0/{name}"] = np.ones((1, 3) if name == "Coordinates" else 1)
            file[f"PartType0/{name}"].attrs.update(
                to_cgs=cgs, a_scaling=a, h_scaling=h, length_scaling=length
            )
        file["PartType0/ParticleIDs"] = np.array([2**60 + 1])
        file["PartType0/ParticleIDs"].attrs.update(to_cgs=1, length_scaling=0)
    snap = formatkit.open(tmp_path / "s.hdf5")
    assert formatkit.attributes(snap, "gas.u")["to_cgs"] == 1e4
    assert_same(snap, "pos", [[0.5] * 3], "Mpc")
    assert_same(snap, "gas.Reach", [1], "km")
    assert formatkit.quantity(snap, "header.boxsize", physical=True).to_value("Mpc") == 4
    assert_same(snap, "gas.u", [16e4])
    assert formatkit.quantity(snap, "gas.id").value.tolist() == [2**60 + 1]
    with pytest.raises(formatkit.FormatError, match="nothing says what its unit is"):
        formatkit.quantity(snap, "gas.Rate")
