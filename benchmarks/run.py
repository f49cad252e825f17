"""Builds the files, checks every reader's arrays, times the readers, and renews their rows in the docs.

It needs Linux, the `peers` and `plot` extras, 12 GB of disk and 12 GB of memory.
"""

from __future__ import annotations

import argparse
import importlib
import importlib.util
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import report
from harness import Job
from report import Result

HERE = Path(__file__).resolve().parent
OURS = ("limit", "formatkit")
_FIRST = ("snapshot_jobs", "query_jobs")


class Listed(NamedTuple):
    module: str
    table: str
    number: int
    job: Job


def all_jobs() -> Iterator[Listed]:
    for name in dict.fromkeys((*_FIRST, *sorted(path.stem for path in HERE.glob("*_jobs.py")))):
        module = importlib.import_module(name)
        yield from (Listed(name, module.TITLE, number, job) for number, job in enumerate(module.JOBS))


@cache
def _expected(function: Callable[[Path], int], path: Path) -> int:
    return function(path)


def run_once(listed: Listed, reader: str, path: Path) -> tuple[float, float]:
    """One run in a new process. Its time counts only if its arrays are right."""
    job, contender = listed.job, listed.job.contenders[reader]
    script = [str(HERE / "harness.py"), listed.module, str(listed.number), reader]
    command = [sys.executable, *(["-c", contender] if isinstance(contender, str) else script), str(path)]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{reader} failed:\n{done.stderr}")
    if isinstance(contender, str):
        return 1000 * (time.perf_counter() - start), 0
    ms, mib, total = json.loads(done.stdout.splitlines()[-1])
    if job.expected and reader not in job.unchecked and total != _expected(job.expected, path):
        raise RuntimeError(f"{reader} gave wrong arrays")
    return ms, mib


def time_job(listed: Listed, folder: Path, seconds: float, peers: bool) -> Result:
    """The readers take turns until the time is up. A slow peer runs once, and ours at least three times."""
    job, path, built = listed.job, folder / listed.job.file, folder / f"built-{listed.job.file}"
    if not built.exists():
        job.build(path)
        os.sync()  # Or the disk would be busy with it during the runs.
        built.touch()
    ours = [name for name in OURS if name in job.contenders]
    others = [name for name in job.contenders if peers and name not in OURS and _is_installed(name)]
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in (*ours, *others)}
    spent = dict.fromkeys(runs, 0.0)
    run_once(listed, "formatkit", path)  # Warms the caches.
    for reader in others:
        _import_once(reader)
    while len(runs["formatkit"]) < 3 or sum(spent[name] for name in ours) < seconds:
        ours.reverse()
        for reader in (*ours, *(name for name in others if spent[name] <= seconds / 3)):
            start = time.perf_counter()
            runs[reader].append(run_once(listed, reader, path))
            spent[reader] += time.perf_counter() - start
    medians = {
        name: (statistics.median(ms for ms, _ in found), statistics.median(mib for _, mib in found))
        for name, found in runs.items()
    }
    return Result(listed.table, job.title, job.goal, medians, len(runs["formatkit"]))


@cache
def _import_once(reader: str) -> None:
    """So that a peer's one run does not pay for compiling its modules."""
    subprocess.run([sys.executable, "-c", f"import {reader.split()[0]}"], capture_output=True, check=False)


def _is_installed(reader: str) -> bool:
    return importlib.util.find_spec(reader.split()[0]) is not None


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("--folder", type=Path, help="where the files are built and kept; by default, nowhere")
    cli.add_argument("--only", action="append", help="the jobs whose title or module holds this; repeatable")
    cli.add_argument("--seconds", type=float, default=20, help="for each job, beside its peers' time")
    cli.add_argument("--list", action="store_true", help="name the jobs and stop")
    cli.add_argument("--no-peers", action="store_true", help="implies --no-publish")
    cli.add_argument("--no-large", action="store_true")
    cli.add_argument("--no-publish", action="store_true", help="leave the docs as they are")
    args = cli.parse_args()
    jobs = list(all_jobs())
    chosen = [
        each
        for each in jobs
        if any(text in f"{each.module} {each.job.title}" for text in args.only or [""])
        and not (each.job.large and args.no_large)
    ]
    if args.list or not chosen:
        print("\n".join(f"{each.module}: {each.job.title}" for each in chosen or jobs))
        raise SystemExit(None if chosen else "--only matches none of these jobs")
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        folder = (args.folder or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        # An installed package has its bytecode, whatever this shell says.
        if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
            os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        for listed in chosen:
            try:
                result = time_job(listed, folder, args.seconds, not args.no_peers)
            except RuntimeError as error:
                print(f"{listed.job.title}: {error}", file=sys.stderr)
                failed = True
                continue
            print(report.line(result), flush=True)
            if not (args.no_publish or args.no_peers):
                report.record(result, [(each.table, each.job.title) for each in jobs])
    if not (args.no_publish or args.no_peers):
        notes = {each.table: (sys.modules[each.module].__doc__ or "").partition("\n\n")[2] for each in jobs}
        report.publish(HERE.parent / "docs", {table: note.strip() for table, note in notes.items()})
    raise SystemExit(failed)


if __name__ == "__main__":
    main()
