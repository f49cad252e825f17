"""A compiler for binary file formats. The built-in readers are in `formatkit_formats`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

from formatkit.errors import FormatError, FormatWarning, SchemaError

if TYPE_CHECKING:
    from types import ModuleType

    import astropy.units
    from numpy.typing import ArrayLike

    from formatkit.runtime import File, Items, Node, Openable, Struct, Target
    from formatkit.runtime.files.anyfile import AnyFile
    from formatkit.runtime.tree.description import Field

__all__ = [
    "FormatError",
    "FormatWarning",
    "SchemaError",
    "attributes",
    "compile",
    "convert",
    "fields",
    "open",
    "quantity",
    "set_threads",
]
__version__ = "0.2.0"


def open(
    path: Openable, *, format: str | None = None, schema: Target | None = None, **options: object
) -> AnyFile:
    """Open a file, or a set by its base name. The format is detected unless `format` or `schema` says it.

    The options are those of the format's own `open`, such as `blocks`, `describe`, `salvage` and
    `units`.
    """
    from formatkit.runtime.files.views import opened_of
    from formatkit.runtime.units import given_units
    from formatkit.tools import registry

    # A schema may have a dialect choice called `units`, whose values are never mappings.
    units = given_units(options.pop("units") if isinstance(options.get("units"), Mapping) else None)
    try:
        file = registry.open_file(path, format, schema, options)
    except TypeError as error:
        if "no option 'units'" in str(error):
            given_units(options["units"])
        raise
    opened_of(file).given_units = units
    return cast("AnyFile", file)


def fields(what: Node | Items[Any] | Struct) -> list[Field]:
    """Describe an opened file or any group in it, without reading an array.

    Each `Field` has a `path` from `what`, and a `dtype`, `shape`, `unit`, `doc` and `role`.
    """
    from formatkit.runtime.tree import branches, description
    from formatkit.runtime.units.fields import FieldUnits
    from formatkit.runtime.views.nodes import file_of

    found = description.fields(branches.plain_of(what))
    if not isinstance(what, branches.View) or not (file := file_of(what)):
        return found
    return FieldUnits(branches.plain_of(what), file).relabelled(found)


def attributes(file: File, path: str = "") -> dict[str, Any]:
    """The HDF5 attributes of a field, a group or a stored path such as `/Header`. Other files have none."""
    from formatkit.runtime.files.views import File, opened_of

    if not isinstance(file, File):
        raise TypeError(f"attributes takes an opened file and a path in it, not {type(file).__name__}")
    return dict(opened_of(file).attributes(path))


def quantity(
    what: Node | Items[Any], path: str, *, physical: bool = False, values: ArrayLike | None = None
) -> astropy.units.Quantity:
    """A field of an opened file, or of a group in it, with its unit and in double precision.

    The numbers are the stored ones, comoving and with astropy's `littleh`, unless `physical` applies the
    factors of a and h. `values` are some of the field's, as from `select`, to take in place of all.
    """
    from formatkit.runtime.tree import branches
    from formatkit.runtime.units import fields, quantities
    from formatkit.runtime.views.nodes import file_of

    if not isinstance(what, branches.View) or not (file := file_of(what)):
        raise TypeError(
            f"quantity takes an opened file or a group in it, not {type(what).__name__}. For an array that "
            "is in memory, pass the opened file, and the array as values=."
        )
    return quantities.quantity(fields.FieldUnits(branches.plain_of(what), file), path, values, physical)


def compile(schema: Target) -> ModuleType:
    """The module for a schema file, like those in `formatkit_formats`. Nothing is written to disk."""
    from formatkit.tools import registry

    return registry.compiled(schema)


def convert(
    source: Openable | File,
    target: Target,
    to: str | ModuleType | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    scale: Mapping[str, float] | None = None,
    fill: Mapping[str, float] | None = None,
    groups: Mapping[str, str] | None = None,
    allow: str | tuple[str, ...] | list[str] = (),
    frame: int | None = None,
    overwrite: bool = False,
) -> list[str]:
    """Write a file, given by name or opened, in the format `to`, and return what was changed on the way.

    `options` are the target's writing options. `scale` multiplies fields, by role. `fill` gives a value to
    a field of the target. `groups` sends a group to another one. `frame` chooses an item of a list of
    frames. Whatever would be lost or made up is refused, unless `allow` has "drop", "fill" or "narrow".
    """
    from formatkit.tools import convert

    allowed = (allow,) if isinstance(allow, str) else tuple(allow)
    request = convert.Request(options or {}, scale or {}, fill or {}, groups or {}, allowed, frame, overwrite)
    return convert.convert(source, target, to, request)


def set_threads(count: int | None) -> None:
    """Set the most threads that one read or write may use. None means the cores that the process has."""
    from formatkit.runtime.storage import threads

    threads.set_threads(count)
