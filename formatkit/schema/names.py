"""Which names a schema may use. Each becomes a Python name, so nothing else may pass."""

from __future__ import annotations

import keyword
import re
from collections.abc import Collection

from formatkit.schema.diagnostics import Mistake
from formatkit.schema.document import Text

PATTERN = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")

FIELD = frozenset(
    {
        "bool",
        "complex",
        "dataclasses",
        "float",
        "int",
        "list",
        "property",
        "rt",
        "str",
    }  # They stand in annotations.
    | {"false", "group_totals", "record_size", "to_end", "true"}  # They are words of the language.
    | {"dialect", "get", "to_dict"}
)
FILE = FIELD | {
    "chunks",
    "close",
    "files",
    "format",
    "losses",
    "raw",
    "read",
    "select",
    "to_dask",
    "unknown",
    "view",
}
BLOCK_FILE = FILE | {"blocks", "extra", "groups", "header", "other_groups"}
OPTION = frozenset(
    {"blocks", "byte_order", "chunks", "data", "describe", "dialect", "false", "format", "labels"}
    | {"marker_size", "parts", "path", "salvage", "schema", "subrecord_length", "true", "what"}
)


def checked(name: Text, what: str, reserved: Collection[str] = ()) -> str:
    """The name, if it can be used for `what`."""
    if not PATTERN.fullmatch(name.value):
        hint = "Use up to 64 ASCII letters, digits and underscores, and start with a letter."
        raise Mistake(name.place, f"'{name.value}' cannot be the name of {what}", hint)
    if keyword.iskeyword(name.value) or name.value in reserved:
        why = "a Python keyword" if keyword.iskeyword(name.value) else "taken by the generated reader"
        hint = f"Choose another, such as '{name.value}_'."
        raise Mistake(name.place, f"'{name.value}' cannot be the name of {what}: it is {why}", hint)
    return name.value


def is_usable(name: str) -> bool:
    return bool(PATTERN.fullmatch(name)) and not keyword.iskeyword(name)
