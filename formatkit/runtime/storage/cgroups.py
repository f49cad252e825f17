"""The share of the processors that a container or a batch job gives this process."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache


@cache
def cpu_limit(own: str = "/proc/self") -> int | None:
    """The tightest quota, in cores, of the process's control groups and their ancestors; None if none."""
    return min(filter(None, map(_quota, _folders(own))), default=None)


def _folders(own: str) -> Iterator[str]:
    """A line of `cgroup` is number:controllers:path, and version 2 names no controllers."""
    lines = (line.split(":", 2) for line in _text(f"{own}/cgroup").splitlines() if line.count(":") > 1)
    groups = {controller: path for _, names, path in lines for controller in names.split(",")}
    for line in _text(f"{own}/mountinfo").splitlines():
        mount, _, system = line.partition(" - ")
        if system.startswith("cgroup2 "):
            group = groups.get("")
        elif system.startswith("cgroup ") and "cpu" in system.rpartition(" ")[2].split(","):
            group = groups.get("cpu")
        else:
            continue
        root, top = (word.replace("\\040", " ") for word in mount.split()[3:5])
        # A container is often given only its own branch of the tree.
        steps = os.path.relpath(group or root, root).split("/")
        for depth in range(1 if steps[0] in (".", "..") else len(steps) + 1):
            yield os.path.join(top, *steps[:depth])


def _quota(folder: str) -> int | None:
    words = _text(f"{folder}/cpu.max").split() or _text(f"{folder}/cpu.cfs_quota_us").split()
    if not words or not words[0].isdecimal():  # No limit is `max` in version 2, and -1 in version 1.
        return None
    period = words[1] if len(words) > 1 else _text(f"{folder}/cpu.cfs_period_us").strip()
    return max(1, -(-int(words[0]) // int(period))) if period.isdecimal() and int(period) else None


def _text(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
