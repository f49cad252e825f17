"""Lists of many items, in formats of other fields.

The trajectory is a DCD file of 20,000 frames of 1,000 atoms (241 MB), and its limit is `numpy.fromfile`
of the whole file. The list of unequal items has 20,000 records of a count, each followed by a record of up
to 200 reals, under a user's schema; its limit is a loop of `read`, `struct.unpack` and `numpy.frombuffer`.
The Eclipse file has 20 report steps of 5 arrays of 200,000 cells and 20 small ones (96 MB), and its limit is
`numpy.fromfile`. Opening is part of every time. Run these jobs alone with
`python benchmarks/run.py --only other_fields_jobs`.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
from harness import Array, Job, Work, checksum

TITLE = "Other fields"
FRAMES, ATOMS, CHOSEN = 20_000, 1_000, 12_345
ITEMS = 20_000
STEPS, CELLS = 20, 200_000
SCHEMA = """\
format: unequal
framing: fortran
records:
  items:
    repeat: to_end
    records: {n: i4, x: "f8[n]"}
"""


def _record(payload: bytes, order: str = "<") -> bytes:
    marker = struct.pack(f"{order}i", len(payload))
    return marker + payload + marker


def _frame(number: int) -> Array:
    return (np.arange(3 * ATOMS, dtype="f4") / 64 + np.float32(number)).reshape(3, ATOMS)


def _write_trajectory(path: Path) -> None:
    header = struct.pack("<4s9if10i", b"CORD", FRAMES, 0, 1, *[0] * 6, 0.02, 1, *[0] * 8, 24)
    title, cell = struct.pack("<i80s", 1, b"A test"), _record(struct.pack("<6d", 30, 90, 30, 90, 90, 30))
    with path.open("wb") as file:
        file.write(_record(header) + _record(title) + _record(struct.pack("<i", ATOMS)))
        for number in range(FRAMES):
            file.write(cell + b"".join(_record(axis.tobytes()) for axis in _frame(number)))


def _whole_file(path: Path) -> Work:
    return lambda: np.fromfile(path, "u1")


def _all_frames(path: Path) -> Work:
    from formatkit_formats import dcd

    def work() -> list[Array]:
        with dcd.open(path) as run:
            return [run.frames.x, run.frames.y, run.frames.z]

    return work


def _one_frame(path: Path) -> Work:
    from formatkit_formats import dcd

    def work() -> list[Array]:
        with dcd.open(path) as run:
            frame = run.frames[CHOSEN]
            return [frame.x, frame.y, frame.z]

    return work


def _all_by_mdanalysis(path: Path) -> Work:
    from MDAnalysis.lib.formats.libdcd import DCDFile

    def work() -> list[Array]:
        with DCDFile(str(path)) as run:
            return [run.readframes().xyz]

    return work


def _one_by_mdanalysis(path: Path) -> Work:
    from MDAnalysis.lib.formats.libdcd import DCDFile

    def work() -> list[Array]:
        with DCDFile(str(path)) as run:
            run.seek(CHOSEN)
            return [run.read().xyz]

    return work


def _unequal() -> Iterator[Array]:
    random = np.random.default_rng(0)
    return (random.random(length) for length in random.integers(1, 200, ITEMS))


def _write_unequal(path: Path) -> None:
    path.write_bytes(b"".join(_record(struct.pack("<i", len(x))) + _record(x.tobytes()) for x in _unequal()))


def _bare_loop(path: Path) -> Work:
    def work() -> list[Array]:
        found = []
        with path.open("rb") as file:
            while head := file.read(16):
                count = struct.unpack("<4i", head)[1]
                found.append(np.frombuffer(file.read(8 * count + 4), "<f8", count))
        return found

    return work


def _each_item(path: Path) -> Work:
    import formatkit

    (schema := path.with_name("unequal.yaml")).write_text(SCHEMA)
    module = formatkit.compile(schema)

    def work() -> list[Array]:
        with module.open(path) as file:
            return [item.x for item in file.items]

    return work


def _keywords() -> Iterator[tuple[str, Array]]:
    for step in range(STEPS):
        yield from ((f"HEAD{k}", np.arange(400, dtype="i4") + step) for k in range(20))
        for k, dtype in enumerate(("f4", "f4", "f4", "f8", "i4")):
            yield f"CELL{k}", np.arange(CELLS, dtype=dtype) + step


def _write_restart(path: Path) -> None:
    with path.open("wb") as file:
        for name, values in _keywords():
            kind = {"i4": b"INTE", "f4": b"REAL", "f8": b"DOUB"}[values.dtype.str[1:]]
            file.write(_record(struct.pack(">8si4s", name.ljust(8).encode(), len(values), kind), ">"))
            stored = values.astype(values.dtype.newbyteorder(">"))
            file.writelines(_record(stored[k : k + 1000].tobytes(), ">") for k in range(0, len(stored), 1000))


def _all_keywords(path: Path) -> Work:
    from formatkit_formats import eclipse

    def work() -> list[Array]:
        with eclipse.open(path) as file:
            return [np.asarray(keyword.values) for keyword in file.keywords]

    return work


def _all_by_resfo(path: Path) -> Work:
    import resfo

    return lambda: [values for _, values in resfo.read(path)]


@cache
def _of_all_frames(_: Path) -> int:
    return sum(checksum(_frame(number)) for number in range(FRAMES))


JOBS = [
    Job(
        "x, y and z of all frames",
        "trajectory.dcd",
        _write_trajectory,
        {"limit": _whole_file, "formatkit": _all_frames, "MDAnalysis": _all_by_mdanalysis},
        expected=_of_all_frames,
        goal=1.5,
        unchecked=("limit",),
    ),
    Job(
        "One frame of them",
        "trajectory.dcd",
        _write_trajectory,
        {"limit": _whole_file, "formatkit": _one_frame, "MDAnalysis": _one_by_mdanalysis},
        expected=lambda _: checksum(_frame(CHOSEN)),
        goal=0.05,
        unchecked=("limit",),
    ),
    Job(
        "20,000 items of unequal size, each with its array",
        "unequal.bin",
        _write_unequal,
        {"limit": _bare_loop, "formatkit": _each_item},
        expected=lambda _: checksum(*_unequal()),
        goal=8,
        memory=1 << 28,
    ),
    Job(
        "Every array of an Eclipse restart file",
        "restart.UNRST",
        _write_restart,
        {"limit": _whole_file, "formatkit": _all_keywords, "resfo": _all_by_resfo},
        expected=lambda _: checksum(*(values for _, values in _keywords())),
        unchecked=("limit",),
        memory=1 << 29,
    ),
]
