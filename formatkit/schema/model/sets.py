"""How several files make one data set."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Parts:
    counts: str
    name: str
    folder: str
    same: tuple[str, ...]
    total: str
