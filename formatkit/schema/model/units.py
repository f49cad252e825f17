"""What a schema says of a run's units."""

from __future__ import annotations

from dataclasses import dataclass

from formatkit.schema.model.bodies import Expr

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Statement:
    """One way in which files state their base units. A `{path}` in a unit stands for a number."""

    bases: Pairs
    roles: Pairs


@dataclass(frozen=True)
class Units:
    default: Pairs = ()
    stated: tuple[Statement, ...] = ()
    attributes: tuple[Pairs, ...] = ()
    cosmological: Expr | None = None
    a: Expr | None = None
    h: Expr | None = None
