"""The share of the processors that a container or a batch job gives this process."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache


@cache
def cpu_limit(own: str = "/proc/self", usual: str = "/sys/fs/cgroup") -> int | None:
    """The tightest quota, in cores, of the process's control groups and their ancestors; None if none."""
    return min(filter(None, map(_quota, _folders(own, usual))), default=None)


def _folders(own: str, usual: str) -> Iterator[str]:
    """A line of `cgroup` is number:controllers:path, and version 2 names no controllers."""
    lines = [line.split(":", 2) for line in _text(f"{own}/cgroup").splitlines() if line.count(":") > 1]
    groups = {controller: path for _, names, path in lines for controller in names.split(",")}
    old = "cpu" in groups
    group, root, top = groups.get("cpu" if old else "", "/"), "/", f"{usual}/cpu" if old else usual
    if not os.path.exists(f"{top}{group}/cgroup.procs"):  # Listing the mounts is slow, so that comes second.
        root, top = next(_mounts(own, old), (root, top))
    # A container is often given only its own branch of the tree.
    folder = group.removeprefix(root.rstrip("/")).rstrip("/") if group.startswith(root) else ""
    while folder and "/.." not in folder:
        yield top + folder
        folder = folder.rpartition("/")[0]
    yield top


def _mounts(own: str, old: bool) -> Iterator[tuple[str, str]]:
    """The branch of the tree of groups that each mount shows, and where."""
    for line in _text(f"{own}/mountinfo").splitlines():
        mount, _, system = line.partition(" - ")
        kind, options = system.partition(" ")[0], system.rpartition(" ")[2].split(",")
        if (kind == "cgroup" and "cpu" in options) if old else kind == "cgroup2":
            root, top = (word.replace("\\040", " ") for word in mount.split()[3:5])
            yield root, top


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
