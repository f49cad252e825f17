"""Arrays in files beside a Tipsy snapshot."""

import struct

import numpy as np
import pytest

import formatkit
from formatkit import FormatError, FormatWarning
from formatkit.runtime.datasets import extras
from formatkit_formats import tipsy


@pytest.fixture
def beside(tmp_path):
    """Puts a file beside a snapshot of 2 gas and 3 dark particles, and opens the snapshot."""
    path = tmp_path / "run.001"
    path.write_bytes(
        struct.pack(">d6I", 0, 5, 3, 2, 3, 0, 0) + np.arange(2 * 12 + 3 * 9, dtype=">f4").tobytes()
    )

    def put(suffix, raw):
        (tmp_path / f"run.001.{suffix}").write_bytes(raw)
        return formatkit.open(path)

    return put


def binary(values, dtype):
    return struct.pack(f"{dtype[0]}I", 5) + np.array(values, dtype).tobytes()


@pytest.mark.parametrize("dtype", [">i4", "<i4", ">i8", ">f4", "<f8"])
def test_binary_values_keep_their_kind(beside, dtype):
    dark = beside("my.mark", binary([0, 1, -1, 70000, 3], dtype)).dark
    assert dark.my_mark.tolist() == [-1, 70000, 3] and dark.my_mark.dtype == dtype[1:]


def test_large_ids_are_exact_and_can_be_selected(beside):
    snap = beside("iord", b"5\n1\n2\n9007199254740993\n1.0D+01\n5\n")
    assert snap.dark.id.tolist() == [2**53 + 1, 10, 5]
    assert snap.select("dark", ["mass"], ids=[10])["mass"].tolist() == [33]


@pytest.mark.parametrize("stretch", [7, 1 << 20])
def test_text_as_people_save_it(beside, monkeypatch, stretch):
    monkeypatch.setattr(extras, "SCRATCH_BYTES", stretch)
    text = "\ufeff5 2 0\r\n" + "\r\n".join(f"{k}.5d0" for k in range(15)) + "\r\n\r\n"
    assert beside("acc", text.encode()).gas.acc.tolist() == [[0.5, 5.5, 10.5], [1.5, 6.5, 11.5]]


@pytest.mark.parametrize(
    "raw",
    [
        b"4\n1\n2\n3\n4\n",
        b"5\n1\n2\n",
        b"5\n1\n2\nx\n4\n5",
        b"5\n1\n2\n9007199254740993\n4\n5",
        binary([1] * 4, ">f4"),
        b"",
    ],
)
def test_a_bad_array_spoils_only_itself(beside, raw):
    snap = beside("HI", raw)
    with pytest.raises(FormatError, match=r"run\.001\.HI"):
        snap.dark.HI  # noqa: B018
    assert snap.dark.mass.tolist() == [24, 33, 42]


def test_they_are_read_and_described_but_not_written(beside, tmp_path):
    snap = beside("iord", binary(range(5), ">i4"))
    assert ("gas.iord", "id") in [(field.path, field.role) for field in formatkit.fields(snap)]
    data = tipsy.read(tmp_path / "run.001")
    assert data.dark.iord.tolist() == [2, 3, 4]
    with pytest.warns(FormatWarning, match="iord came from files beside"):
        tipsy.write(tmp_path / "copy", data)
    assert (tmp_path / "copy").read_bytes() == (tmp_path / "run.001").read_bytes()


def test_doubles_give_single_precision_scalars_unless_asked(tmp_path):
    dark = {
        "mass": np.ones(1),
        "pos": np.ones((1, 3)),
        "vel": np.ones((1, 3)),
        "eps": np.ones(1),
        "phi": np.ones(1),
    }
    tipsy.write(tmp_path / "usual", {"dark": dark})
    tipsy.write(tmp_path / "double", {"dark": dark}, scalar="f8")
    assert [(tmp_path / name).stat().st_size for name in ("usual", "double")] == [32 + 60, 32 + 72]


def test_other_programs_files_are_no_arrays(beside):
    beside("AHF_halos", b"#ID(1) hostHalo(2)\n0 -1\n")
    snap = beside("HI", binary(range(5), ">f4"))
    assert set(snap.dark.keys()) & {"HI", "AHF_halos"} == {"HI"}


def test_writing_names_older_arrays_that_the_new_file_would_take(beside, tmp_path):
    data = tipsy.read(beside("param", b"dKpcUnit = 1\n").files[0])
    (tmp_path / "out.iord").write_bytes(binary(range(5), ">i4"))
    (tmp_path / "out.log").write_text("a log")
    with pytest.warns(FormatWarning, match=r"out\.iord were not written with it"):
        tipsy.write(tmp_path / "out", data)


@pytest.mark.parametrize(
    "raw", [b"5.000000000000000000e+00\n1\n2\n3\n4\n2.5e-100\n", b"5.0\n1 2 3\n4 0.25-099\r\n\x1a"]
)
def test_text_from_savetxt_and_from_fortran(beside, raw):
    assert beside("HI", raw).dark.HI.tolist() == [3, 4, 2.5e-100]


@pytest.mark.parametrize(
    ("raw", "words"),
    [(b"5\n" + b"1 2 3\n" * 5, "three values in a line"), (("5\n" * 6).encode("utf-16"), "UTF-16")],
)
def test_text_that_cannot_be_taken_as_it_is_says_why(beside, raw, words):
    with pytest.raises(FormatError, match=words):
        beside("acc", raw).dark["acc"]
