"""The keys that make several files one data set."""

from __future__ import annotations

from formatkit.schema.grammar.words import (
    NAME,
    PATH,
)
from formatkit.schema.shapes import Keys, ListOf, Shape

_PARTS = Keys(
    "`parts` section",
    {
        "count": (PATH, "The header field that counts the files of a set."),
        "name": (NAME, "A part's name, from {base} and {index}."),
        "folder": (NAME, "The folder that a set may be in, from the {number} that ends its base name."),
        "same": (ListOf(PATH), "Header fields that all parts of one output share."),
        "total": (PATH, "The header array that claims each group's rows over the whole set."),
    },
)

SECTIONS: dict[str, tuple[Shape, str]] = {
    "parts": (_PARTS, "How an output is divided into files."),
}
