"""Spreads large reads and writes over threads that live for one call, so `fork` finds none."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import TypeVar

from formatkit.runtime.storage.cgroups import cpu_limit

T = TypeVar("T")

PIECE_BYTES = 8 << 20
SCRATCH_BYTES = 1 << 20  # Stays in a core's cache between being read and being converted.
_WORTH_A_THREAD = 2 << 20
_MOST_BY_DEFAULT = 8  # Memory bandwidth is used up by then.

_chosen: int | None = None


def set_threads(count: int | None) -> None:
    """Set the most threads that one read or write may use; None goes back to the default."""
    global _chosen
    if count is not None and count < 1:
        raise ValueError(f"the number of threads must be at least 1, not {count}")
    _chosen = count


def threads_for(size: int) -> int:
    """How many threads a job of `size` bytes gets."""
    return 1 if size < 2 * _WORTH_A_THREAD else min(size // _WORTH_A_THREAD, _allowed())


def _allowed() -> int:
    if _chosen is not None:
        return _chosen
    if text := os.environ.get("FORMATKIT_THREADS"):
        if not text.isdecimal() or int(text) < 1:
            raise ValueError(f"FORMATKIT_THREADS must be a whole number from 1 up, not {text!r}")
        return int(text)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, cpu_limit() or cores, _MOST_BY_DEFAULT)


def run(work: Callable[[T], object], jobs: Sequence[T], size: int) -> None:
    """Do `work` on each job, `size` bytes in all. No thread outlives the call, even on Ctrl-C."""
    count = min(threads_for(size), len(jobs))
    if count <= 1:
        for job in jobs:
            work(job)
        return
    import threading

    # Each thread works through its own stretch; neighbouring jobs at once would defeat read-ahead.
    stretch = -(-len(jobs) // count)
    remaining = iter(sorted(range(len(jobs)), key=lambda position: position % stretch))
    failures: list[BaseException] = []

    def drain() -> None:
        try:
            for position in remaining:
                if failures:
                    return
                work(jobs[position])
        except BaseException as failure:
            failures.append(failure)

    helpers = [threading.Thread(target=drain) for _ in range(count - 1)]
    try:
        for helper in helpers:
            helper.start()
        drain()
    except BaseException as failure:
        failures.append(failure)
    for helper in helpers:
        while helper.is_alive():
            try:
                helper.join()
            except KeyboardInterrupt as failure:
                failures.append(failure)
    if failures:
        raise failures[0]
