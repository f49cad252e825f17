"""Holds the construct back end to a sample's bytes, to the NumPy reader and to a case's values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from formatkit.runtime import BlockFile, File
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree.paths import split_path
from formatkit.tools.conform.compare import Held, Mismatch, member_of, require_equal, require_expected

_DISAGREE = "construct and NumPy disagree"


def check(module: ModuleType, file: File, options: Mapping[str, Any], expected: Mapping[str, Held]) -> None:
    """`expected` holds for the whole of `file`, so the parts of a set are joined as the reader joins them."""
    parts = [_parsed(module, part, options) for part in file.files]
    for path, want in expected.items():
        rows = _in_groups(file, parts, path) if isinstance(file, BlockFile) else None
        got = _in_parts(file, parts, path) if rows is None else rows
        require_expected(f"construct's {path}", got, want, native=False)


def _parsed(module: ModuleType, part: str, options: Mapping[str, Any]) -> Held:
    """What construct makes of one file, with each block's rows under their groups as well."""
    with module.open(part, **options) as alone:
        raw, parser = Path(part).read_bytes(), module.parser(**alone.dialect)
        parsed = parser.parse(raw)
        if parser.build(parsed) != raw:
            raise Mismatch(f"construct does not build back the bytes of {part}")
        values = dict(dict.items(parsed))
        if not isinstance(alone, BlockFile):
            require_equal(parsed, module.read(part, **options), _DISAGREE)
            return values
        require_equal(parsed["header"], alone["header"], _DISAGREE, "header")
        for block in alone.blocks:
            if block.name and block.dtype and block.groups and block.label not in options.get("describe", ()):
                shares = [alone.read(f"{group}.{block.name}") for group in block.groups]
                rows = member_of(parsed, block.name)
                require_equal(rows, np.concatenate(shares), _DISAGREE, block.name)
                edges = np.cumsum([len(share) for share in shares[:-1]], dtype=int)
                for group, share in zip(block.groups, np.split(np.asarray(rows), edges), strict=True):
                    values.setdefault(group, {})[block.name] = share
        return values


def _in_groups(file: BlockFile, parts: Sequence[Held], path: str) -> Array | None:
    """A block's rows: group by group, and within a group part by part."""
    paths = [path] if split_path(path)[0] in file.groups else [f"{group}.{path}" for group in file.groups]
    shares = [np.asarray(rows) for each in paths for part in parts if (rows := _at(part, each)) is not None]
    return np.concatenate(shares) if shares else None


def _in_parts(file: File, parts: Sequence[Held], path: str) -> Held:
    """The first part's value, or the rows of all where the reader has more than the first."""
    found = [value for part in parts if (value := _at(part, path)) is not None]
    if not found:
        raise Mismatch(f"the construct result has no {path}")
    whole, arrays = np.shape(file[path]), [np.asarray(value) for value in found]
    if len(found) == 1 or arrays[0].shape == whole:
        return found[0]
    return np.concatenate(arrays, axis=0 if arrays[0].shape[1:] == whole[1:] else -1)


def _at(parsed: Held, path: str) -> Held:
    for step in split_path(path):
        if isinstance(step, str):
            parsed = member_of(parsed, step)
        elif isinstance(parsed, list | np.ndarray) and -len(parsed) <= step < len(parsed):
            parsed = parsed[step]
        else:
            return None
    return parsed
