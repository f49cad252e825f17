"""What is asked of a picture, and what each of its panels shows."""

from __future__ import annotations

from typing import NamedTuple

from formatkit.runtime.arrays.types import Array


class View(NamedTuple):
    """The options of `formatkit plot`. `axis` is the one to look along: 0 for x."""

    groups: tuple[str, ...] = ()
    fields: tuple[str, ...] = ()
    axis: int = 2
    center: tuple[float, ...] | None = None
    width: float | None = None
    frame: int | None = None
    plane: int | None = None
    pixels: int = 400
    smooth: bool = True


class Panel(NamedTuple):
    """`values` is an image indexed [y, x], or a curve along x. `extent` is left, right, bottom and top."""

    title: str
    values: Array
    extent: tuple[float, float, float, float]
    axes: tuple[str, str]
    quantity: str
    is_density: bool = False
    to_scale: bool = True


def labelled(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name
