"""Compares values as the NumPy back end, the construct back end and case files hold them."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from formatkit.runtime import Contents, Struct
from formatkit.runtime.arrays.types import Array, same
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.ragged import is_ragged
from formatkit.runtime.tree.structs import fields_of

Held: TypeAlias = Struct | Mapping[str, Any] | list[Any] | Array | complex | str | None
"""A value in any of those forms."""

_TOLERANCE = 1e-6


class Mismatch(AssertionError):
    """The answer is not the expected one."""


def digest(array: Array) -> str:
    little = np.ascontiguousarray(array, dtype=array.dtype.newbyteorder("<"))
    return hashlib.sha256(little.tobytes()).hexdigest()[:16]


def require_expected(path: str, got: Held, want: Held, *, native: bool = True) -> None:
    """`want` is a plain value, or a description of an array."""
    if not isinstance(want, dict):
        if not same(got, want) and np.asarray(got).tolist() != want:
            raise Mismatch(f"{path} is {np.asarray(got).tolist()!r:.200}, expected {want!r:.200}")
        return
    if not isinstance(got, np.ndarray):
        raise Mismatch(f"{path} is a {type(got).__name__}, expected an array")
    if "shape" in want and list(got.shape) != want["shape"]:
        raise Mismatch(f"{path} has the shape {list(got.shape)}, expected {want['shape']}")
    if "dtype" in want and (got.dtype.str[1:] != want["dtype"] or (native and not got.dtype.isnative)):
        raise Mismatch(f"{path} has the type {got.dtype.str}, expected {want['dtype']}")
    if not got.size and "shape" not in want and want.keys() & {"all", "first"}:
        raise Mismatch(f"{path} is empty, expected values")
    if "all" in want and not np.allclose(got, want["all"], rtol=_TOLERANCE, atol=0):
        raise Mismatch(f"{path} starts {got.ravel()[:3]}, expected all {want['all']}")
    if "first" in want and got.size and not same(got.flat[0], want["first"]):
        raise Mismatch(f"{path} starts with {got.flat[0].item()!r}, expected {want['first']!r}")
    if "sum" in want:
        require_sum(path, [got], want["sum"])
    if "sha256" in want and digest(got) != want["sha256"]:
        raise Mismatch(f"{path} has other values: their sha256 is {digest(got)}, expected {want['sha256']}")


def require_sum(what: str, factors: Sequence[Array], want: float | list[Any]) -> None:
    """The arrays, multiplied row by row and summed over the rows, which may so come in any order."""
    if not all(np.ndim(factor) for factor in factors) or len(set(map(len, factors))) > 1:
        raise Mismatch(f"{what} needs arrays with one number of rows, not {list(map(np.shape, factors))}")
    rows = (np.asarray(each, "f8").reshape(len(each), math.prod(each.shape[1:])) for each in factors)
    got, wanted = np.sum(math.prod(rows), axis=0), np.ravel(want)
    if len(wanted) not in (1, len(got)) or not np.allclose(got, wanted, rtol=_TOLERANCE, atol=0):
        raise Mismatch(f"{what} sums to {got.squeeze().tolist()}, expected {want}")


def require_equal(got: Held, want: Held, what: str, path: str = "") -> None:
    """Hold `got` to every value in `want`. Either may be dataclasses, containers or dictionaries."""
    if isinstance(want, Struct | Mapping):
        members = fields_of(want) if isinstance(want, Struct) else dict(want)
        if isinstance(want, Contents):
            members.pop("unknown", None)  # Records that nothing explains are held to their bytes instead.
        for name, member in members.items():
            require_equal(member_of(got, name), member, what, join_path(path, name))
    elif isinstance(want, list):
        items = got if isinstance(got, list | np.ndarray) else []
        if len(items) != len(want):
            raise Mismatch(f"{what}: {path} has {len(items)} items, expected {len(want)}")
        for position, item in enumerate(want):
            require_equal(items[position], item, what, join_path(path, position))
    elif not (is_ragged(want) or (_is_empty(got) and _is_empty(want)) or same(got, want)):
        shown = (f"{np.asarray(value).tolist()!r:.200}" for value in (got, want))
        raise Mismatch(f"{what}: {path} is {', expected '.join(shown)}")


def member_of(struct: Held, name: str) -> Held:
    # Through `dict`, since a construct's container lets a field called `get` hide the method.
    member: Held = dict.get(struct, name) if isinstance(struct, dict) else getattr(struct, name, None)
    return member


def _is_empty(value: Held) -> bool:
    return value is None or (isinstance(value, np.ndarray) and not value.size)
