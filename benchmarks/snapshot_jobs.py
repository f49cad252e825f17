"""Opening, reading and writing whole snapshots.

The snapshot is in GADGET format 2, with 16 million particles (516 MB). POS, VEL and ID take 427 MiB. "Cold
cache" means that the guest's pages were dropped; the host may still have held them. yt is timed with its
index already built.

| Job | Limit |
|---|---|
| Whole blocks; a sphere | `preadv` of POS, VEL and ID from two threads, straight into the arrays |
| Stars | One `preadv` of just those bytes |
| Header | `open`, `pread` and `struct.unpack` |
| New process | `python -c "import numpy"` |
| Writing | `ndarray.tofile` |
| Small records | One structured `np.fromfile`, with the markers checked |
| SNAP, ASOHF, construct | One `np.fromfile` of the whole file |
| Parts | `open`, and a `pread` of each marker |
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import contenders
import files
from files import HALOES, ROWS, Snapshot
from harness import Job, Work

TITLE = "Whole files"
PEERS = ("scipy", "g3read", "pynbody", "yt")
_UNCHECKED = ("header", "open set", "open frames")
_BARE_BYTES = ("write", "snap", "asohf", "construct", "sphere")
_START = "import sys; path = sys.argv[1]; "


def job(
    title: str,
    work: str,
    like: Snapshot,
    goal: float | None = None,
    peers: tuple[str, ...] = (),
    build: Callable[[Path, int], None] | None = None,
) -> Job:
    """`like` is the file, but for its folder."""

    def contender(reader: str, path: Path) -> Work:
        task = {"sphere": "blocks", "stars, opened": "stars"}.get(work, work) if reader == "limit" else work
        made: Work = getattr(contenders, reader)(task, like._replace(path=path))
        return made

    def expected(_: Path) -> int:
        rows = like.rows
        return (
            3 * rows * (rows + 1) // 2 if work == "haloes" else files.expected(_SUMMED.get(work, "all"), rows)
        )

    readers = ("limit", "formatkit", *peers) if work != "open frames" else ("formatkit",)
    return Job(
        title,
        like.path.name,
        lambda path: build(path, like.rows) if build else files.write_snapshot(like._replace(path=path)),
        {reader: partial(contender, reader) for reader in readers},
        expected=None if work in _UNCHECKED else expected,
        goal=goal,
        unchecked=("limit",) if work in _BARE_BYTES else (),
        repeats=2000 if work == "header" else 1,
        memory=1 << 28 if work in _UNCHECKED else min(max(1 << 28, 64 * like.rows), 30 * 10 * ROWS),
        large=like.rows > ROWS,
    )


def _set(parts: int) -> Snapshot:
    return Snapshot(Path(f"set{parts}"), 64 * parts, parts=parts)


def _frames(count: int) -> Job:
    like, build = Snapshot(Path(f"frames{count}"), 4), partial(files.write_snap, frames=count)
    return job(f"opening {count:,} frames", "open frames", like, build=build)


_SUMMED = {"stars": "stars", "stars, opened": "stars", "sphere": "sphere"}
PLAIN, LARGE = Snapshot(Path("plain"), ROWS), Snapshot(Path("large"), 10 * ROWS, ordered=True)
_READ = job("POS, VEL and ID", "blocks", PLAIN, 1.10, PEERS)
_PEERS_STARTS = {
    "scipy": _START + "from scipy.io import FortranFile; r = FortranFile(path).read_record; r('u1'); r('u1')",
    "g3read": _START + "import g3read; g3read.GadgetFile(path).header",
    "pynbody": _START + "import pynbody; pynbody.load(path).properties",
    "yt": _START + "import yt; yt.load(path).parameters",
}

JOBS = [
    _READ,
    job("the same, big-endian", "blocks", Snapshot(Path("swapped"), ROWS, ">"), 1.15, PEERS[:3]),
    job("the same, from 8 parts", "blocks", Snapshot(Path("set"), ROWS, parts=8), 1.15, PEERS[:3]),
    job("the same, cold cache", "blocks", PLAIN, None, PEERS[:3])._replace(cold=True),
    job("the same, 160 million", "blocks", LARGE)._replace(expected=lambda _: files.expected_of(LARGE)),
    job("stars' POS", "stars", PLAIN, 1.15, PEERS),
    job("the same, from an opened file", "stars, opened", PLAIN, 1.15),
    job("a sphere, unordered particles", "sphere", PLAIN, 1.6, PEERS[1:]),
    job("header", "header", PLAIN, 5, PEERS[:3]),
    Job(
        "new process and header",
        _READ.file,
        _READ.build,
        {
            "limit": "import numpy",
            "formatkit": _START + "from formatkit_formats import gadget2; gadget2.read_header(path)",
            **_PEERS_STARTS,
        },
        goal=1.25,
    ),
    Job(
        "new process, format detected",
        _READ.file,
        _READ.build,
        {
            "limit": "import numpy",
            "formatkit": _START + "import formatkit; assert formatkit.open(path).format == 'gadget2'",
            "pynbody": _PEERS_STARTS["pynbody"],
        },
        goal=1.3,
    ),
    job("writing", "write", Snapshot(Path("written"), ROWS), 1.05, build=lambda *_: None),
    job(
        "200,000 small records", "haloes", Snapshot(Path("haloes"), HALOES), 2, PEERS[:1], files.write_haloes
    ),
    job("2,000,000 small records", "haloes", Snapshot(Path("more"), 10 * HALOES), build=files.write_haloes),
    job("a SNAP file", "snap", Snapshot(Path("snap"), ROWS), 1.15, build=files.write_snap),
    job("an ASOHF file", "asohf", Snapshot(Path("asohf"), ROWS), 1.15, build=files.write_asohf),
    job("construct parser", "construct", PLAIN, 4),
    job("opening 200 parts", "open set", _set(200)),
    job("opening 2,000 parts", "open set", _set(2000), 5, ("pynbody",)),
    _frames(2000),
    _frames(20_000),
]
