"""Views of named members: fields are attributes, and paths are keys."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from formatkit.runtime.tables.protocols import Exported, Tabular, Yielding
from formatkit.runtime.tree.branches import Branch, Face, Holder, Listing, Member, Roles, View, plain_of
from formatkit.runtime.tree.listings import Repeats
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.tree.walking import follow, has

if TYPE_CHECKING:
    import astropy.units
    import pandas

    from formatkit.runtime.tables.sheets import Sheet
    from formatkit.runtime.units.runs import Whole


class _OfAFile(View, Exported):
    """Its tables have the units of the file that it was reached from."""

    def _labels(self, sheet: Sheet) -> Mapping[str, str]:
        from formatkit.runtime.units.fields import FieldUnits

        units = FieldUnits(self._plain, file_of(self))
        return {name: units.label(name) for name in sheet.columns}

    def _astropy_units(self, sheet: Sheet) -> Mapping[str, astropy.units.UnitBase]:
        from formatkit.runtime.units import quantities
        from formatkit.runtime.units.fields import FieldUnits

        return quantities.known_units(FieldUnits(self._plain, file_of(self)), sheet.columns)


class Node(_OfAFile, Tabular):
    """Named members of a file. An array is read when first used, then kept."""

    _plain: Branch
    _data: ClassVar[type[Struct]] = Struct
    _roles: ClassVar[Roles] = {}

    # Hidden from type checkers, so that they catch a misspelt field.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name.startswith("_"):
                raise AttributeError(name)
            return shown_by(self, self._plain.value(name))

        def __setattr__(self, name, value):
            own = name.startswith("_") or name in vars(self) or hasattr(type(self), name)
            if own and name not in self._plain.members and not isinstance(vars(Tabular).get(name), Yielding):
                super().__setattr__(name, value)
            else:
                self._plain.assign(name, plain_of(value))

        def __delattr__(self, name):
            if name in vars(self):
                super().__delattr__(name)
            else:
                self._plain.forget(name)

    def __getitem__(self, path: str) -> Any:
        """The value at a path such as `a.b` or `a[0].b`."""
        return shown_by(self, follow(self._plain, path, load=True))

    def __contains__(self, path: object) -> bool:
        return has(self._plain, str(path))

    def __iter__(self) -> Iterator[str]:
        return iter(self._plain.names())

    def __dir__(self) -> list[str]:
        return [name for name in dir(type(self)) if not name.startswith("_")] + self._plain.names()

    def __repr__(self) -> str:
        from formatkit.runtime.views import outlines

        return outlines.as_text(self._plain, file_of(self))

    def _repr_html_(self) -> str:
        from formatkit.runtime.views import outlines

        return outlines.as_html(self._plain, file_of(self))

    def _names(self) -> list[str]:
        return self._plain.names()

    def _sheet(self) -> Sheet:
        from formatkit.runtime.tree.sheets import sheet_of

        return sheet_of(self._plain)


class Rows(Node):
    """Members that share a number of rows."""

    def __len__(self) -> int:
        return self._plain.rows or 0


class Table(Rows):
    """An array of structs, as one column for each field."""


class ListOfRows(_OfAFile):
    """A list of structs is a table too, of the fields that have one shape in all its items."""

    _plain: Listing

    @property
    def to_pandas(self) -> Callable[[], pandas.DataFrame]:
        """A row for each item. A field of this name outranks it."""
        if self._has_rows() and has(self._plain.member(0), "to_pandas"):
            raise AttributeError("to_pandas")
        return self._data_frame

    def _has_rows(self) -> bool:
        return (
            isinstance(self._plain, Repeats)
            and len(self._plain) > 0
            and isinstance(self._plain.passing(0), Branch | Struct)
        )

    def _sheet(self) -> Sheet:
        from formatkit.runtime.tree.sheets import sheet_of_list

        return sheet_of_list(self._plain)


Writable: TypeAlias = Struct | Node | Mapping[str, Any]
Chunks: TypeAlias = Iterable[Mapping[str, Any]]


def face_of(view: type[Node]) -> Face:
    return Face(view, view._data, view._roles)


def branch_of(node: Node) -> Branch:
    return node._plain


def shown_by(view: View, member: Member) -> Any:
    """A member as users get it from a view. A group keeps hold of the opened file, which knows its units."""
    if not isinstance(member, Holder):
        return member
    found = member.view()
    if file := view.__dict__.get("_opened"):
        found.__dict__["_opened"] = file
    return found


def file_of(view: View) -> Whole | None:
    """The opened file that a view is of, or was reached from."""
    return vars(view).get("_opened")
