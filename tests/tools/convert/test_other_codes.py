"""Particles that are in levels, frames, folders and files beside the data."""

import shutil

import h5py
import numpy as np
import pytest

import formatkit
from formatkit_formats import asohf_particles, gadget2, ramses
from support import BUILT, MADE, i4, record

ALL = ("drop", "fill", "narrow")
TRACERS = MADE / "ramses/tracers/output_00002"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def reals(*arrays):
    return b"".join(record(np.array(values, "f4")) for values in arrays)


def test_masclets_levels_become_one_group(tmp_path):
    (tmp_path / "grids00012").write_text("12 1.5 1 0.25 7\n3\n0 2 1\n1 1 1\n--\n1 1 1\n1 1 1\n0 0 0\n0\n")
    base = reals([0] * 8, *([k, k + 10] for k in range(6))) + record(i4(1, 2))
    level = reals([0], *([k + 20] for k in range(6)), [0.125]) + record(i4(9))
    (tmp_path / "cldm00012").write_bytes(record(i4(12), np.array([1.5, 0.25, 3], "f4")) + base + level)
    formatkit.convert("cldm00012", "a", "asohf_particles", allow=ALL)
    notes = formatkit.convert("cldm00012", "g", "gadget2", allow=ALL)
    dm, snap = asohf_particles.read("a").dm, gadget2.read("g")
    assert (dm.vz.tolist(), dm.mass.tolist(), dm.id.tolist()) == ([5, 15, 25], [0.25, 0.25, 0.125], [1, 2, 9])
    assert (snap.halo.pos[2].tolist(), snap.header.time, snap.header.redshift) == ([20, 21, 22], 0.25, 3)
    assert any(note.startswith("units: position") for note in notes)


def test_a_ramses_output_is_cut_and_keeps_its_own_time(cli):
    whole = ramses.read(TRACERS)
    corner = [whole.info.boxlen / 2] * 3
    cli("extract", TRACERS, "--box", 0, 0, 0, *corner, "-o", "out.hdf5")
    with h5py.File("out.hdf5") as file:
        for table, name in (("cells", "density"), ("particles", "id")):
            own = getattr(whole, table)
            inside = (own.pos < corner).all(1)
            assert 0 < inside.sum() < len(inside)
            assert np.array_equal(file[table][name], getattr(own, name)[inside])
    formatkit.convert(TRACERS, "g", "gadget2", allow=ALL, options={"labels": True})
    assert gadget2.read_header("g").time == whole.info.time


def test_a_frame_of_a_trajectory(cli, tmp_path):
    header = record(b"CORD", i4(2, *[0] * 18, 24)) + record(i4(1), b" " * 80) + record(i4(2))
    (tmp_path / "t.dcd").write_bytes(header + reals(*([k, k + 0.5] for k in range(6))))
    assert "--frame, from 0 to 1" in cli("extract", "t.dcd", status=1).stderr
    assert cli("extract", "t.dcd", "--frame", 1, "--as", "csv").stdout == "x,y,z\n3,4,5\n3.5,4.5,5.5\n"
    cli("extract", "t.dcd", "--frame", 1, "--sphere", 3, 4, 5, 0.1, "-o", "cut.dcd")
    assert (tmp_path / "cut.dcd").read_bytes().endswith(record(i4(1)) + reals([3], [4], [5]))


def test_ids_beside_a_tipsy_file_are_used_or_named(cli, tmp_path):
    shutil.copy(BUILT / "c01", "run")
    (tmp_path / "run.iord").write_text("\n".join(map(str, [53, *range(101, 154)])))
    formatkit.convert("run", "g", "gadget2", allow=ALL)
    assert gadget2.open("g").id.tolist() == list(range(101, 154))
    assert "gas.iord" in cli("extract", "run", "--group", "gas", "-o", "cut").stderr


def test_the_factor_between_known_units_is_named(compiled):
    schema = "format: {0}\nframing: none\nfields:\n  n: i4\n"
    schema += "  at: {{type: 'f4[n, 3]', role: position, unit: {1}}}\n"
    mpc, kpc, pc = (
        compiled(schema.format(*each), each[0]) for each in [("a", "Mpc"), ("b", "kpc"), ("c", "1e6 pc")]
    )
    mpc.write("in", {"at": np.ones((9, 3), "f4")})
    assert formatkit.convert(mpc.open("in"), "b", kpc)[-1].endswith("the factor is 1000")
    assert not any(note.startswith("units") for note in formatkit.convert(mpc.open("in"), "c", pc))


def tagged(name, value):
    """An item of NEMO's: an array or a value, or from a list of items, a set."""
    if isinstance(value, list):
        return b"\x92\x09(\0" + name.encode() + b"\0" + b"".join(value) + b"\x92\x09)\0"
    start = b"\x92\x0b" if value.ndim else b"\x92\x09"
    lengths = i4(*value.shape, 0).tobytes() if value.ndim else b""
    return (
        start
        + {"f": b"d\0", "i": b"i\0"}[value.dtype.kind]
        + name.encode()
        + b"\0"
        + lengths
        + value.tobytes()
    )


PHASES = np.arange(42.0).reshape(7, 2, 3)


@pytest.fixture
def nemo_run(tmp_path):
    """A snapshot of diagnostics alone, and two of particles."""

    def snapshot(time, *sets):
        facts = [tagged("Nobj", np.array(7, "i4")), tagged("Time", np.array(time))]
        return tagged("SnapShot", [tagged("Parameters", facts), *sets])

    def bodies(phases):
        arrays = {"Mass": np.arange(1.0, 8), "PhaseSpace": phases, "Spin": np.ones(7)}
        return tagged("Particles", [tagged(*each) for each in arrays.items()])

    (tmp_path / "run").write_bytes(
        snapshot(0.0) + snapshot(1.0, bodies(-PHASES)) + snapshot(2.0, bodies(PHASES))
    )


@pytest.mark.parametrize(
    ("to", "pos"), [("gadget2", "halo.pos"), ("tipsy", "dark.pos"), ("nemo_snap", "frames[0].x")]
)
def test_nemo_to_another_format_and_back(nemo_run, quiet, to, pos):
    formatkit.convert("run", "out", to, frame=2, allow=ALL)
    with formatkit.open("out") as written:
        assert np.array_equal(written[pos], PHASES[:, 0])
        formatkit.convert(written, "back", "nemo", allow=ALL)
    assert formatkit.open("back").snapshots[0].time == 2
    assert np.array_equal(
        formatkit.open("back").items.SnapShot.value.Particles.value.PhaseSpace.value, PHASES
    )


def test_one_nemo_snapshot_is_scaled_or_cut(cli, nemo_run, tmp_path):
    formatkit.convert("run", "out", frame=2, scale={"position": 2})
    assert tagged("PhaseSpace", PHASES * [[2], [1]]) in (tmp_path / "out").read_bytes()
    assert (tmp_path / "out").read_bytes().count(b"SnapShot") == 1
    result = cli("extract", "run", "--frame", 2, "--box", 0, 0, 0, 9, 9, 9, "-o", "cut")
    assert tagged("PhaseSpace", PHASES[:2]) in (tmp_path / "cut").read_bytes()
    assert "keeps all the rows of items[0].value[1].value[2].value" in result.stderr
    assert "no particles" in cli("extract", "run", "--frame", 0, status=1).stderr
    with pytest.raises(formatkit.FormatError, match="no particles"):
        formatkit.convert("run", "none", "gadget2", frame=0, allow=ALL)


@pytest.mark.parametrize("families", [True, False])
def test_only_what_the_dialect_has_is_filled(families):
    options = {"families": families}
    notes = formatkit.convert(BUILT / "c01", "out", "ramses_particles", options=options, allow=ALL)
    assert any(note.startswith("fill") and "family" in note for note in notes) == families
    assert ("family" in formatkit.open("out")) == families
