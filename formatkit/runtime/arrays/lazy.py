"""Makes an array that is still on disk index, compare and compute as a NumPy array does."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from formatkit.runtime.arrays.types import Array, Shape

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike

_BYTES_AT_A_TIME = 1 << 20
_OF_THE_WHOLE = (
    "T all any argmax argmin argsort astype clip conj copy cumprod cumsum dot flatten imag item max mean min "
    "nonzero prod ravel real repeat reshape round searchsorted squeeze std sum swapaxes take tobytes tofile "
    "tolist transpose var"
)
"""The attributes of an array that change nothing, and so can be had from a copy."""


def _on_the_whole(name: str) -> Callable[..., Any]:
    def method(self: Lazy, *others: object) -> object:
        return getattr(self.load(), name)(*others)

    return method


def _refuse(self: Lazy, *_: object) -> NoReturn:
    raise ValueError("a lazy array is read-only; numpy.array() of it gives a copy to change")


class Lazy:
    """An index reads only the rows that it names. Operators and ufuncs read all, and keep nothing."""

    dtype: np.dtype[Any]
    shape: Shape

    def load(self, rows: slice | ArrayLike | None = None, out: Array | None = None) -> Array:
        raise NotImplementedError

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def itemsize(self) -> int:
        return self.dtype.itemsize

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<lazy array of {self.dtype}, shape {self.shape}>"

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.asarray(self.load(), dtype)

    def __iter__(self) -> Iterator[Any]:
        step = max(1, _BYTES_AT_A_TIME * len(self) // max(1, self.nbytes))
        for start in range(0, len(self), step):
            yield from self.load(slice(start, start + step))

    def __getitem__(self, key: object) -> Any:
        """Read the rows that the key names, then let NumPy apply the same key, renumbered, to those."""
        items: list[Any] = [_plain(item) for item in (key if isinstance(key, tuple) else (key,))]
        at = _first_axis(items, self.ndim)
        if at is None:
            return self.load()[tuple(items)]
        found = _renumbered(items[at], self.shape)
        if found is None:
            # NumPy's own error, or the empty result that it allows, without reading anything.
            return np.broadcast_to(np.zeros((), self.dtype), self.shape)[tuple(items)]
        rows, items[at] = found
        return self.load(rows)[tuple(items)]

    # Hidden from type checkers, so that they catch a misspelt member of a column.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name not in _OF_THE_WHOLE.split():
                raise AttributeError(f"a lazy array has no attribute {name!r}", name=name, obj=self)
            if callable(getattr(np.ndarray, name)):
                return lambda *args, **options: getattr(self.load(), name)(*args, **options)
            return getattr(self.load(), name)

    __hash__ = object.__hash__
    __contains__ = _on_the_whole("__contains__")
    __eq__, __ne__ = _on_the_whole("__eq__"), _on_the_whole("__ne__")
    __lt__, __le__ = _on_the_whole("__lt__"), _on_the_whole("__le__")
    __gt__, __ge__ = _on_the_whole("__gt__"), _on_the_whole("__ge__")
    __neg__, __pos__ = _on_the_whole("__neg__"), _on_the_whole("__pos__")
    __abs__, __invert__ = _on_the_whole("__abs__"), _on_the_whole("__invert__")
    __add__, __radd__ = _on_the_whole("__add__"), _on_the_whole("__radd__")
    __sub__, __rsub__ = _on_the_whole("__sub__"), _on_the_whole("__rsub__")
    __mul__, __rmul__ = _on_the_whole("__mul__"), _on_the_whole("__rmul__")
    __matmul__, __rmatmul__ = _on_the_whole("__matmul__"), _on_the_whole("__rmatmul__")
    __truediv__, __rtruediv__ = _on_the_whole("__truediv__"), _on_the_whole("__rtruediv__")
    __floordiv__, __rfloordiv__ = _on_the_whole("__floordiv__"), _on_the_whole("__rfloordiv__")
    __mod__, __rmod__ = _on_the_whole("__mod__"), _on_the_whole("__rmod__")
    __divmod__, __rdivmod__ = _on_the_whole("__divmod__"), _on_the_whole("__rdivmod__")
    __pow__, __rpow__ = _on_the_whole("__pow__"), _on_the_whole("__rpow__")
    __lshift__, __rlshift__ = _on_the_whole("__lshift__"), _on_the_whole("__rlshift__")
    __rshift__, __rrshift__ = _on_the_whole("__rshift__"), _on_the_whole("__rrshift__")
    __and__, __rand__ = _on_the_whole("__and__"), _on_the_whole("__rand__")
    __xor__, __rxor__ = _on_the_whole("__xor__"), _on_the_whole("__rxor__")
    __or__, __ror__ = _on_the_whole("__or__"), _on_the_whole("__ror__")
    __setitem__ = __iadd__ = __isub__ = __imul__ = __imatmul__ = __itruediv__ = __ifloordiv__ = _refuse
    __imod__ = __ipow__ = __ilshift__ = __irshift__ = __iand__ = __ixor__ = __ior__ = _refuse


def _plain(item: object) -> object:
    """One part of a key, with a list or anything like an array made the array that NumPy takes it for."""
    if item is None or item is Ellipsis or isinstance(item, slice | bool | np.bool_ | np.ndarray):
        return item
    if hasattr(item, "__index__") and not getattr(item, "ndim", 0):
        return operator.index(item)
    array = np.asarray(item)
    return array if array.size or array.dtype.kind == "b" else array.astype(np.intp)


def _axes(item: object) -> int:
    """How many axes a part of a key uses up."""
    if item is None or item is Ellipsis or isinstance(item, bool | np.bool_):
        return 0
    return item.ndim if isinstance(item, np.ndarray) and item.dtype.kind == "b" else 1


def _first_axis(items: list[object], ndim: int) -> int | None:
    """Which part of a key chooses the rows, if any does."""
    for position, item in enumerate(items):
        if item is Ellipsis and sum(map(_axes, items)) < ndim:
            return None
        if _axes(item):
            return position
    return None


def _renumbered(item: object, shape: Shape) -> tuple[slice | Array, object] | None:
    """The rows to read, and the index that picks the same from them; None if the index is not valid."""
    if isinstance(item, slice):
        return item, slice(None)
    if isinstance(item, int):
        return (slice(item, item + 1 or None), 0) if -shape[0] <= item < shape[0] else None
    assert isinstance(item, np.ndarray)
    if item.dtype.kind == "b":
        if item.shape != shape[: item.ndim]:
            return None
        used = np.asarray(item).any(axis=tuple(range(1, item.ndim)))
        return np.flatnonzero(used), np.asarray(item)[used]
    if item.dtype.kind not in "iu":
        return None
    if item.size and not -shape[0] <= int(item.min()) <= int(item.max()) < shape[0]:
        return None
    rows, places = np.unique(np.asarray(item, np.int64).ravel() % max(1, shape[0]), return_inverse=True)
    return rows, places.reshape(item.shape)
