"""Paths such as `a.b` and `a[0].b`."""

from __future__ import annotations

import re
from typing import TypeAlias

from formatkit.errors import MissingFieldError

Key: TypeAlias = str | int
"""A field's name, or an item's position in its list."""

_STEP = re.compile(r"\.?([^.\[\]]+)|\[(-?\d+)\]")


def join_path(path: str, step: Key) -> str:
    if isinstance(step, int):
        return f"{path}[{step}]"
    return f"{path}.{step}" if path and step else path or step


def split_path(path: str) -> list[Key]:
    if path.isidentifier():
        return [path]
    steps = list(_STEP.finditer(path))
    if sum(len(step[0]) for step in steps) != len(path):
        raise MissingFieldError(
            f"{path!r} is not a path", advice="Write names joined by dots, and [k] for a list."
        )
    return [step[1] or int(step[2]) for step in steps]
