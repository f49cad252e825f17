"""The units of an opened file: as the file states them, as the user does, or the code's defaults."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from formatkit.measures import Measure


def given_units(units: object) -> dict[str, Measure | float]:
    """Checks the option `units`. Opening a file without it imports no more of this room."""
    if units is None:
        return {}
    from formatkit.runtime.units.given import checked

    return checked(units)
