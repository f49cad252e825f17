"""What a generated package says of a run's units. `runtime/units` works with it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from formatkit.tuples import NamedTuple

Rule: TypeAlias = Callable[[Callable[[str], float]], float]
"""Works a number out, given the means to get the value at a path."""


class Units(NamedTuple):
    """The keys are those of a schema's `units` section."""

    default: Mapping[str, str] = {}
    stated: Sequence[tuple[Mapping[str, str], Mapping[str, str]]] = ()
    """Base units with a `{path}` for each number, and the formulas of roles in such a file."""
    attributes: Sequence[Mapping[str, str]] = ()
    cosmological: Rule | None = None
    a: Rule | None = None
    h: Rule | None = None
