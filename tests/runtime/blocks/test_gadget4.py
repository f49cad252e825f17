"""Files that GADGET-4 wrote with each output option. The HDF5 twin of each, read by h5py, is the truth."""

import ast
import re

import h5py
import numpy as np
import pytest

import formatkit
from formatkit import FormatError
from formatkit_formats import gadget2, gadget4, gadget4_groups, gadget_hdf5
from support import MADE

RUNS = MADE / "gadget4"
GROUPS = ["gas", "halo", "disk", "bulge", "stars", "bndry", "type6", "type7"]
NAMES = {
    "Coordinates": "pos",
    "IntCoordinates": "ipos",
    "Velocities": "vel",
    "ParticleIDs": "id",
    "Masses": "mass",
    "InternalEnergy": "u",
    "Density": "rho",
    "SmoothingLength": "hsml",
    "Acceleration": "acce",
    "HydroAcceleration": "hacc",
    "StarFormationRate": "sfr",
    "StellarFormationTime": "age",
    "Metallicity": "z",
    "PressureSphDensity": "prho",
    "Pressure": "pres",
    "ArtificialViscosityParameter": "alp",
    "Entropy": "entr",
    "ElectronAbundance": "ne",
    "Potential": "pot",
    "RateOfChangeOfEntropy": "endt",
    "TimeStep": "tstp",
    "TimeStepHydro": "tsth",
    "VelocityDivergence": "divv",
    "VelocityCurl": "rotv",
    "VelocityGradient": "grav",
    "CoolingHeatingEnergy": "cohe",
    "SubfindDensity": "sfde",
    "SubfindHsml": "sfhs",
    "SubfindVelDisp": "sfvd",
}
# For each run, the fields that nothing in its file of format 1 settles.
IN_DOUBT = {
    "everything": set(),
    "integers-32": set(),
    "integers-64": set(),
    "potential": set(),
    "potential-two-files": set(),
    "pressure": {"pres"},
    "stars": set(),
    "timestep": {"tstp"},
    "timestep-gas": {"tstp", "tsth"},
    "old-header-acce-pot": set(),
    "old-header-everything": {"pres", "tsth"},
    "old-header-potential": set(),
    "old-header-pressure": {"pres"},
    "old-header-stars": set(),
}
CATALOGUES = {
    "everything": "fof_subhalo_tab_000",
    "integers-32": "fof_tab_000",
    "integers-64": "fof_subhalo_tab_000",
    "potential-two-files": "fof_subhalo_tab_000",
}
KINDS = ["format1", "format2", "hdf5"]


def twin(run, base):
    """Each dataset of a run's HDF5 files by its path, over all the parts."""
    found = {}
    for part in sorted((RUNS / run / "hdf5").rglob(f"{base}*.hdf5")):
        with h5py.File(part) as file:
            for group in file:
                for name, dataset in file[group].items():
                    found.setdefault((group, name), []).append(dataset[...])
    assert found
    return {key: np.concatenate(shares) for key, shares in found.items()}


def particles_of(run):
    truth = twin(run, "snapshot_000").items()
    return {f"{GROUPS[int(group[-1])]}.{NAMES[name]}": values for (group, name), values in truth}


def require_same(got, want):
    assert got.dtype == want.dtype
    assert np.array_equal(got, want, equal_nan=True)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("run", IN_DOUBT)
def test_each_field_is_right_or_refused_and_none_is_made_up(run, kind):
    truth, refused = particles_of(run), set()
    with formatkit.open(RUNS / run / kind / "snapshot_000") as snap:
        for path, values in truth.items():
            try:
                require_same(snap[path], values)
            except FormatError as error:
                assert "blocks=" in str(error)
                refused.add(path.partition(".")[2])
        given = {f"{group}.{name}" for group, rows in snap.groups.items() if rows for name in snap[group]}
    assert refused == (IN_DOUBT[run] if kind == "format1" else set())
    assert given - truth.keys() <= {"halo.mass", "halo.pos", "type7.pos"}


@pytest.mark.parametrize(("run", "path"), [("pressure", "gas.pres"), ("timestep", "halo.tstp")])
def test_a_refusal_offers_the_order_that_settles_it(run, path):
    file = RUNS / run / "format1/snapshot_000"
    with formatkit.open(file) as snap, pytest.raises(FormatError) as refusal:
        snap[path]
    offered = map(ast.literal_eval, re.findall(r"blocks=(\[.*?\])", str(refusal.value)))
    order = next(labels for labels in offered if labels[-1] == path.partition(".")[2].upper())
    require_same(formatkit.open(file, blocks=order)[path], particles_of(run)[path])


def test_gadget2_does_not_name_gadget4s_blocks_by_its_own_order():
    with gadget2.open(RUNS / "old-header-acce-pot/format1/snapshot_000") as snap:
        require_same(snap.halo.acce, particles_of("old-header-acce-pot")["halo.acce"])
        for path in ("halo.pot", "halo.tstp", "gas.endt"):
            with pytest.raises(FormatError, match="gadget4_legacy"):
                snap[path]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("run", "bits"), [("integers-32", 32), ("integers-64", 64)])
def test_positions_are_computed_from_integers(run, bits, kind):
    want = particles_of(run)["halo.ipos"].astype("f8") * 1000 / 2.0**bits
    with formatkit.open(RUNS / run / kind / "snapshot_000") as snap:
        assert np.allclose(snap.halo.pos, want, rtol=1e-15, atol=0)
        near = np.linalg.norm(want - (200, 300, 400), axis=1) < 30
        assert 0 < near.sum() == len(snap.select("halo", ["id"], center=(200, 300, 400), radius=30)["id"])


@pytest.mark.parametrize("bits", [32, 64])
@pytest.mark.parametrize("width", [1e-3, 0.05, 1])
def test_integers_in_any_corner_of_the_box_are_not_taken_for_reals(tmp_path, bits, width):
    random = np.random.default_rng(bits)
    for centre in [(0.5, 0.5, 0.5), (0.3, 0.3, 0.3), (0.01, 0.01, 0.01), *random.random((12, 3))]:
        fractions = (centre + width * (random.random((200, 3)) - 0.5)) % 1
        ipos = (fractions * 2.0**bits).astype(f"u{bits // 8}")
        halo = {"ipos": ipos, "vel": np.ones((200, 3), "f4"), "id": np.arange(200, dtype="u4"), "mass": 1.0}
        gadget4.write(tmp_path / "s", {"header": {"boxsize": 100.0}, "halo": halo})
        with gadget4.open(tmp_path / "s") as snap:
            try:
                assert np.allclose(snap.halo.pos, 100 * fractions, atol=1e-6)
            except FormatError as error:
                assert width < 1
                assert "IPOS" in str(error)


def test_integers_under_the_old_header_are_not_read_as_gadget2s_reals(tmp_path):
    raw = bytearray((RUNS / "old-header-potential/format1/snapshot_000").read_bytes()[: -(920 + 8)])
    pos = np.frombuffer(raw, "<f4", 690, 268).astype("f8")
    raw[268 : 268 + 2760] = (pos / 1000 * 2**32).astype("<u4").tobytes()
    (tmp_path / "s").write_bytes(raw)
    with formatkit.open(tmp_path / "s") as snap:
        assert np.allclose(snap.pos.ravel(), pos, rtol=0, atol=1e-6)
    with pytest.raises(FormatError, match=r"may be integers.*gadget4_legacy"):
        gadget2.open(tmp_path / "s")


def test_an_edit_to_computed_positions_is_not_dropped(tmp_path):
    data = gadget4.read(RUNS / "integers-64/format2/snapshot_000")
    data.halo.pos /= 2
    with pytest.raises(FormatError, match="ipos"):
        gadget4.write(tmp_path / "s", data)
    data.gas.ipos = data.halo.ipos = None
    gadget4.write(tmp_path / "s", data, float="f8")
    require_same(gadget4.read(tmp_path / "s").halo.pos, data.halo.pos)


def test_half_precision_is_read_from_hdf5_and_refused_in_records():
    with gadget_hdf5.open(RUNS / "half/hdf5/snapshot_000.hdf5") as snap:
        for path, values in particles_of("half").items():
            require_same(snap[path], values)
        assert snap.type7.vel.dtype == "f2"
    with pytest.raises(FormatError, match="VEL"):
        formatkit.open(RUNS / "half/format2/snapshot_000")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("run", CATALOGUES)
def test_catalogues(run, kind):
    truth = twin(run, CATALOGUES[run])
    with formatkit.open(RUNS / run / kind / CATALOGUES[run]) as catalogue:
        assert catalogue.format == "gadget4_groups" + "_hdf5" * (kind == "hdf5")
        for (group, name), values in truth.items():
            table = catalogue[{"Group": "fof", "Subhalo": "subhalo"}[group]]
            # GADGET-4 itself garbles these when it narrows them for a record.
            if kind != "hdf5" and values.dtype == "f4" and name.endswith("Type"):
                with pytest.raises(FormatError, match="does not hold its values"):
                    table[name]
            else:
                require_same(table[name], values)
        for table, group in [("fof", "Group"), ("subhalo", "Subhalo")][: 1 + ("subhalo" in CATALOGUES[run])]:
            found = catalogue.select(table, ["mass"], center=truth[group, f"{group}Pos"][0], radius=1e-3)
            assert found["mass"].tolist() == [truth[group, f"{group}Mass"][0]]


@pytest.mark.parametrize("kind", KINDS[:2])
@pytest.mark.parametrize(("run", "base"), [*((run, "snapshot_000") for run in IN_DOUBT), *CATALOGUES.items()])
def test_both_back_ends_give_the_bytes_back(tmp_path, run, base, kind):
    with formatkit.open(RUNS / run / kind / base) as opened:
        module, parts = getattr(__import__(f"formatkit_formats.{opened.format}"), opened.format), opened.files
        module.write(tmp_path / base, opened)
    for part in map(type(tmp_path), parts):
        assert (tmp_path / part.name).read_bytes() == part.read_bytes()
        parser = module.parser(**module.open(part).dialect)
        assert parser.build(parser.parse(part.read_bytes())) == part.read_bytes()


def test_two_blocks_of_one_label_are_apart_in_construct_too():
    raw = (RUNS / "everything/format2/fof_subhalo_tab_000").read_bytes()
    parsed, truth = gadget4_groups.parser(labels=True).parse(raw), twin("everything", "fof_subhalo_tab_000")
    assert not {"fmty", "smty", "shmt"} & parsed.keys()
    require_same(parsed.sspi, truth["Subhalo", "SubhaloSpin"])
    require_same(parsed.sdis, truth["Subhalo", "SubhaloVelDisp"])


@pytest.mark.parametrize("run", ["everything", "integers-32"])
def test_sound_masses_of_each_type_are_not_taken_for_garbled_ones(tmp_path, run):
    fof = {name: rows for (group, name), rows in twin(run, CATALOGUES[run]).items() if group == "Group"}
    gadget4_groups.write(tmp_path / "c", {"fof": fof}, labels=True)
    require_same(gadget4_groups.read(tmp_path / "c").fof.fmty, fof["GroupMassType"])
