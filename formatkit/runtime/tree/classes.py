"""What a generated package says of one of its dataclasses, in its other modules."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from types import ModuleType


def sibling(kind: type, name: str) -> ModuleType | None:
    """None if the class is not generated, or if its package is too old to have the module."""
    package, _, module = kind.__module__.rpartition(".")
    try:
        return importlib.import_module(f"{package}.{name}") if module == "_data" else None
    except ModuleNotFoundError:
        return None


def roles_of(kind: type) -> Mapping[str, tuple[str, ...]]:
    """They are on the class's view."""
    reader = sibling(kind, "_reader")
    views = [vars(each) for each in vars(reader).values() if isinstance(each, type)] if reader else []
    return next((view.get("_roles", {}) for view in views if view.get("_data") is kind), {})


def fixed_of(kind: type) -> tuple[str, ...]:
    """The arrays whose shapes the schema fixes."""
    table: Mapping[str, tuple[str, ...]] = getattr(sibling(kind, "_about"), "FIXED", {})
    return table.get(kind.__name__, ())
