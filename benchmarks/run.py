"""Builds the files, checks every reader's arrays, times the readers, and writes the table and the chart.

    python benchmarks/run.py [--folder DIR] [--rounds 5] [--only TEXT] [--no-peers] [--no-large]

It needs Linux, the `peers` and `plot` extras, 9 GB of disk and 12 GB of memory.
"""

from __future__ import annotations

import argparse
import json
import pickle
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import files
import report
from files import Snapshot
from report import Result

ROWS = 16_000_000
PEERS = ("scipy", "g3read", "pynbody", "yt")
_STARTS = {
    "limit": "import numpy",
    "formatkit": "from formatkit_formats import gadget2; gadget2.read_header({!r})",
    "scipy": "from scipy.io import FortranFile; r = FortranFile({!r}).read_record; r('u1'); r('u1')",
    "g3read": "import g3read; g3read.GadgetFile({!r}).header",
    "pynbody": "import pynbody; pynbody.load({!r}).properties",
    "yt": "import yt; yt.load({!r}).parameters",
}


class Row(NamedTuple):
    title: str
    job: str
    target: Snapshot
    build: Callable[[], None]
    goal: float | None = None
    peers: tuple[str, ...] = ()
    limit_job: str | None = ""
    """The job of the limit, if it is another; None for no limit."""
    cold: bool = False


def rows_in(folder: Path, large: bool) -> list[Row]:
    def snapshot(
        name: str, rows: int = ROWS, order: str = "<", parts: int = 1
    ) -> tuple[Snapshot, Callable[[], None]]:
        target = Snapshot(folder / name, rows, order, parts)
        return target, partial(files.write_snapshot, target)

    def other(
        name: str, rows: int, build: Callable[[Path, int], None]
    ) -> tuple[Snapshot, Callable[[], None]]:
        return Snapshot(folder / name, rows), partial(build, folder / name, rows)

    def frames(count: int) -> tuple[Snapshot, Callable[[], None]]:
        return other(f"frames{count}", 4, partial(files.write_snap, frames=count))

    plain, big = snapshot("plain"), snapshot("large", 10 * ROWS)
    found = [
        Row("POS, VEL and ID", "blocks", *plain, 1.10, PEERS),
        Row("the same, big-endian", "blocks", *snapshot("swapped", order=">"), 1.15, PEERS),
        Row("the same, from 8 parts", "blocks", *snapshot("set", parts=8), 1.15, PEERS),
        Row("stars' POS", "stars", *plain, 1.25, PEERS),
        Row("the same, from an opened file", "stars, opened", *plain, 1.25, limit_job="stars"),
        Row("small sphere", "sphere", *plain, 1.6, PEERS[1:], "blocks"),
        Row("header", "header", *plain, 5, PEERS[:3]),
        Row("new process and header", "start", *plain, 1.25, PEERS),
        Row("writing", "write", Snapshot(folder / "written", ROWS), lambda: None, 1.05),
        Row(
            "200,000 small records",
            "haloes",
            *other("haloes", files.HALOES, files.write_haloes),
            2,
            PEERS[:1],
        ),
        Row("a SNAP file", "snap", *other("snap", ROWS, files.write_snap), 1.15),
        Row("an ASOHF file", "asohf", *other("asohf", ROWS, files.write_asohf), 1.15),
        Row("construct parser", "construct", *plain, 4),
        Row("POS, VEL and ID, cold cache", "blocks", *plain, None, PEERS[:3], cold=True),
    ]
    return found + large * [
        Row("POS, VEL and ID, 160 million", "blocks", *big),
        Row("small sphere, 160 million", "sphere", *big, limit_job="blocks"),
        Row("2,000,000 small records", "haloes", *other("haloes10", 10 * files.HALOES, files.write_haloes)),
        Row("opening 500 parts", "open set", *snapshot("set500", 32_000, parts=500), limit_job=None),
        Row("opening 5,000 parts", "open set", *snapshot("set5000", 320_000, parts=5000), limit_job=None),
        Row("opening 2,000 frames", "open frames", *frames(2000), limit_job=None),
        Row("opening 20,000 frames", "open frames", *frames(20_000), limit_job=None),
    ]


@cache
def checksum_for(job: str, rows: int) -> int:
    if job == "haloes":
        return 3 * rows * (rows + 1) // 2
    if job in ("header", "start") or job.startswith("open"):
        return 0
    return files.expected(job.removesuffix(", opened"), rows)


def measure(reader: str, row: Row) -> tuple[float, float]:
    """One run in a new process. Its time counts only if its arrays are right."""
    if row.job == "start":
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", _STARTS[reader].format(str(row.target.path))],
            check=True,
            capture_output=True,
        )
        return 1000 * (time.perf_counter() - start), 0
    job = (reader == "limit" and row.limit_job) or row.job
    script = [sys.executable, str(Path(__file__).with_name("contenders.py"))]
    done = subprocess.run(
        script, input=pickle.dumps((reader, job, row.target, row.cold)), capture_output=True, check=False
    )
    if done.returncode:
        raise SystemExit(f"{reader} failed at '{row.title}':\n{done.stderr.decode()}")
    result = json.loads(done.stdout.splitlines()[-1])
    only_bytes = reader == "limit" and job in ("write", "snap", "asohf", "construct")
    if not only_bytes and result["checksum"] != checksum_for(job, row.target.rows):
        raise SystemExit(f"{reader} gave wrong arrays at '{row.title}'")
    return result["ms"], result["mib"]


def time_row(row: Row, rounds: int, peers: bool) -> Result:
    if not row.target.paths[-1].exists():
        row.build()
    ours = ["limit"] * (row.limit_job is not None) + ["formatkit"]
    readers = ours + list(row.peers) * peers
    runs: dict[str, list[tuple[float, float]]] = {reader: [] for reader in readers}
    # The first round warms the cache and lets yt build its index. The limit and formatkit run more often.
    for _ in range(rounds + 1):
        for reader in (*readers, *reversed(ours), *ours * (row.goal is not None)):
            runs[reader].append(measure(reader, row))
    medians = {
        name: tuple(map(statistics.median, zip(*found[1:], strict=True))) for name, found in runs.items()
    }
    return Result(row.title, row.goal, {name: (ms, mib) for name, (ms, mib) in medians.items()})


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument(
        "--folder", type=Path, help="where the files are built and kept; by default a temporary one"
    )
    cli.add_argument("--rounds", type=int, default=5)
    cli.add_argument("--only", default="", help="run only the rows whose title holds this text")
    cli.add_argument("--no-peers", action="store_true")
    cli.add_argument("--no-large", action="store_true")
    args = cli.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        results = []
        for row in (row for row in rows_in(folder, not args.no_large) if args.only in row.title):
            results.append(time_row(row, args.rounds, not args.no_peers))
            print(report.line(results[-1], PEERS), flush=True)
    if not (args.only or args.no_peers or args.no_large):
        report.publish(results, PEERS, args.rounds, Path(__file__).parent.parent / "docs")


if __name__ == "__main__":
    main()
