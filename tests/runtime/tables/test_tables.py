"""Groups as mappings and tables. The files are put together without formatkit."""

import dataclasses
import pickle
import subprocess
import sys
import warnings

import h5py
import numpy as np
import pytest

from formatkit import FormatError, FormatWarning
from formatkit.runtime.tables import arrow
from formatkit_formats import gadget2, gadget_hdf5, ramses_particles
from support import FOUR_FILES, ROOT, SAMPLES, gadget_header, i4, particles, python, record

pd, pa = pytest.importorskip("pandas"), pytest.importorskip("pyarrow")
Table = pytest.importorskip("astropy.table").Table
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*defaults are assumed")

GAS = particles(7) | {"u": np.arange(7, dtype="f4")}
FLAT = ["pos_x", "pos_y", "pos_z", "vel_x", "vel_y", "vel_z", "id", "mass", "u"]


@pytest.fixture
def path(tmp_path):
    records = [gadget_header([7]), *GAS.values()]
    (tmp_path / "snap").write_bytes(b"".join(record(each, order="<") for each in records))
    return tmp_path / "snap"


@pytest.fixture(params=["open", "read"])
def how(request):
    return lambda module, path: getattr(module, request.param)(path)


@pytest.fixture
def own(compiled, tmp_path, how):
    """A file of these records, in a format of this text."""

    def run(text, *records):
        (tmp_path / "own").write_bytes(b"".join(record(each) for each in records))
        return how(compiled(f"format: own\nframing: fortran\n{text}"), tmp_path / "own")

    return run


def test_a_group_is_a_mapping(path, how):
    gas = how(gadget2, path).gas
    assert list(gas.keys()) == list(GAS) and len(gas.items()) == 5 and "u" in gas and "rho" not in gas
    np.testing.assert_equal(dict(gas), GAS)
    np.testing.assert_equal(list(gas.values()), list(GAS.values()))
    assert gas.get("rho", 3) == 3 and gas.get("u") is gas.u
    with pytest.raises(KeyError, match="mass"):
        gas["mas"]


def test_length_and_iteration_are_as_they_were(path):
    assert len(gadget2.open(path).gas) == 7 and list(gadget2.open(path).gas) == list(GAS)
    data = gadget2.read(path)
    assert data.halo and data["gas.u[2]"] == 2
    with pytest.raises(TypeError, match="keys"):
        list(data.gas)


def test_each_library_gets_the_rows(path, how):
    gas = how(gadget2, path).gas
    for table in (np.asarray(gas), Table(gas)):
        assert table.dtype.names == tuple(GAS)
        for name, array in GAS.items():
            np.testing.assert_array_equal(table[name], array, strict=True)
    expected = pd.DataFrame(
        dict(zip(FLAT, [*GAS["pos"].T, *GAS["vel"].T, *[*GAS.values()][2:]], strict=True))
    )
    for frame in (gas.to_pandas(), pd.DataFrame(gas), pa.table(gas).to_pandas()):
        pd.testing.assert_frame_equal(frame, expected)
    pd.testing.assert_frame_equal(pd.DataFrame(gas, columns=["u", "id"]), expected[["u", "id"]])
    assert not isinstance(gas, pd.DataFrame) and gas.__class__ is type(gas) and not hasattr(gas, "_mgr")


@pytest.mark.slow
def test_polars_and_duckdb(path):
    polars, duckdb = pytest.importorskip("polars"), pytest.importorskip("duckdb")
    gas = gadget2.open(path).gas
    assert polars.DataFrame(gas)["pos_y"].to_list() == GAS["pos"][:, 1].tolist()
    assert duckdb.sql("select sum(id) from gas where u > 4").fetchall() == [(6 + 7,)]


def test_edits_are_seen_and_tables_are_copies(path):
    gas = gadget2.open(path).gas
    gas.u[0], gas.values = 50, np.arange(7.0)
    tables = [np.asarray(gas), gas.to_pandas(), Table(gas), pa.table(gas)]
    gas.u[0] = 60
    assert [np.asarray(each["u"])[0] for each in tables] == [50] * 4
    assert [np.asarray(each["values"])[6] for each in tables] == [6] * 4


def test_an_empty_group_has_no_rows(path, how):
    halo = how(gadget2, path).halo
    assert len(np.asarray(halo)) == len(halo.to_pandas()) == len(Table(halo)) == pa.table(halo).num_rows == 0


def test_arrow_reads_a_batch_at_a_time_and_keeps_nothing(monkeypatch):
    monkeypatch.setattr(arrow, "BATCH_BYTES", 36 * 64)  # The mass table is in double precision.
    snap = gadget2.open(FOUR_FILES)
    expected, reader = snap.read("halo.id"), pa.RecordBatchReader.from_stream(snap.halo)
    assert reader.read_next_batch()["id"].to_pylist() == expected[:64].tolist()
    snap.close()
    with pytest.raises(Exception, match="closed"):
        reader.read_next_batch()
    assert pa.table(gadget2.open(FOUR_FILES).halo)["id"].to_pylist() == expected.tolist()


def test_lists_of_dataclasses_stay_what_they_were(path):
    headers = [gadget2.open(path).header] * 2
    assert pd.DataFrame(headers)["num_files"].tolist() == [1, 1]
    assert np.array(headers).tolist() == headers
    assert np.array([gadget2.open(path)] * 2).dtype == object
    assert np.array([gadget2.read(path).gas] * 2, dtype=object).shape == (2,)


def test_what_has_no_rows_names_its_groups(path, how):
    with pytest.raises(FormatError, match="Choose one of its groups: gas, halo"):
        how(gadget2, path).to_pandas()


ATOMS = """records:
  n: i4
  cell: f8[3]
  x: {type: "f4[n]", repeat: 3, role: position}
  more: {type: "i4[n]", repeat: 2}
  m: f4[n]
"""


@pytest.mark.parametrize("n", [0, 2, 3, 5])
def test_rows_are_told_from_axes_and_fixed_arrays_whatever_their_number(own, n):
    x, more = np.arange(3 * n, dtype="f4").reshape(3, n), np.arange(2 * n, dtype="i4").reshape(2, n)
    atoms = own(ATOMS, i4(n), np.array([7.0, 8, 9]), *x, *more, np.ones(n, "f4"))
    table = Table(atoms)
    assert table.colnames == ["x", "more", "m"] and table.meta == {"n": n, "cell": [7, 8, 9]}
    assert table["x"].tolist() == x.T.tolist() and table["more"].tolist() == more.T.tolist()


def test_a_real_file_of_vectors_stored_axis_by_axis(how):
    part = how(ramses_particles, SAMPLES / "fortran" / "part_00001.out00001")
    assert part.to_pandas()["velocity_z"].tolist() == part.velocity[2].tolist()


def test_an_array_of_another_length_is_left_out_with_a_word(own):
    data = own(
        "records: {n: i4, a: 'i4[n]', b: 'i4[n]', c: 'i4[n + 1]'}", i4(2), i4(1, 2), i4(3, 4), i4(5, 6, 7)
    )
    with pytest.warns(FormatWarning, match="not having 2 rows: c"):
        assert data.to_pandas().to_dict("list") == {"a": [1, 2], "b": [3, 4]}


def test_nested_structs_text_complex_numbers_and_clashing_names(own):
    text = """records:
  n: i4
  v: i4[n, 3]
  v_x: i4[n]
  name: char[4][n]
  c: c8[n]
  half: f2[n]
  inner: {fields: {a: "i4[n]"}}
  plane: i4[n, 20, 20]
""".replace("char[4][n]", "{type: 'char[4]', repeat: n}")
    plane = np.arange(800, dtype="i4")
    arrays = [np.array([1 + 2j, 3j], "c8"), np.array([0.5, 2], "f2"), i4(5, 6), plane]
    data = own(text, i4(2), i4(*range(6)), i4(8, 9), b"ab  ", b"wxyz", *arrays)
    assert pa.table(data).to_pydict() == {
        "v_x_": [0, 3],
        "v_y": [1, 4],
        "v_z": [2, 5],
        "v_x": [8, 9],
        "name": ["ab", "wxyz"],
        "c_real": [1, 0],
        "c_imag": [2, 3],
        "half": [0.5, 2],
        "inner.a": [5, 6],
        "plane": plane.reshape(2, -1).tolist(),
    }
    frame = data.to_pandas()
    assert frame["c"].tolist() == [1 + 2j, 3j] and frame["plane"][1].shape == (20, 20)


def test_big_endian_structs_come_in_the_machines_order(compiled, tmp_path, how):
    module = compiled(
        "format: rows\nframing: none\nbyte_order: [big]\n"
        "fields: {r: 'row[*]'}\ntypes: {row: {fields: {a: i2, b: f8}}}"
    )
    np.array([(1, 0.5), (2, 1.5)], ">i2,>f8").tofile(tmp_path / "rows")
    rows = how(module, tmp_path / "rows").r
    assert pa.table(rows).to_pydict() == rows.to_pandas().to_dict("list") == {"a": [1, 2], "b": [0.5, 1.5]}


def test_datasets_that_the_schema_lacks(tmp_path, how):
    with h5py.File(tmp_path / "s.hdf5", "w") as file:
        file.create_group("Header").attrs.update(NumPart_ThisFile=[2, 0, 0, 0, 0, 0], MassTable=[1.0] * 6)
        file["PartType0/Coordinates"], file["PartType0/Odd Name"] = np.ones((2, 3)), np.array([3, 4], ">i2")
    gas = how(gadget_hdf5, tmp_path / "s.hdf5").gas
    assert dict(gas)["Odd Name"].tolist() == pa.table(gas)["Odd Name"].to_pylist() == [3, 4]


NAMES = ["keys", "values", "items", "to_pandas", "units"]
AWKWARD = "records:\n  n: i4\n" + "".join(f"  {name}: i4[n]\n" for name in NAMES)


def test_a_field_outranks_a_method(own):
    data = own(AWKWARD, i4(2), *(i4(k, k) for k in range(5)))
    assert [getattr(data, name).tolist() for name in NAMES] == [[k, k] for k in range(5)]
    assert list(pd.DataFrame(data)) == pa.table(data).column_names == Table(data).colnames == NAMES
    data.values = np.array([8, 9])
    assert np.asarray(data)["values"].tolist() == [8, 9]


def test_a_method_is_not_the_default_of_a_field_nor_stands_in_for_one(compiled, tmp_path):
    module = compiled(
        "format: o\nframing: fortran\nrecords: {n: i4, values: 'i4[n]', items: {type: i4, optional: true}}"
    )
    with pytest.raises(TypeError, match="values"):
        module.Data()
    module.write(tmp_path / "o", module.Data(values=i4(1)))
    assert not hasattr(module.open(tmp_path / "o"), "items") and module.read(tmp_path / "o").items is None
    assert "keys" not in dataclasses.asdict(module.read(tmp_path / "o"))


@pytest.mark.slow
def test_under_mypy_fields_win_and_open_has_a_type(tmp_path, cli):
    (tmp_path / "own.yaml").write_text(f"format: own\nframing: fortran\n{AWKWARD}")
    cli("compile", tmp_path / "own.yaml", "-o", tmp_path / "mine")
    (tmp_path / "use.py").write_text(
        "import formatkit\nfrom mine import own\nfrom formatkit_formats import gadget2\n"
        "print(own.open('f').values.sum(), own.read('f').keys.sum(), dict(gadget2.open('f').gas))\n"
        "with formatkit.open('f') as snap:\n    print(snap.gas.pos, snap.files[0].upper())\n"
        "    snap.read(3)\n    own.open('f').values()\n"
    )
    command = [
        sys.executable,
        "-m",
        "mypy",
        "--config-file",
        ROOT / "pyproject.toml",
        "--cache-dir",
        ROOT / ".mypy_cache",
    ]
    environment = {"MYPYPATH": f"{ROOT}:{ROOT / 'generated'}"}
    done = subprocess.run(
        [*command, "use.py", "mine"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    errors = [
        line for line in done.stdout.splitlines() if line.startswith(("use.py", "mine")) and "error" in line
    ]
    assert [line.split(":")[1] for line in errors] == ["7", "8"], done.stdout


def test_a_package_of_the_first_release_has_tables(path, how):
    from stored.release_0_1 import gadget3

    assert how(gadget3, path).gas.to_pandas()["pos_z"].tolist() == GAS["pos"][:, 2].tolist()


def test_a_group_can_still_be_pickled(path):
    assert pickle.loads(pickle.dumps(gadget2.open(path).gas)).to_pandas()["u"].tolist() == list(range(7))


def test_a_missing_library_is_named_and_none_is_loaded_to_read(path):
    code = """
import sys, formatkit
snap = formatkit.open(sys.argv[1])
dict(snap.gas), repr(snap.gas), formatkit.fields(snap)
print([name for name in ("pandas", "pyarrow", "astropy", "xarray") if name in sys.modules])
sys.modules.update(pandas=None, pyarrow=None, astropy=None)
for call in snap.gas.to_pandas, snap.gas.__arrow_c_stream__, lambda: formatkit.quantity(snap, "gas.u"):
    try:
        call()
    except ImportError as error:
        print(str(error).partition(": ")[2])
"""
    assert python(code, path).splitlines() == [
        "[]",
        *(f"pip install {n}" for n in ("pandas", "pyarrow", "astropy")),
    ]


def test_outlines_show_shapes_and_units_and_keep_text_as_text(path, compiled, tmp_path):
    snap = gadget2.open(path)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "gas     7 rows: pos, vel, id, mass, u" in repr(snap) and "float32[7, 3]" in repr(snap.gas)
    snap.close()
    assert "uint32[7]" in snap._repr_html_() and snap.gas._ipython_key_completions_() == list(GAS)
    module = compiled("format: t\nframing: fortran\nrecords: {t: {type: 'char[8]', doc: <img>, unit: <b>}}")
    (tmp_path / "<i>").write_bytes(record(b"<p>\x1b[2J "))
    file = module.open(tmp_path / "<i>")
    assert not any(
        tag in file._repr_html_() for tag in ("<img>", "<b>", "<i>", "<p>")
    ) and "\x1b" not in repr(file)
    assert "&lt;img&gt;" in file._repr_html_()


@pytest.mark.slow
def test_completion_in_ipython(path, tmp_path):
    pytest.importorskip("IPython")
    code = """
import os, sys, formatkit
os.environ["IPYTHONDIR"] = sys.argv[2]
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance(user_ns={"snap": (snap := formatkit.open(sys.argv[1])), "gas": snap.gas})
for text in "snap.ga", "gas.po", "gas['ve", "snap.gas.ma":
    with provisionalcompleter():
        print(*(each.text.lstrip(".") for each in shell.Completer.completions(text, len(text))))
"""
    assert python(code, path, tmp_path).split() == ["gas", "pos", "vel", "mass"]


def test_a_list_of_structs_has_a_row_for_each(compiled, tmp_path):
    module = compiled("""format: haloes
framing: fortran
records:
  haloes:
    repeat: to_end
    records: {n: i4, members: "i4[n]", pos: {type: "i4[3]", unit: Mpc}, shape: {fields: {a: i4}}}
""")
    records = [i4(1), i4(9), i4(1, 2, 3), i4(7), i4(2), i4(9, 9), i4(4, 5, 6), i4(8)]
    (tmp_path / "h").write_bytes(b"".join(map(record, records)))
    haloes = module.open(tmp_path / "h").haloes
    haloes[1].pos[0] = 40
    with pytest.warns(FormatWarning, match="differing from item to item: members"):
        tables = [haloes.to_pandas(), pd.DataFrame(haloes), pa.table(haloes).to_pandas()]
        assert Table(haloes)["pos"].unit == "Mpc"
    expected = {"n": [1, 2], "pos_x": [1, 40], "pos_y": [2, 5], "pos_z": [3, 6], "shape.a": [7, 8]}
    assert [each.to_dict("list") for each in tables] == [expected] * 3


def test_a_headers_array_is_no_column_though_its_length_fits(own):
    text = "records: {header: {records: {n: i4, spare: 'i4[2]'}}, x: 'i4[header.n]'}"
    assert list(own(text, i4(2), i4(0, 0), i4(1, 2)).to_pandas()) == ["x"]
