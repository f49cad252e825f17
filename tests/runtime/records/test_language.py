"""Each feature of the language, against bytes that are put together by hand, through both back ends."""

from functools import reduce
from operator import getitem

import numpy as np
import pytest

import formatkit
from formatkit import FormatError, FormatWarning
from formatkit.runtime.tree.paths import split_path
from support import ROOT, i4, record

START = "format: mine\nframing: fortran\n"


def f8(*values):
    return np.array(values, "f8")


def schema(name):
    return formatkit.compile(ROOT / "tests" / "schemas" / f"{name}.yaml")


@pytest.fixture(params=["numpy", "construct"])
def read(request, tmp_path):
    """Gives a function from a path within the file to its value, as a list or a number."""

    def run(module, raw):
        (tmp_path / "f").write_bytes(raw)
        if request.param == "construct":
            parsed = module.parser().parse(raw)
            assert module.parser().build(parsed) == raw
            return lambda path: np.asarray(reduce(getitem, split_path(path), parsed)).tolist()
        module.write(tmp_path / "copy", module.read(tmp_path / "f"))
        assert (tmp_path / "copy").read_bytes() == raw
        return lambda path: np.asarray(module.open(tmp_path / "f")[path]).tolist()

    return run


NESTED = record(i4(1, 2, 1)) + record(i4(0, 2)) + record(f8(0.5, 1.5)) + record(i4(1, 2)) + record(i4(3, 4))


def test_nested_loops_with_counts_from_earlier_records(read):
    value = read(schema("nested_loops"), NESTED)
    assert value("levels[0].cpus[0].count") == 0
    assert value("levels[0].cpus[1].centers") == [[0.5, 1.5]]
    assert value("levels[0].cpus[1].sons") == [[1, 2], [3, 4]]


def test_a_writer_works_out_nested_counts(tmp_path):
    cpus = [{}, {"centers": [[0.5, 1.5]], "sons": [[1, 2], [3, 4]]}]
    schema("nested_loops").write(tmp_path / "f", {"levels": [{"cpus": cpus}]})
    assert (tmp_path / "f").read_bytes() == NESTED


def test_a_body_chosen_by_a_tag(read):
    grid = record(i4(2, 0), b"LONG") + record(i4(1, 2)) + record(f8(7, 8)) + record(np.array([2**40]))
    note = record(i4(3, 2), b"x   ") + record(b"hi") + record(np.array([5], "i2"))
    value = read(schema("tagged"), grid + note)
    assert [value(f"events[{path}") for path in ("0].body.cells", "0].tail", "1].body", "1].tail")] == [
        [[7, 8]],
        2**40,
        "hi",
        5,
    ]


def test_a_tag_without_a_case_is_refused(read):
    with pytest.raises(FormatError, match="case"):
        read(schema("tagged"), record(i4(9, 0), b"x   ") + record(i4(1)))


def test_the_spelling_of_text_logicals_nans_and_padding_is_kept(read, compiled):
    module = compiled(
        START + "records:\n  a:\n    size: 32\n    fields: {s: 'char[6]', t: logical, u: 'l4[2]', x: f4}\n"
    )
    value = read(module, record(b"ab\0xyz", i4(-1, 0, 7, 0x7F800001), b"0123456789"))
    assert [value(f"a.{name}") for name in "stu"] == ["ab", True, [False, True]]


def test_latin_1_text_that_fills_its_field(read, compiled):
    module = compiled(START + "records:\n  n: i4\n  a: char[n]\n  b: char[3][1]\n")
    value = read(module, record(i4(3)) + record(b"S\xfcd") + record(b"\xe9t\xe9"))
    assert (value("a"), value("b")) == ("Süd", ["été"])


def test_size_arithmetic_does_not_overflow(read, compiled):
    module = compiled(
        START + "records:\n  n: i4[2]\n  total: {value: sum(n * 12)}\n  x: i4[total // 2400000000]\n"
    )
    value = read(module, record(i4(200_000_000, 200_000_000)) + record(i4(5, 6)))
    assert (value("total"), value("x")) == (4_800_000_000, [5, 6])


@pytest.mark.parametrize(
    "expression",
    [
        "a - (b - 2)",
        "-a ** 2",
        "(-a) ** 2",
        "a // -b",
        "a % b << 2 | 1",
        "1 < b < a",
        "not a == b",
        "3 >= a",
        "a in (1, 7)",
        "(a if b > 5 else b) * 2",
        "min(a, b) + abs(b - a)",
        "a / b",
        "(a > 1) == (b > 5)",
    ],
)
def test_expressions_mean_what_they_do_in_python(read, compiled, expression):
    module = compiled(START + f"records:\n  a: i4\n  b: i4\n  c:\n    value: '{expression}'\n")
    assert read(module, record(i4(7)) + record(i4(3)))("c") == eval(expression, {"a": 7, "b": 3})


@pytest.mark.parametrize(
    ("entries", "raw", "message"),
    [
        ("n: i4\n  x: i4[4 // n]", record(i4(0)) + record(), "arithmetic"),
        ("n: i4\n  x: i4[n]", record(i4(-1)) + record(), "shape"),
        ("n: {type: i4, equals: 3}", record(i4(4)), "n == 3"),
        ("a: i4[*]\n  b: i4[*]\n  c: {value: a + b}", record(i4(1, 2)) + record(i4(1, 2, 3)), "pair up"),
        ("n: i4\n  x: {type: i4, repeat: n}", record(i4(1)) + record(i4(5)) + record(i4(6)), "bytes"),
        ("n: i4\n  x: {type: 'i4[*]', repeat: n}", record(i4(2**31 - 1)) + record(), "at most|ends"),
    ],
)
def test_values_that_break_the_schema_are_refused(read, compiled, entries, raw, message):
    with pytest.raises(FormatError, match=message):
        read(compiled(START + f"records:\n  {entries}\n"), raw)


def test_records_that_the_schema_lacks_are_kept(read, compiled, recwarn):
    assert read(compiled(START + "records:\n  n: i4\n"), record(i4(1)) + record(b"more"))("n") == 1
    assert all(warning.category is FormatWarning for warning in recwarn)


def test_two_dialects_that_fit_are_not_guessed_between(compiled, tmp_path):
    module = compiled(START + "records:\n  x: real[*]\n")
    (tmp_path / "f").write_bytes(record(f8(1, 2)))
    with pytest.raises(FormatError, match="pass real='f4' or real='f8'"):
        module.open(tmp_path / "f")
    assert module.read(tmp_path / "f", real="f8").x.tolist() == [1, 2]


def test_subrecords_as_gfortran_splits_them(compiled, tmp_path):
    module, values = compiled(START + "records:\n  x: i4[10]\n"), i4(*range(10))
    module.write(tmp_path / "f", {"x": values}, subrecord_length=16)
    assert np.fromfile(tmp_path / "f", "i4").tolist() == [
        -16,
        0,
        1,
        2,
        3,
        16,
        -16,
        4,
        5,
        6,
        7,
        -16,
        8,
        8,
        9,
        -8,
    ]
