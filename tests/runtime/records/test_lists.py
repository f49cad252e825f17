"""Lists that wait until they are used: their columns, their names, their edits and their markers."""

import copy
import pickle
import struct
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import formatkit
from formatkit import FormatError
from formatkit.runtime.records import formats
from support import i4, record

START = "format: mine\nframing: fortran\nrecords:\n"
EVEN = START + (
    "  n: i4\n  frames:\n    repeat: to_end\n    records:\n"
    "      head: {fields: {step: i4, time: f4}}\n      mark: i2\n      x: f4[n]\n      y: f8[n, 2]\n"
)
UNEVEN = START + "  items: {repeat: to_end, key: name, records: {name: 'char[4]', n: i4, x: 'f8[n]'}}\n"
ITEM_BYTES = 16 + 10 + 20 + 56


def columns(count=6, n=3):
    return {
        "step": np.arange(count, dtype="i4"),
        "time": np.arange(count, dtype="f4") / 4,
        "mark": -np.arange(count, dtype="i2"),
        "x": np.arange(count * n, dtype="f4").reshape(count, n),
        "y": -np.arange(count * n * 2, dtype="f8").reshape(count, n, 2),
    }


def even(c, order="<"):
    def frame(k):
        head = record(c["step"][k : k + 1], c["time"][k : k + 1], order=order)
        return head + b"".join(record(c[name][k : k + 1], order=order) for name in ("mark", "x", "y"))

    return record(i4(c["x"].shape[1]), order=order) + b"".join(map(frame, range(len(c["x"]))))


def uneven(*items):
    return b"".join(
        record(name.ljust(4)) + record(i4(len(x))) + record(np.array(x, "f8")) for name, x in items
    )


@pytest.fixture(scope="module")
def module(tmp_path_factory):
    (path := tmp_path_factory.mktemp("lists") / "even.yaml").write_text(EVEN)
    return formatkit.compile(path)


@pytest.fixture
def large(monkeypatch):
    """Makes every file count as large."""
    monkeypatch.setattr(formats, "SMALL_FILE", 0)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "f").write_bytes(even(columns()))
    return tmp_path / "f"


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("n", [3, 3000])
@pytest.mark.usefixtures("large")
def test_fields_read_as_columns_in_the_files_own_types(module, tmp_path, order, n):
    (tmp_path / "f").write_bytes(even(expected := columns(9, n), order))
    with module.open(tmp_path / "f") as file:
        assert np.array_equal(file.read("frames.y", rows=[7, 2]), expected["y"][[7, 2]])
        for name, column in expected.items():
            got = file[f"frames.head.{name}" if name in ("step", "time") else f"frames.{name}"]
            assert (got.dtype, got.tolist()) == (column.dtype, column.tolist())
        assert np.array_equal(file.frames[-2].y, expected["y"][-2])


@pytest.mark.parametrize("n", [3, 3000])
@pytest.mark.parametrize("which", ["leading", "trailing"])
@pytest.mark.usefixtures("large")
def test_no_value_comes_from_a_record_whose_marker_is_wrong(module, tmp_path, n, which):
    raw, size = bytearray(even(columns(9, n))), 26 + 20 * n + 16
    raw[12 + 4 * size + 26 + (4 + 4 * n) * (which == "trailing")] ^= 1
    (tmp_path / "f").write_bytes(raw)
    with module.open(tmp_path / "f") as file:
        assert file.frames[3].x[0] == 3 * n
        for read in (
            lambda: file.frames.x,
            lambda: file.frames[4].x,
            lambda: file.read("frames.x", rows=[4]),
        ):
            with pytest.raises(FormatError, match=r"frames\[4\]\.x"):
                read()
    with pytest.raises(FormatError, match=r"frames\[4\]\.x"):
        module.read(tmp_path / "f")


def test_a_small_file_is_checked_whole_and_check_checks_a_large_one(module, path, cli, monkeypatch):
    raw = bytearray(path.read_bytes())
    raw[12 + 3 * ITEM_BYTES] ^= 1
    path.write_bytes(raw)
    with pytest.raises(FormatError, match=r"frames\[3\]\.head"):
        module.open(path)
    monkeypatch.setattr(formats, "SMALL_FILE", 0)
    module.open(path).close()
    (schema := path.with_name("even.yaml")).write_text(EVEN)
    assert "frames[3].head" in cli("check", path, "--schema", schema, status=1).output


@pytest.mark.usefixtures("large", "quiet")
def test_a_cut_list_is_refused_and_salvage_gives_the_whole_items_as_columns(module, path):
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(FormatError, match=r"frames\[5\]\.y"):
        module.open(path)
    with module.open(path, salvage=True) as file:
        assert np.array_equal(file.frames.y, columns()["y"][:5])
        assert (file.frames[5].x.tolist(), "frames[5].y" in file) == ([15, 16, 17], False)


EDITS = [
    "scale",
    "zero row",
    "item in place",
    "item array",
    "column",
    "single",
    "singles",
    "deep",
    "deeps",
    "look",
]


@settings(max_examples=150)
@given(st.lists(st.tuples(st.sampled_from(EDITS), st.integers(0, 5)), max_size=6))
def test_any_edits_are_seen_and_written_as_a_dict_of_arrays_has_them(module, tmp_path_factory, edits):
    path, model = tmp_path_factory.getbasetemp() / "edited", columns()
    path.write_bytes(even(model))
    with module.open(path) as file:
        frames = file.frames
        for value, (edit, k) in enumerate(edits, 50):
            match edit:
                case "scale":
                    frames.x *= 2
                    model["x"] *= 2
                case "zero row":
                    frames.x[k] = model["x"][k] = 0
                case "item in place":
                    frames[k].x[:] = model["x"][k] = value
                case "item array":
                    frames[k].x = model["x"][k] = np.full(3, value, "f4")
                case "column":
                    frames.x, model["x"] = model["x"] + 1, model["x"] + 1
                case "single":
                    frames[k].mark = model["mark"][k] = value
                case "singles":
                    frames.mark[k] = model["mark"][k] = value
                case "deep":
                    frames[k].head.time = model["time"][k] = value
                case "deeps":
                    frames.head.time += 1
                    model["time"] += 1
                case "look":
                    assert (frames[k].x.tolist(), frames[k].mark) == (
                        model["x"][k].tolist(),
                        model["mark"][k],
                    )
                    assert np.array_equal(file.read("frames.x"), model["x"])
        module.write(path.with_name("copy"), file)
        assert np.array_equal(frames.head.time, model["time"])
    assert path.with_name("copy").read_bytes() == even(model)


def test_an_array_that_is_held_stays_live_when_its_column_is_read(module, path, tmp_path):
    with module.open(path) as file:
        held = file.frames[1].x
        assert file.frames.x[1, 0] == 3
        held[0] = 99
        module.write(tmp_path / "copy", file)
    assert module.read(tmp_path / "copy").frames[1].x.tolist() == [99, 4, 5]


def test_what_read_gives_has_columns_too(compiled, tmp_path):
    module = compiled(START + "  n: i4\n  frames: {repeat: to_end, records: {x: 'f4[n]', y: 'i4[n]'}}\n")
    module.write(tmp_path / "f", {"frames": {"x": [[1, 2], [3, 4]], "y": [[5, 6], [7, 8]]}})
    frames = [record(np.array(x, "f4")) + record(i4(*y)) for x, y in (([1, 2], [5, 6]), ([3, 4], [7, 8]))]
    assert (tmp_path / "f").read_bytes() == record(i4(2)) + b"".join(frames)
    data = module.read(tmp_path / "f")
    data.frames.x *= 2
    assert data.frames[1].x.tolist() == [6, 8]
    data.frames[0].y = i4(0, 0)
    assert data.frames.y.tolist() == [[0, 0], [7, 8]]
    with pytest.raises(ValueError, match="read-only"):
        data.frames.y[0] = 1
    assert copy.deepcopy(data) == data


def test_items_of_one_size_but_two_shapes_make_no_column(compiled, tmp_path):
    module = compiled(START + "  items: {repeat: to_end, fields: {a: i4, b: i4, x: 'i4[a, b]'}}\n")
    (tmp_path / "f").write_bytes(record(i4(1, 2, 7, 8)) + record(i4(2, 1, 7, 8)))
    with module.open(tmp_path / "f") as file:
        assert file.items.a.tolist() == [1, 2]
        with pytest.raises(FormatError, match=r"\(1, 2\) at first, and \(2, 1\) in items\[1\]"):
            file["items.x"]


def test_an_item_by_its_name(compiled, tmp_path):
    module = compiled(UNEVEN)
    (tmp_path / "f").write_bytes(raw := uneven((b"A", [1]), (b"B-1", [2, 3]), (b"TWO", []), (b"TWO", [4])))
    assert module.parser().parse(raw)["items"]["B-1"].n == 2
    for whole in (module.open(tmp_path / "f"), module.read(tmp_path / "f")):
        assert (whole.items.A.x.tolist(), whole.items["B-1"].n) == ([1], 2)
        assert whole.items.name.tolist() == ["A", "B-1", "TWO", "TWO"]
        assert not hasattr(whole.items, "C")
        with pytest.raises(FormatError, match=r"2 items have this name.*items\[2\], items\[3\]"):
            whole.items["TWO"]


def test_an_edit_of_a_count_does_not_change_how_waiting_items_are_read(compiled, tmp_path):
    module = compiled(START + "  n: i4[2]\n  items: {repeat: 2, index: k, records: {x: 'i4[n[k]]'}}\n")
    (tmp_path / "f").write_bytes(record(i4(1, 2)) + record(i4(7)) + record(i4(8, 9)))
    with module.open(tmp_path / "f") as file:
        file.n[:] = 0
        assert file.items[1].x.tolist() == [8, 9]


def test_single_values_outlive_close_and_a_list_pickles(module, path):
    with module.open(path) as file:
        file.frames[2].x[0] = -1
        twin = pickle.loads(pickle.dumps(file))
    assert (file.frames[4].mark, file.frames[5].head.step) == (-4, 5)
    assert twin.frames.x[2:4, 0].tolist() == [-1, 9]


def test_an_item_that_is_not_read_takes_few_bytes(compiled, tmp_path):
    module = compiled(UNEVEN)
    (tmp_path / "f").write_bytes(uneven(*((b"A", [k] * (k % 7)) for k in range(5000))))
    module.open(tmp_path / "f").close()
    tracemalloc.start()
    with module.open(tmp_path / "f") as file:
        held, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert (held / len(file.items) < 50, file.items[4997].x.tolist()) == (True, [4997] * 6)


def test_items_in_subrecords_among_plain_ones(compiled, tmp_path):
    module, data = compiled(UNEVEN), {"items": [{"name": "A", "x": np.arange(n)} for n in (1, 9, 2, 5)]}
    module.write(tmp_path / "f", data, subrecord_length=24)
    assert struct.pack("<i", -24) in (tmp_path / "f").read_bytes()
    with module.open(tmp_path / "f") as file:
        assert [item.x.tolist() for item in file.items] == [list(range(n)) for n in (1, 9, 2, 5)]


@pytest.mark.parametrize("items", ["{type: 'l4[*]', repeat: to_end}", "{type: 'char[4][*]', repeat: to_end}"])
@pytest.mark.parametrize("source", ["read", "open"])
def test_ragged_logicals_and_text_keep_their_spelling(compiled, tmp_path, items, source):
    module = compiled(START + f"  rows: {items}\n")
    (tmp_path / "f").write_bytes(raw := record(i4(-1, 0, 7)) + record(b"a\0xy"))
    module.write(tmp_path / "copy", getattr(module, source)(tmp_path / "f"))
    assert (tmp_path / "copy").read_bytes() == raw


def test_single_texts_and_logicals_in_nested_lists_keep_their_spelling(compiled, tmp_path):
    inner = "{repeat: 2, index: j, switch: j, cases: {0: 'char[k + 2]', 1: l4}}"
    module = compiled(START + f"  rows: {{repeat: 2, index: k, switch: k < 5, cases: {{true: {inner}}}}}\n")
    (tmp_path / "f").write_bytes(raw := record(b"a\0") + record(i4(-1)) + record(b"b\0z") + record(i4(2)))
    data = module.read(tmp_path / "f")
    assert data.rows == [["a", True], ["b", True]]
    module.write(tmp_path / "copy", data)
    assert (tmp_path / "copy").read_bytes() == raw


@pytest.mark.parametrize("options", [{}, {"byte_order": "big"}, {"subrecord_length": 8}, {"marker_size": 0}])
def test_columns_are_written_as_their_items_are(compiled, tmp_path, options):
    module = compiled(
        "format: mine\nframing: [fortran, none]\nrecords:\n  n: i4\n  frames:\n    repeat: 7\n    index: k\n"
        "    records:\n      t: f8\n      tag: {type: 'char[3]', same_record: true}\n"
        "      x: f4[n, 2]\n      first: {type: i2, if: k < 2, default: 5}\n"
    )
    given = {"t": np.arange(7) / 2, "tag": np.array(list("abcdefg")), "x": np.arange(42.0).reshape(7, 3, 2)}
    module.write(tmp_path / "columns", {"frames": given}, **options)
    items = [{name: column[k] for name, column in given.items()} for k in range(7)]
    assert (tmp_path / "columns").read_bytes() == module.parser(**options).build(
        {"n": 3, "frames": [item | {"first": 5} for item in items]}
    )
    given["x"][6] = 1e300
    with pytest.raises(FormatError, match="does not fit f4"):
        module.write(tmp_path / "columns", {"frames": given}, **options)


@pytest.mark.parametrize("source", ["open", "read"])
@pytest.mark.parametrize("edit", ["none", "in place", "assigned", "column", "absent"])
def test_a_list_of_arrays_is_written_with_its_edits(compiled, tmp_path, source, edit):
    module = compiled(START + "  n: i4\n  frames: {repeat: to_end, records: {x: 'i4[n]', y: 'i4[n]'}}\n")
    x = np.arange(10, dtype="i4").reshape(5, 2)
    (tmp_path / "f").write_bytes(record(i4(2)) + b"".join(record(row) + record(i4(7, 8)) for row in x))
    whole = getattr(module, source)(tmp_path / "f")
    match edit:
        case "in place":
            whole.frames[3].x[1] = x[3, 1] = -1
        case "assigned":
            whole.frames[3].x = x[3] = i4(-1, -2)
        case "column":
            whole.frames.x *= 2
            x *= 2
        case "absent":
            whole.frames[3].y = None
            with pytest.raises(FormatError, match=r"frames\[3\]\.y: it is not given"):
                module.write(tmp_path / "copy", whole)
            return
    module.write(tmp_path / "copy", whole)
    assert (tmp_path / "copy").read_bytes() == record(i4(2)) + b"".join(
        record(row) + record(i4(7, 8)) for row in x
    )
