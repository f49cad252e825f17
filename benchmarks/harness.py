"""What a job is, and how one run of it is timed. As a script, it times one contender once.

Each module `*_jobs.py` here has a `TITLE` and a list of `JOBS`, and becomes a table of docs/performance.md.
The paragraphs of its docstring after the first stand above that table.
"""

from __future__ import annotations

import importlib
import json
import os
import pkgutil
import sys
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Work = Callable[[], object]
Contender = Callable[[Path], Work]
"""Given the job's file, does its imports and returns the function to time, which gives what it read."""


class Job(NamedTuple):
    title: str
    file: str
    """The name of its file, set or folder. Jobs with one name share it."""
    build: Callable[[Path], object]
    contenders: Mapping[str, Contender | str]
    """`formatkit`, the `limit` that the ratio is to, and any peers, each under its package's name.

    Text is a program, timed from outside its process. It finds the file in `sys.argv[1]` and checks itself.
    """
    expected: Callable[[Path], int] | None = None
    """The `checksum` of the arrays that each contender must give, for its time to count."""
    goal: float | None = None
    """The most that the ratio should be."""
    unchecked: tuple[str, ...] = ()
    """The contenders that give something else, as a limit that reads bare bytes does."""
    repeats: int | Mapping[str, int] = 1
    """How often a run calls the function, for all contenders or for each. The time is that of one call."""
    cold: bool = False
    """Whether the file is dropped from the page cache before each run."""
    memory: int = 1 << 30
    """About twice the bytes that a run takes."""
    large: bool = False
    """Whether --no-large leaves it out."""


def checksum(*arrays: Array) -> int:
    """A sum of the values' bits as single-precision words, which the order of rows does not change."""
    words = (np.ascontiguousarray(a, "f4" if a.dtype.kind == "f" else "u4").view("u4") for a in arrays)
    return sum(int(each.sum(dtype=np.uint64)) for each in words)


def files_of(path: Path) -> list[Path]:
    """The file, the parts of the set or the files of the folder."""
    found = [path, *path.parent.glob(f"{path.name}.*"), *(path.rglob("*") if path.is_dir() else ())]
    return [each for each in found if each.is_file()]


def measure(job: Job, reader: str, path: Path) -> tuple[float, float, int | None]:
    """The time in ms, the peak memory in MiB above that before the job, and the checksum."""
    contender = job.contenders[reader]
    assert not isinstance(contender, str)
    if reader == "formatkit":
        _import_the_runtime()
    work, repeats = contender(path), job.repeats if isinstance(job.repeats, int) else job.repeats[reader]
    for each in files_of(path) if job.cold else ():
        with each.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    # Pages that the machine has just had in use come back faster, and more evenly, than fresh ones.
    np.ones(job.memory, "u1")
    Path("/proc/self/clear_refs").write_text("5")
    before, start = _memory("VmRSS"), time.perf_counter()
    for _ in range(repeats):
        result = work()
    elapsed, peak = time.perf_counter() - start, _memory("VmHWM") - before
    total = None
    if job.expected and reader not in job.unchecked:
        arrays = result() if callable(result) else result  # What a job wrote is read back outside its time.
        assert isinstance(arrays, Sequence)
        total = checksum(*map(np.asarray, arrays))
    return 1000 * elapsed / repeats, peak, total


def _import_the_runtime() -> None:
    """Times leave out imports, and the runtime puts off many of its own until they are needed."""
    importlib.import_module("threading")
    for room in ("storage", "arrays", "tree", "queries", "files", "records", "blocks"):
        package = importlib.import_module(f"formatkit.runtime.{room}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if "hdf5" not in module.name:
                importlib.import_module(module.name)


def _memory(key: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) / 1024


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    module, number, reader, name = sys.argv[1:]
    print(json.dumps(measure(importlib.import_module(module).JOBS[int(number)], reader, Path(name))))
