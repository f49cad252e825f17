"""The keys that say where a field lies and ends, against bytes that are put together by hand."""

import struct

import numpy as np
import pytest

import formatkit
from formatkit import FormatError, FormatWarning
from formatkit.runtime.tree.paths import split_path
from support import ROOT, i4, record

FRAMED, PLAIN = "format: mine\nframing: fortran\nrecords:\n", "format: mine\nframing: none\nfields:\n"


def schema(name):
    return formatkit.compile(ROOT / "tests" / "schemas" / f"{name}.yaml")


@pytest.fixture(params=["numpy", "construct"])
def read(request, tmp_path):
    """Checks that the bytes come back, and gives a function from paths to their values."""

    def run(module, raw, **dialect):
        (tmp_path / "f").write_bytes(raw)
        if request.param == "numpy":
            module.write(tmp_path / "copy", module.read(tmp_path / "f"))
            assert (tmp_path / "copy").read_bytes() == raw
            whole = module.open(tmp_path / "f")
        else:
            whole = module.parser(**dialect).parse(raw)
            assert module.parser(**dialect).build(whole) == raw

        def value(path):
            here = whole
            for step in split_path(path):
                here = here[step] if hasattr(here, "__getitem__") else getattr(here, step)
            return np.asarray(here).tolist()

        return lambda *paths: list(map(value, paths))

    return run


@pytest.fixture
def written(tmp_path):
    def run(module, data, **options):
        module.write(tmp_path / "out", data, **options)
        return (tmp_path / "out").read_bytes()

    return run


def test_text_that_tells_its_own_length(read, compiled):
    module = compiled(
        PLAIN + "  a: {type: 'char[*]', until: 0}\n  b: {type: 'char[*]', prefix: u2}\n"
        "  c: {type: 'char[*][2]', until: 10}\n  d: {type: 'i2[*]', until: -1}\n"
    )
    raw = b"S\xfcd \0" + b"\x03\0a\0b" + b"one\n\n" + struct.pack("<3h", 5, 0, -1)
    assert read(module, raw)("a", "b", "c[0]", "c[1]", "d") == ["Süd ", "a\0b", "one", "", [5, 0]]
    with pytest.raises(FormatError, match="ends"):
        read(module, b"no end\1" * 99)


@pytest.mark.parametrize(
    ("entry", "value", "message"),
    [
        ("{type: 'char[*]', until: 0}", "a\0b", "holds a 0"),
        ("{type: 'char[*]', prefix: u1}", "a" * 256, "too long"),
        ("int_text[2]", 100, "does not fit 2 characters"),
        ("{type: u1, bits: {a: 2, b: 6}}", {"a": 4}, "4 does not fit its 2 bits"),
        ("{type: u1, bits: {a: 2, b: 6}}", {"a": -1}, "does not fit"),
    ],
)
def test_a_value_that_would_not_come_back_is_refused(compiled, written, entry, value, message):
    with pytest.raises(FormatError, match=message):
        written(compiled(PLAIN + f"  x: {entry}\n"), {"x": value})


def test_numbers_in_text(read, compiled, written):
    module = compiled(PLAIN + "  n: int_text[4]\n  x: real_text[8][n]\n")
    assert read(module, b"+04 " + b" 1.5D+02-.25    1.0-100 " + b" " * 8)("n", "x") == [
        4,
        [150, -0.25, 1e-100, 0],
    ]
    assert written(module, {"x": [0.5, -3]}) == b"   2     0.5    -3.0"
    with pytest.warns(FormatWarning, match="stored as 0.3333333"):
        assert written(module, {"x": [1 / 3]}) == b"   1.3333333"
    with pytest.raises(FormatError, match=r"x.*1_0' is not a number"):
        read(module, b"   1     1_0")


def test_bits_count_from_the_lowest(read, compiled, written):
    module = compiled(
        PLAIN + "  f: {type: u2, bits: {n: 2, on: 1, rest: 13}}\n  g: {type: 'u1[f.n]', bits: {a: 4, b: 4}}\n"
    )
    raw = struct.pack("<H2B", 0b1011_1_10, 0x21, 0xF3)
    assert read(module, raw, byte_order="little")("f.on", "f.rest", "g.a", "g.b") == [1, 11, [1, 3], [2, 15]]
    assert written(module, {"f": {"on": 1, "rest": 11}, "g": {"a": [1, 3], "b": [2, 15]}}) == raw


def test_alignment_counts_from_the_record_and_keeps_its_bytes(read, compiled, written):
    module = compiled(FRAMED + "  n: u1\n  r: {fields: {a: u1, b: {type: f8, align: 8}}}\n")
    assert read(module, record(b"\1") + record(b"\2garbage", np.array([0.5])))("r.b") == [0.5]
    assert written(module, {"r": {"a": 2, "b": 0.5}}) == record(b"\0") + record(
        b"\2" + bytes(7), np.array([0.5])
    )


POINTERS = b"PTRS" + struct.pack("<IH4sIB4sIB", 40, 2, b"A   ", 30, 2, b"B   ", 34, 1) + b"??"
POINTERS += struct.pack("<2i", 7, 8) + b"!!" + struct.pack("<hIhI", 1, 46, 2, 0) + b"tail"


def test_fields_at_offsets_may_share_bytes_and_leave_gaps(read):
    value = read(schema("pointers"), POINTERS)
    assert value("entries.A.values", "entries.B.values", "page.following.number") == [[7, 8], [8], 2]


@pytest.mark.parametrize(("target", "message"), [(40, "circle"), (46, "circle"), (900, "offset is 900")])
def test_offsets_that_lead_in_a_circle_or_out_of_the_file_are_refused(read, target, message):
    with pytest.raises(FormatError, match=message):
        read(schema("pointers"), POINTERS[:48] + struct.pack("<I", target))


def test_a_writer_chooses_offsets_that_are_not_given(written):
    data = {"entries": [{"name": "A", "values": [7]}], "page": {"number": 1, "following": {"number": 2}}}
    head = b"PTRS" + struct.pack("<IH4sIB5x", 32, 1, b"A   ", 24, 1)
    assert written(schema("pointers"), data) == head + struct.pack("<i4xhI2xhI", 7, 1, 40, 2, 0)


def test_a_field_that_no_longer_fits_moves_to_the_end(tmp_path, written):
    (tmp_path / "f").write_bytes(POINTERS)
    data = schema("pointers").read(tmp_path / "f")
    data.entries.B.values[0] = 9
    assert (
        written(schema("pointers"), data)
        == POINTERS[:23] + i4(56).tobytes() + POINTERS[27:] + i4(9).tobytes()
    )


def test_a_field_that_would_overwrite_another_is_refused(written):
    with pytest.raises(FormatError, match=r"page.*overwrite the fields that have no offset"):
        written(schema("pointers"), {"first": 2, "page": {"number": 1}})


def test_a_type_within_itself_goes_only_to_its_depth(read, compiled, written):
    module = compiled(PLAIN + "  t: tree\ntypes:\n  tree: {depth: 3, fields: {n: u1, inner: 'tree[n]'}}\n")
    assert read(module, b"\2\1\0\0")("t.inner[0].n", "t.inner[1].n") == [1, 0]
    with pytest.raises(FormatError, match="more than 3 deep"):
        read(module, b"\1" * 5000)
    with pytest.raises(FormatError, match="more than 3 deep"):
        written(module, {"t": {"inner": [{"inner": [{"inner": [{}]}]}]}})


def test_an_array_over_records_a_shared_record_and_a_list_that_ends_itself(read, written):
    grid = np.arange(6.0).reshape(3, 2)
    raw = record(i4(3), np.array([2], "i2"), i4(2), b"hi") + record(grid[:2]) + record(grid[2:])
    raw += record(i4(1, 0)) + record(i4(1)) + record(b"S2x") + record(i4(5, 6)) + record(b"END")
    raw += record(np.array([4, 4], "i2")) + record(b"abc") + record(b"def") + record(np.array([9]))
    value = read(schema("chunked"), raw)
    assert value("note", "grid", "steps.S2x.body", "size", "last") == ["hi", grid.tolist(), [5, 6], 2, 9]
    data = {
        "most": 2,
        "note": "hi",
        "grid": grid,
        "flags": [1, 0, 1],
        "steps": [{"kind": "S2x", "body": [5, 6]}],
    }
    assert (
        written(
            schema("chunked"), data | {"line": [4, 4], "spare": [[97, 98, 99], [100, 101, 102]], "last": 9}
        )
        == raw
    )


def test_a_record_of_the_wrong_length_in_a_spread_array_is_refused(read, compiled):
    module = compiled(FRAMED + "  x: {type: 'i4[5]', per_record: 2}\n")
    with pytest.raises(FormatError, match="holds 12 bytes, expected 8"):
        read(module, record(i4(1, 2)) + record(i4(3, 4, 5)))


def test_bytes_that_trail(read, compiled):
    anything, zeros = (compiled(FRAMED + f"  n: i4\ntrailing: {rule}\n", f"s{rule}") for rule in ("any", 16))
    assert read(anything, record(i4(7)) + b"left")("n") == read(zeros, record(i4(7)) + bytes(4))("n") == [7]
    for tail in (b"\0\0\0\1", bytes(3)):
        with pytest.raises(FormatError):
            read(zeros, record(i4(7)) + tail)


def test_markers_or_none_are_detected_in_the_one_byte_order(compiled, tmp_path, written):
    module = compiled(
        "format: mine\nframing: [fortran, none]\nbyte_order: [big]\nrecords: {n: i4, x: 'i2[n]'}\n"
    )
    for size, raw in ((0, b"\0\0\0\1\0\7"), (4, record(i4(1), order=">") + record(b"\0\7", order=">"))):
        assert written(module, {"x": [7]}, marker_size=size) == raw
        with module.open(tmp_path / "out") as file:
            assert (file.dialect["marker_size"], file.x.tolist()) == (size, [7])
    with pytest.raises(ValueError, match="byte_order must be one of 'big'"):
        written(module, {"x": [7]}, byte_order="little")


@pytest.mark.parametrize("type", ["f2", "f4", "f8", "real"])
def test_a_constant_is_compared_in_the_fields_own_precision(read, compiled, type):
    module = compiled(
        FRAMED + f"  a: {{type: {type}, equals: 0.1}}\n  b: {{type: {type}, valid: [b <= 0.1, 0.1 <= b]}}\n"
        "  c: {value: a}\n  d: {type: i4, if: 'c in (0.1, 2)'}\n"
    )
    tenth = np.array([0.1], type.replace("real", "f4"))
    assert read(module, record(tenth) * 2 + record(i4(5)))("d") == [5]
    with pytest.raises(FormatError, match=r"a == 0\.1"):
        read(module, record(np.nextafter(tenth, tenth + 1)) * 2)


def test_integers_that_a_real_would_round_get_a_wider_type_or_a_warning(compiled, written):
    assert written(compiled(FRAMED + "  x: real[1]\n"), {"x": [2**24 + 1]}) == record(np.array([2.0**24 + 1]))
    for entry, value in (
        ("f4", 2**24 + 1),
        ("f8[1]", np.array([2**53 + 1])),
        ("f8[1]", np.array([2**64 - 1], "u8")),
    ):
        with pytest.warns(FormatWarning, match=f"x: {np.ravel(value)[0]} is stored as"):
            written(compiled(FRAMED + f"  x: {entry}\n", entry[:2]), {"x": value})


@pytest.mark.parametrize(
    ("typed", "hint"),
    [
        ("real*4", "Write f4."),
        ("INTEGER(kind=8)", "Write i8."),
        ("complex(8)", "Write c16."),
        ("real(real64)", "Write f8."),
        ("double precision", "Write f8."),
        ("character(len=80)", "Write char[80]."),
        ("f4(3,n)", "Write f4[n, 3]."),
        ("real*8(2, n)", "Write f8[n, 2]."),
        ("uint32_t", "Write u4."),
        ("np.float32", "Write f4."),
        ("S8", "Write char[8]."),
        ("<i4", "`byte_order`"),
        (">f4", "`byte_order`"),
        ("{type: >f8}", "`byte_order`"),
        ("\u201cf4[n]\u201d", "curly quote"),
        ("{type: \u2018f4[n]\u2019}", "curly quote"),
        ("{type: i4, if: n == \u2018a\u2019}", "curly quote"),
    ],
)
def test_a_type_in_another_spelling_gets_its_translation(compiled, typed, hint):
    with pytest.raises(formatkit.SchemaError) as caught:
        compiled(FRAMED + f"  n: i4\n  x: {typed}\n")
    assert hint in str(caught.value)


def test_a_users_own_names_outrank_the_newer_words(read, compiled):
    module = compiled(
        FRAMED + "  while_fits: i4\n  root: {type: i4, repeat: while_fits}\n  t: int_text\n"
        "  s: {switch: t.key, cases: {'a?': i4, default: none}}\n"
        "types:\n  int_text: {fields: {key: 'char[2]'}}\n"
    )
    assert read(module, record(i4(1)) + record(i4(5)) + record(b"ab"))("root", "t.key") == [[5], "ab"]


@pytest.mark.parametrize("real", ["f4", "f8"])
def test_salvage_without_markers_goes_by_the_values_and_says_what_it_assumed(compiled, tmp_path, real):
    module = compiled(PLAIN + "  magic: {type: u4, equals: 7}\n  x: real[200]\n  y: real[2000]\n")
    values = np.random.default_rng(0).normal(size=600).astype(real)
    (tmp_path / "f").write_bytes(i4(7).tobytes() + values.tobytes())
    with pytest.warns(FormatWarning) as heard:
        assert np.array_equal(module.read(tmp_path / "f", salvage=True).x, values[:200])
    assert any(f"read with real='{real}'" in str(warning.message) for warning in heard)


@pytest.mark.usefixtures("quiet")
def test_salvage_leaves_out_a_field_that_failed_its_check(compiled, tmp_path):
    module = compiled(FRAMED + "  n: i4\n  x: {type: 'i4[n]', valid: all(x > 0)}\n")
    (tmp_path / "f").write_bytes(record(i4(2)) + record(i4(1, -1)))
    assert list(module.open(tmp_path / "f", salvage=True)) == ["n"]
