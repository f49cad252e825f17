"""Records past 2 and 4 GiB, in sparse files, and sets of many parts."""

import os
import struct
import sys

import numpy as np
import pytest

import formatkit
from formatkit import FormatError
from formatkit.runtime.arrays.columns import Constant
from formatkit_formats import gadget2, tipsy
from support import gadget_header, i4, info_entry, labelled, particles, python, record

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs sparse files and ulimit")

LONGEST = 2_147_483_639
LAST = np.array([1.5, 2.5, 3.5], "f4")
MASSES = (0, 1.0, 0, 0, 0, 0)


def markers(length, split):
    """Each piece's leading marker, length and trailing marker."""
    if not split:
        return [(length, length, length)]
    sizes = [min(LONGEST, length - start) for start in range(0, length, LONGEST)]
    return [
        (size if k == len(sizes) - 1 else -size, size, -size if k else size) for k, size in enumerate(sizes)
    ]


def hollow_record(file, length, split, ending=b""):
    for leading, size, trailing in markers(length, split):
        file.write(struct.pack("<I", leading % 2**32))
        file.seek(size, os.SEEK_CUR)
        file.write(struct.pack("<I", trailing % 2**32))
    file.seek(-4 - len(ending), os.SEEK_CUR)
    file.write(ending)
    file.seek(0, os.SEEK_END)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("rows", [200_000_000, 400_000_000, 600_000_000])
def test_long_records_are_read_in_both_conventions(tmp_path, rows, split):
    with (tmp_path / "s").open("wb") as file:
        file.write(record(gadget_header([0, rows], MASSES)))
        for ending in (LAST, LAST * 2):
            hollow_record(file, 12 * rows, split, ending.tobytes())
    with formatkit.open(tmp_path / "s") as snap:
        assert snap.read("halo.pos", slice(-1, None)).tolist() == [LAST.tolist()]
        assert snap.view("vel")[rows - 1].tolist() == (LAST * 2).tolist()


@pytest.mark.parametrize("split", [False, True])
def test_long_records_are_written_in_both_conventions(tmp_path, monkeypatch, quiet, split):
    rows, pwrite = 400_000_000, os.pwrite
    # Leaving the large runs of zeros out keeps the file sparse.
    monkeypatch.delattr(os, "posix_fallocate")
    monkeypatch.setattr(
        os, "pwrite", lambda fd, data, at: len(data) if len(data) > 4096 else pwrite(fd, data, at)
    )
    halo = {"pos": Constant(np.float32(0), (rows, 3)), "mass": 1.0}
    gadget2.write(tmp_path / "s", {"halo": halo}, subrecord_length=LONGEST * split)
    with (tmp_path / "s").open("rb") as file:
        file.seek(264)
        for leading, size, trailing in markers(12 * rows, split):
            assert struct.unpack("<I", file.read(4))[0] == leading % 2**32
            file.seek(size, os.SEEK_CUR)
            assert struct.unpack("<I", file.read(4))[0] == trailing % 2**32
        assert not file.read()


def test_totals_past_32_bits_get_a_high_word():
    from formatkit_formats.gadget2._writer import _totals

    found = _totals(np.array([0, 3 * 2**32 + 7], object))
    assert (found["nall"].tolist(), found["nall_high_word"].tolist()) == ([0, 7], [0, 3])


def test_subfind_offsets_that_wrap(tmp_path):
    info = b"".join(info_entry(label, "LONG", 1, k) for label, k in (("GLEN", 0), ("GOFF", 0), ("PID", 2)))
    groups = [([3 * 2**30], [0]), ([2**31 - 2, 2], [3 * 2**30, (5 * 2**30 - 2) % 2**32])]
    for part, (ids, (lengths, offsets)) in enumerate(zip((3 * 2**30, 2**31), groups, strict=True)):
        with (tmp_path / f"sub_001.{part}").open("wb") as file:
            file.write(labelled("HEAD", gadget_header([len(lengths), 0, ids], nall=[0] * 6, files=2)))
            file.write(labelled("INFO", info) + labelled("GLEN", np.array(lengths, "u4")))
            file.write(labelled("GOFF", np.array(offsets, "u4")) + record(b"PID ", i4(8)))
            hollow_record(file, 4 * ids, False, i4(70 + part, 80 + part).tobytes())
    assert formatkit.open(tmp_path / "sub_001").fof.members[2].tolist() == [71, 81]


def test_tipsy_counts_past_32_bits(tmp_path):
    with (tmp_path / "t").open("wb") as file:
        file.write(struct.pack(">d6I", 1.0, 2, 3, 0, 2, 0, 1 + (1 << 16)))
        file.seek(36 * (2**32 + 1), os.SEEK_CUR)
        file.write(np.arange(9, dtype=">f4").tobytes())
    with tipsy.open(tmp_path / "t") as snap:
        assert (len(snap.dark), snap.read("dark.pos", [-1]).tolist()) == (2**32 + 2, [[1, 2, 3]])


@pytest.mark.slow
def test_5000_parts_read_with_256_descriptors(tmp_path):
    halo = particles(5000)
    for k in range(5000):
        header = gadget_header([0, 1], MASSES, nall=[0, 5000], files=5000)
        (tmp_path / f"s.{k}").write_bytes(
            record(header) + b"".join(record(halo[n][k : k + 1]) for n in ("pos", "vel", "id"))
        )
    code = """
import resource, sys, formatkit
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
print(formatkit.open(sys.argv[1]).halo.id.tolist() == list(range(1, 5001)))
"""
    assert python(code, tmp_path / "s").strip() == "True"


def test_too_many_parts_are_refused_at_once(tmp_path):
    (tmp_path / "s.0").write_bytes(record(gadget_header([0, 1], MASSES, files=100_001)) + record(LAST))
    with pytest.raises(FormatError, match="claims 100001 parts, and the limit is 100000"):
        formatkit.open(tmp_path / "s")
