"""Spreads vectors over columns of their own, for the libraries whose cells hold one value."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from formatkit.runtime.arrays.elements import decode_text
from formatkit.runtime.arrays.types import Array, Shape

WIDEST = 256
"""A row of more values, such as a plane of a grid, stays in one cell."""


def component_names(name: str, shape: Shape) -> list[str]:
    """`pos_x`, `pos_y` and `pos_z` if a row of this array has three values, else `z_0` and so on."""
    width = math.prod(shape[1:])
    return [name] if len(shape) == 1 else [f"{name}_{k}" for k in ("xyz" if width == 3 else range(width))]


def flattened(arrays: Mapping[str, Array], *, real: bool = False) -> dict[str, tuple[str, Array]]:
    """Each new column, with the name of the array that it is from. With `real`, complex ones are split too.

    A field keeps its name, and a component that would have the same gets a `_` at its end.
    """
    found: dict[str, tuple[str, Array]] = {}
    for source, array in arrays.items():
        for name, values in _spread(source, array, real):
            while name in found or (name != source and name in arrays):
                name += "_"
            found[name] = source, values
    return found


def native(array: Array) -> Array:
    """In the machine's byte order, and with bytes as text."""
    if array.dtype.kind == "S" or (
        array.dtype.kind == "O" and all(isinstance(v, bytes | str) for v in array.flat)
    ):
        texts = [decode_text(value) if isinstance(value, bytes) else value for value in array.flat]
        return np.array(texts, np.str_).reshape(array.shape)
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def _spread(name: str, array: Array, real: bool) -> Iterator[tuple[str, Array]]:
    if array.dtype.names:
        for member in array.dtype.names:
            yield from _spread(f"{name}.{member}", array[member], real)
    elif array.ndim > 1 and (width := math.prod(array.shape[1:])) <= WIDEST:
        components = array.reshape(len(array), width).T
        for component, values in zip(component_names(name, array.shape), components, strict=True):
            yield from _spread(component, values, real)
    elif real and array.dtype.kind == "c":
        yield from ((f"{name}_real", native(array.real)), (f"{name}_imag", native(array.imag)))
    else:
        yield name, native(array)
