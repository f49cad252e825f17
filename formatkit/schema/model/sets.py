"""How several files make one data set."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Along:
    """An array or a list joins along this axis, whose length is `scale` times the count."""

    by: str
    axis: int = 0
    scale: int = 1


@dataclass(frozen=True)
class Parts:
    """Fields are named by their paths, and in a format of blocks by their names in the header."""

    counts: str
    name: str
    folder: str
    same: tuple[str, ...]
    total: str = ""
    first: int = 0
    number: str = ""
    joined: tuple[tuple[str, Along], ...] = ()
    shared: tuple[str, ...] = ()
    totals: tuple[tuple[str, str], ...] = ()
