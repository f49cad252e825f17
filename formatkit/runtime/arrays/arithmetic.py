"""The functions that a schema's expressions compile to. Integers never overflow in them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from formatkit.operators import LARGEST_EXPONENT, OPERATORS
from formatkit.runtime.arrays.types import Array

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def exact(values: ArrayLike) -> Array:
    """An array of Python numbers, for arithmetic that must not wrap round."""
    return np.asarray(values).astype(object)


def integers(values: ArrayLike) -> Array:
    """The result of exact arithmetic as 64-bit integers."""
    try:
        return np.asarray(values).astype(np.int64)
    except OverflowError:
        return np.asarray(values).astype(np.uint64)


def total(values: ArrayLike) -> Any:
    """The sum of an array, as a Python number."""
    return sum(np.ravel(values).tolist())


def extreme(pick: Callable[..., Any], values: ArrayLike) -> Any:
    """`min` or `max` of an array, or 0 if it is empty."""
    return pick(np.ravel(values).tolist(), default=0)


def item(values: Any, *index: int) -> Any:
    """`values[index]` as a Python value. An index from a file never counts from the end."""
    if type(values) is np.ndarray and len(index) == values.ndim > 0 and min(index) >= 0:
        try:
            return values.item(index)
        except (IndexError, OverflowError, ValueError):
            pass  # The loop says which index is at fault.
    for position in index:
        if not 0 <= position < len(values):
            raise ArithmeticError(f"index {position} is outside an array of {len(values)}")
        values = values[position]
    return values.item() if isinstance(values, np.generic) else values


def member(struct: object, name: str) -> Any:
    """A field of a list's item, in whichever form a back end holds it."""
    value = struct.get(name) if isinstance(struct, dict) else getattr(struct, name, None)
    if value is None:
        raise ArithmeticError(f"{name} is needed here, but the item does not have it")
    return value


def paired(symbol: str, first: Any, *others: Any) -> Any:
    """An operator between arrays whose shapes only the file can tell."""
    for other in others:
        if np.ndim(first) and np.ndim(other) and np.shape(first) != np.shape(other):
            raise ArithmeticError(f"arrays of shapes {np.shape(first)} and {np.shape(other)} do not pair up")
        first = OPERATORS[symbol](first, other)
    return first


def exponent(value: int) -> int:
    """A shift or a power from a file, which must not build a number that fills memory."""
    if not 0 <= value <= LARGEST_EXPONENT:
        raise ArithmeticError(f"{value} is no usable shift or power")
    return value
