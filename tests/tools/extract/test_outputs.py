"""Each kind of output is read back by the library that its users would take."""

import csv
import tracemalloc

import h5py
import numpy as np
import pytest

from formatkit_formats import gadget2
from support import MADE, PLAIN, particles

SNAP = gadget2.read(PLAIN)
INSIDE = np.linalg.norm(SNAP.gas.pos - 50, axis=1) <= 8
CODES = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]
EVERY_TYPE = "format: every\nframing: none\nfields:\n  n: i4\n  rows: row[n]\ntypes:\n  row:\n    fields:\n"
EVERY_TYPE += (
    "      pos: {type: 'f4[3]', role: position, unit: kpc}\n      name: char[8]\n      ok: logical\n"
)
EVERY_TYPE += "".join(f"      as_{code}: {code}\n" for code in CODES)


def read_back(path):
    """The arrays by name, and their units."""
    if path.suffix == ".hdf5":
        with h5py.File(path) as file:
            arrays = {name: (d.asstr() if d.dtype == object else d)[()] for name, d in file.items()}
            return arrays, {name: d.attrs.get("unit") for name, d in file.items()}
    if path.suffix == ".fits":
        with pytest.importorskip("astropy.io.fits").open(path) as hdus:
            hdus.verify("exception")
            columns = hdus[1].columns
            return {c.name: np.array(hdus[1].data[c.name]) for c in columns}, {
                c.name: c.unit for c in columns
            }
    if path.suffix == ".parquet":
        table = pytest.importorskip("pyarrow.parquet").read_table(path)
        arrays = {name: table[name].to_numpy() for name in table.column_names}
        units = {
            field.name.removesuffix("_x"): (field.metadata or {}).get(b"unit", b"").decode()
            for field in table.schema
        }
        return arrays | {"pos": np.stack([arrays[f"pos_{axis}"] for axis in "xyz"], 1)}, units
    found = np.load(path)
    return {name: found[name] for name in (found if path.suffix == ".npz" else found.dtype.names)}, None


KINDS = pytest.mark.parametrize("suffix", ["hdf5", "fits", "parquet", "npy", "npz"])


@pytest.fixture
def out(tmp_path, suffix):
    if library := {"fits": "astropy", "parquet": "pyarrow"}.get(suffix):
        pytest.importorskip(library)
    return tmp_path / f"out.{suffix}"


@KINDS
def test_a_sphere_with_its_units(cli, out):
    cli("extract", PLAIN, "--group", "gas", "--sphere", 50, 50, 50, 8, "-o", out)
    arrays, units = read_back(out)
    assert all(np.array_equal(arrays[name], getattr(SNAP.gas, name)[INSIDE]) for name in ("pos", "id", "rho"))
    assert units is None or ("kpc" in units["pos"] and not units["id"])


@KINDS
def test_no_rows(cli, out):
    cli("extract", PLAIN, "--group", "gas", "--sphere", -50, 0, 0, 1, "-o", out)
    assert read_back(out)[0]["pos"].shape == (0, 3)


@KINDS
def test_every_type_keeps_its_extremes(cli, compiled, tmp_path, out):
    limits = {code: np.finfo(code) if code[0] == "f" else np.iinfo(code) for code in CODES}
    rows = {f"as_{code}": np.array([each.min, each.max], code) for code, each in limits.items()}
    rows |= {"pos": np.eye(2, 3, dtype="f4"), "name": np.array(["a, b", ""]), "ok": np.array([True, False])}
    compiled(EVERY_TYPE).write(tmp_path / "in", {"rows": rows})
    cli("extract", tmp_path / "in", "--schema", tmp_path / "schema.yaml", "-o", out)
    arrays, _ = read_back(out)
    assert {name: arrays[name].tolist() for name in rows} == {
        name: each.tolist() for name, each in rows.items()
    }


@pytest.mark.parametrize("suffix", ["fits", "parquet", "npy"])
def test_one_table_names_each_rows_group(cli, out):
    assert "u, rho, hsml: left out" in cli("extract", PLAIN, "--group", "gas,halo", "-o", out).stderr
    arrays, _ = read_back(out)
    assert arrays["group"].tolist() == ["gas"] * 120 + ["halo"] * 200
    assert np.array_equal(arrays["mass"], np.concatenate([SNAP.gas.mass, SNAP.halo.mass]))


def test_hdf5_has_a_group_for_each_and_the_box(cli, tmp_path):
    cli("extract", PLAIN, "-o", tmp_path / "out.h5")
    with h5py.File(tmp_path / "out.h5") as file:
        assert (list(file), file.attrs["box_size"]) == (["gas", "halo", "bulge", "stars"], 100)
        assert np.array_equal(file["gas/u"], SNAP.gas.u)


def test_an_hdf5_cutout_is_a_snapshot_unless_asked(cli, tmp_path):
    for name, more in (("PartType0", []), ("pos", ["--as", "hdf5", "--overwrite"])):
        source = MADE / "gadget2/plain/hdf5/snapshot_000.hdf5"
        cli("extract", source, "--group", "gas", "-o", tmp_path / "out.hdf5", *more)
        with h5py.File(tmp_path / "out.hdf5") as file:
            assert name in file


def test_one_field_is_a_plain_array(cli, tmp_path):
    cli("extract", PLAIN, "--group", "gas", "--fields", "pos", "-o", tmp_path / "out.npy")
    assert np.array_equal(np.load(tmp_path / "out.npy"), SNAP.gas.pos)


@pytest.mark.parametrize("name", ["out.csv.gz", "out.json", "out.xlsx"])
def test_a_suffix_that_cannot_be_honoured_is_refused(cli, tmp_path, name):
    assert "does not write" in cli("extract", PLAIN, "-o", tmp_path / name, status=1).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("suffix", "separator"), [("csv", ","), ("tsv", "\t")])
def test_text_is_no_formula(cli, compiled, tmp_path, out, separator):
    names = ["=1+1", "+A1", "-A1", "@SUM(1)", " =1", "a=b", '",=1']
    rows = {f"as_{code}": np.ones(7, code) for code in CODES}
    compiled(EVERY_TYPE).write(
        tmp_path / "in", {"rows": rows | {"pos": -np.ones((7, 3)), "name": names, "ok": [True] * 7}}
    )
    result = cli(
        "extract", tmp_path / "in", "--schema", tmp_path / "schema.yaml", "--fields", "name,pos", "-o", out
    )
    cells = list(csv.reader(out.read_text().splitlines()[-7:], delimiter=separator))
    assert [row[0] for row in cells] == [f"'{name}" for name in names[:5]] + names[5:]
    assert cells[0][1] == "-1"
    assert "formula" in result.stderr


@pytest.mark.slow
@KINDS
def test_memory_is_bounded(cli, tmp_path, out):
    gadget2.write(tmp_path / "s", {"halo": particles(2_000_000)})
    cli("extract", PLAIN, "-o", out)
    tracemalloc.start()
    cli("extract", tmp_path / "s", "-o", out, "--overwrite")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 32 << 20
    for path in tmp_path.iterdir():
        path.unlink()
