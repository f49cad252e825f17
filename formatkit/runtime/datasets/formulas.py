"""What the expressions of tables and text files see. An index may be an array, which stands for many rows."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence, Sized
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple, Protocol, TypeAlias, cast

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.stacks import plane
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree.branches import Branch, Listing
from formatkit.runtime.tree.structs import Struct

Number: TypeAlias = "int | float | Array"
Expression: TypeAlias = "Callable[[At], Any]"


class Absent(ArithmeticError):
    """An expression needs a field or a file that this data set lacks."""


class Check(NamedTuple):
    holds: Expression
    text: str


class Files(Protocol):
    """Numbered files, each opened when it is first needed."""

    def __len__(self) -> int: ...
    def root(self, position: int) -> Branch: ...


class At:
    """The names that an expression can use, as attributes: indices, `let` names, and what `find` gives."""

    def __init__(
        self, find: Callable[[str], object], indices: Mapping[str, Number], let: Mapping[str, Expression] = {}
    ) -> None:
        vars(self).update(indices, _find=find, _let=let, _touched={})

    def __getattr__(self, name: str) -> Any:
        let = self._let.get(name)
        vars(self)[name] = value = let(self) if let else _wrapped(self._find(name), name, self._touched)
        return value


def files_used(at: At) -> list[str]:
    """The files that the expressions have looked at so far."""
    return list(vars(at)["_touched"])


def bind(at: At, name: str, value: int) -> None:
    """Give one more index a value. No `let` name can depend on it."""
    vars(at)[name] = value


def failure(at: At, problem: str, field: str, file: str = "") -> FormatError:
    """An error that names all the files that were compared."""
    first, *others = dict.fromkeys([*filter(None, [file]), *reversed(files_used(at)), ""])
    beside = ", ".join(os.path.basename(name) for name in others if name)
    advice = f"It disagrees with {beside}: one of them is damaged, or of another output." if beside else ""
    return FormatError(problem, file=first, field=field, advice=advice)


def require(at: At, checks: Sequence[Check], field: str, file: str = "") -> None:
    """A condition on a field that a file lacks has nothing to say."""
    for holds, text in checks:
        with suppress(Absent):
            if not np.all(holds(at)):
                raise failure(at, f"the format needs {text}", field, file)


class _Ref:
    """A struct, a list or an array. It reads only what is indexed, and keeps nothing."""

    def __init__(self, target: object, path: str, touched: dict[str, None]) -> None:
        self._target, self._path, self._touched = target, path, touched

    def __getattr__(self, name: str) -> Any:
        target, member = self._target, None
        if name.startswith("_"):
            raise AttributeError(name)
        if isinstance(target, Branch):
            member = None if target.members.get(name) is None else target.member(name)
        elif isinstance(target, Mapping | Struct):
            member = target.get(name) if isinstance(target, Mapping) else getattr(target, name, None)
        return _wrapped(member, f"{self._path}.{name}", self._touched)

    def __getitem__(self, index: Number | tuple[Number, ...]) -> Any:
        target, indices = self._target, index if isinstance(index, tuple) else (index,)
        if isinstance(target, (Column, np.ndarray)):
            return _wrapped(_take(target, indices, self._path), self._path, self._touched)
        assert isinstance(index, int)
        if not len(self):
            raise Absent(f"{self._path} is needed here, but there is none")
        _require_within(index, len(self), self._path)
        item: object
        if isinstance(target, Listing):
            item = target.member(index)
        else:
            item = target[index] if isinstance(target, list) else cast("Files", target).root(index)
        return _wrapped(item, f"{self._path}[{index}]", self._touched)

    def __len__(self) -> int:
        return len(cast("Sized", self._target))

    def __array__(self, dtype: None = None, copy: bool | None = None) -> Array:
        return np.asarray(self._target)


def _wrapped(value: object, path: str, touched: dict[str, None]) -> object:
    if value is None:
        raise Absent(f"{path} is needed here, but the file does not have it")
    if isinstance(value, _Taken):
        return value.array
    if isinstance(value, int | float | str | np.generic):
        return value.item() if isinstance(value, np.generic) else value
    if file := getattr(value, "file", ""):
        touched[file] = None
    return _Ref(value, path, touched)


class _Taken(NamedTuple):
    """Single values for many rows, as against one array that may be indexed further."""

    array: Array


def _require_within(index: Number, length: int, path: str) -> None:
    if isinstance(index, int) and 0 <= index < length:
        return
    if np.size(index) and not 0 <= np.min(index) <= np.max(index) < length:
        worst = np.min(index) if np.min(index) < 0 else np.max(index)
        raise ArithmeticError(f"index {worst} is outside {path}, which has {length} items")


def _take(array: Column | Array, indices: Sequence[Number], path: str) -> object:
    first, *rest = indices
    if not isinstance(first, np.ndarray):
        if not 0 <= first < len(array):
            _require_within(first, len(array), path)
        row = plane(array, int(first)) if isinstance(array, Column) and array.ndim > 1 else array[int(first)]
        return _take(row, rest, path) if rest else row
    if isinstance(array, Column) and (taken := _stretches(array, first, rest, path)) is not None:
        return _Taken(taken)
    for index, length in zip(indices, array.shape, strict=False):
        _require_within(index, length, path)
    return _Taken(_gathered(array, [np.asarray(index, np.intp) for index in indices]))


def _stretches(array: Column, first: Array, rest: Sequence[Number], path: str) -> Array | None:
    """The usual case, read straight into its result: one run of values, or the same run of a few rows."""
    last = rest[0] if rest else first
    if len(rest) != array.ndim - 1 or rest[1:] or not isinstance(last, np.ndarray) or last.ndim != 1:
        return None
    if not last.size or not first.size or (rest and first.shape[-1:] != (1,)):
        return None
    start, stop = int(last[0]), int(last[-1]) + 1
    if stop - start != last.size or not 0 <= start < stop <= array.shape[-1] or (last[1:] <= last[:-1]).any():
        return None
    if not rest:
        return array.rows(start, stop)
    out = np.empty((first.size, last.size), array.dtype)
    for share, row in zip(out, first.astype(np.intp).ravel().tolist(), strict=True):
        _require_within(row, len(array), path)
        plane(array, row).fill(share, start)
    return out.reshape(*first.shape[:-1], -1)


def _gathered(array: Column | Array, indices: list[Array]) -> Array:
    first, *rest = indices
    shape = np.broadcast_shapes(*(index.shape for index in indices))
    if isinstance(array, np.ndarray) or 0 in shape:
        return np.asarray(array[tuple(indices)]) if 0 not in shape else np.empty(shape, array.dtype)
    if not rest:
        start, stop = int(first.flat[0]), int(first.flat[-1]) + 1
        in_a_run = stop - start == first.size and (np.diff(first.ravel()) == 1).all()
        return (array.rows(start, stop) if in_a_run else array.load(first.ravel())).reshape(shape)
    if first.shape[-1:] in ((), (1,)) and all(index.ndim <= 1 for index in rest) and len(shape) > 1:
        # A few rows of the array, and the same places in each.
        rows = [_gathered(plane(array, row), rest) for row in first.ravel().tolist()]
        return np.stack(rows).reshape(shape)
    low, high = int(first.min()), int(first.max()) + 1
    return np.asarray(array.rows(low, high)[(first - low, *rest)])


def whole(array: object) -> Array:
    return np.asarray(array)


def wide(values: Number) -> Number:
    """Integers of 64 bits, so that arithmetic on a file's narrow ones does not wrap round."""
    narrow = isinstance(values, np.ndarray) and values.dtype.kind in "iub" and values.dtype != np.uint64
    return np.asarray(values, np.int64) if narrow else values


def both(*conditions: Number) -> Number:
    return reduce(np.logical_and, conditions)


def either(*conditions: Number) -> Number:
    return reduce(np.logical_or, conditions)


def where(condition: Number, yes: Number, no: Number) -> Array:
    return np.where(condition, yes, no)


def least(*values: Number) -> Number:
    return reduce(np.minimum, values)


def largest(*values: Number) -> Number:
    return reduce(np.maximum, values)
