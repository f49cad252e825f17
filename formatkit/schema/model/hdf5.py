"""Where a field is in an HDF5 file."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Attribute:
    """Where a header field is in an HDF5 file. With `itemwise`, each item of an array has its own places."""

    places: tuple[str, ...]
    stored_type: str = ""
    stored_per_group: bool = False
    itemwise: tuple[tuple[str, ...], ...] = ()
    optional: bool = False
