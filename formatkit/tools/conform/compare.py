"""Compares values as the NumPy back end, the construct back end and case files hold them."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from formatkit.runtime import BlockFile, File, Struct
from formatkit.runtime.arrays.types import Array, same
from formatkit.runtime.tree.ragged import Ragged
from formatkit.runtime.tree.structs import fields_of
from formatkit.runtime.tree.views import join_path, split_path


class Mismatch(AssertionError):
    """The answer is not the expected one."""


def digest(array: Array) -> str:
    little = np.ascontiguousarray(array, dtype=array.dtype.newbyteorder("<"))
    return hashlib.sha256(little.tobytes()).hexdigest()[:16]


def require_expected(path: str, got: Any, want: Any, *, native: bool = True) -> None:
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
    if "all" in want and not np.allclose(got, want["all"], rtol=1e-6, atol=0):
        raise Mismatch(f"{path} starts {got.ravel()[:3]}, expected all {want['all']}")
    if "first" in want and got.size and not same(got.flat[0], want["first"]):
        raise Mismatch(f"{path} starts with {got.flat[0].item()!r}, expected {want['first']!r}")
    if "sha256" in want and digest(got) != want["sha256"]:
        raise Mismatch(f"{path} has other values: their sha256 is {digest(got)}, expected {want['sha256']}")


def require_equal(got: Any, want: Any, what: str, path: str = "") -> None:
    """Hold `got` to every value in `want`. Either may be dataclasses, containers or dictionaries."""
    if isinstance(want, Struct | Mapping):
        members = fields_of(want) if isinstance(want, Struct) else want
        for name in (name for name in members if name != "unknown"):
            require_equal(member_of(got, name), members[name], what, join_path(path, name))
    elif isinstance(want, list):
        if len(got or ()) != len(want):
            raise Mismatch(f"{what}: {path} has {len(got or ())} items, expected {len(want)}")
        for position, item in enumerate(want):
            require_equal(got[position], item, what, join_path(path, position))
    elif not (isinstance(want, Ragged) or (_is_empty(got) and _is_empty(want)) or same(got, want)):
        shown = (f"{np.asarray(value).tolist()!r:.200}" for value in (got, want))
        raise Mismatch(f"{what}: {path} is {', expected '.join(shown)}")


def require_agreement(file: File, parsed: Any) -> None:
    """The construct result must hold what the NumPy reader gives for the same single file."""
    what = "construct and NumPy disagree"
    if not isinstance(file, BlockFile):
        require_equal(parsed, file._to_data(load=True), what)
        return
    require_equal(parsed["header"], file["header"], what, "header")
    for block in file.blocks:
        if block.dtype and block.groups:
            rows = np.concatenate([file.read(f"{group}.{block.name}") for group in block.groups])
            require_equal(member_of(parsed, block.name or ""), rows, what, block.name or "")


def member_of(struct: Any, name: str) -> Any:
    return dict.get(struct, name) if isinstance(struct, dict) else getattr(struct, name, None)


def at_path(parsed: Any, path: str) -> Any:
    for step in split_path(path):
        parsed = parsed[step]
    return parsed


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, np.ndarray) and not value.size)
