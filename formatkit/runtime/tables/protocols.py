"""What makes a group a mapping and a table, for the lazy views and the dataclasses alike."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, ItemsView, Iterator, KeysView, Mapping, ValuesView
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import astropy.table
    import astropy.units
    import pandas
    from numpy.typing import DTypeLike

    from formatkit.runtime.arrays.types import Array
    from formatkit.runtime.tables.sheets import Sheet


class Yielding:
    """A method that is not there for a class or an object that has a field of its name."""

    def __init__(self, method: Callable[..., object]) -> None:
        self.method, self.__doc__ = method, method.__doc__

    def __get__(self, group: Tabular | None, owner: type[Tabular]) -> object:
        name = self.method.__name__
        declared = any(name in _annotations(kind) for kind in owner.__mro__)
        if declared or (group is not None and name in group):
            # A view's `__getattr__` then gives the field, and a dataclass does not take this for its default.
            raise AttributeError(name)
        return self.method if group is None else self.method.__get__(group, owner)


def _annotations(kind: type) -> Mapping[str, object]:
    """The class's own. From Python 3.14 on they are not in its `vars`."""
    return getattr(kind, "__annotations__", {})


def unless_a_field(method: Callable[..., object]) -> Any:
    """Marks each method that is newer than release 0.1: a user's field of that name outranks it."""
    return Yielding(method)


class Exported:
    """Gives its rows to pandas, Arrow and astropy."""

    def _has_rows(self) -> bool:
        return True

    def _sheet(self) -> Sheet:
        raise NotImplementedError

    def _labels(self, sheet: Sheet) -> Mapping[str, str]:
        """The columns' units, as text."""
        return {}

    def _astropy_units(self, sheet: Sheet) -> Mapping[str, astropy.units.UnitBase]:
        return {}

    def _data_frame(self) -> pandas.DataFrame:
        from formatkit.runtime.tables import whole

        sheet = self._sheet()
        return whole.data_frame(sheet, self._labels(sheet))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        from formatkit.runtime.tables import arrow

        sheet = self._sheet()
        return arrow.record_batches(sheet.table(), self._labels(sheet)).__arrow_c_stream__(requested_schema)

    def __astropy_table__(self, kind: type[astropy.table.Table], copy: bool | None) -> astropy.table.Table:
        from formatkit.runtime.tables import whole

        sheet = self._sheet()
        return whole.astropy_table(kind, sheet, self._astropy_units(sheet))

    # `pandas.DataFrame(x)` has no protocol for tables: it would make one column of the structured rows.
    # It does take the contents of another DataFrame, so to that one constructor a group passes for one.
    if not TYPE_CHECKING:

        @property
        def __class__(self):
            return sys.modules["pandas"].DataFrame if _pandas_asks() and self._has_rows() else type(self)

        @property
        def _mgr(self):
            if not _pandas_asks():
                raise AttributeError("_mgr")
            return vars(self._data_frame())["_mgr"]


class Tabular(Exported):
    """Its keys are its fields, and its rows are those that its arrays share."""

    def __getitem__(self, path: str) -> Any:
        raise NotImplementedError

    def __contains__(self, path: object) -> bool:
        raise NotImplementedError

    def _names(self) -> list[str]:
        raise NotImplementedError

    @unless_a_field
    def keys(self) -> KeysView[str]:
        """The names of the fields."""
        return _Fields(self, self._names()).keys()

    @unless_a_field
    def values(self) -> ValuesView[Any]:
        """The fields, each read as it is reached."""
        return _Fields(self, self._names()).values()

    @unless_a_field
    def items(self) -> ItemsView[str, Any]:
        """Each field with its name."""
        return _Fields(self, self._names()).items()

    @unless_a_field
    def get(self, path: str, default: object = None) -> Any:
        """The field at a path, or `default` if the file lacks it."""
        try:
            return self[path]
        except KeyError:
            return default

    @unless_a_field
    def to_pandas(self) -> pandas.DataFrame:
        """The rows as a DataFrame, with a vector as `pos_x`, `pos_y` and `pos_z`."""
        return self._data_frame()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        import numpy as np

        from formatkit.runtime.tables import whole

        sheet = self._sheet()
        if sheet.rows is None or (dtype is not None and np.dtype(dtype).kind == "O"):
            itself = np.empty((), object)  # As in an array of frames, or of headers.
            itself[()] = self
            return itself
        if copy is False:
            raise ValueError("a structured array of a group is always a copy")
        return whole.structured(sheet)

    def _ipython_key_completions_(self) -> list[str]:
        return self._names()


def _pandas_asks() -> bool:
    """Whether the caller's caller is the constructor of `pandas.DataFrame`."""
    asker = inspect.currentframe() if "pandas" in sys.modules else None
    for _ in range(2):
        asker = asker and asker.f_back
    if asker is None or asker.f_code.co_qualname != "DataFrame.__init__":
        return False
    return asker.f_globals.get("__name__") == "pandas.core.frame"


class _Fields(Mapping[str, Any]):
    """A group's own length is its number of rows, so it cannot be the mapping behind these views."""

    def __init__(self, group: Tabular, names: list[str]) -> None:
        self._group, self._keys = group, names

    def __getitem__(self, name: str) -> Any:
        return self._group[name]

    def __contains__(self, name: object) -> bool:
        return name in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __repr__(self) -> str:
        return repr(self._keys)
