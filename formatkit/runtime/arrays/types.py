"""The array types that generated code annotates its fields with."""

from typing import Any, TypeAlias

import numpy as np

Shape: TypeAlias = tuple[int, ...]
Array: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[Any]]
FloatArray: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.floating[Any]]]
IntArray: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.integer[Any]]]
NumberArray: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.number[Any]]]
ComplexArray: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.complexfloating[Any, Any]]]
BoolArray: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.bool_]]
TextArray: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.str_]]


def bytes_of(array: Array) -> memoryview:
    """The memory of a contiguous array, as bytes."""
    return array.reshape(-1).view(np.uint8).data


def is_masked(values: object) -> bool:
    """Whether `numpy.asarray` would drop a mask that hides something, of an array or of a list's rows."""
    if isinstance(values, list | tuple):
        return any(is_masked(item) for item in values if not isinstance(item, int | float))
    # Asking numpy.ma outright would import it, which takes as long as writing 80 MB.
    return hasattr(values, "mask") and bool(np.ma.is_masked(values))


def same(first: object, second: object) -> bool:
    """Equality that looks inside arrays and takes NaN as equal to NaN."""
    if type(first) in (int, float) and type(second) is type(first) and first == second:
        return True
    one, other = np.asarray(first), np.asarray(second)
    inexact = one.dtype.kind in "fc" and other.dtype.kind in "fc"
    return np.array_equal(one, other, equal_nan=inexact)
