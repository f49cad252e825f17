"""The keys that make several files one data set."""

from __future__ import annotations

from formatkit.schema.grammar.words import NAME, PATH
from formatkit.schema.shapes import Either, Keys, ListOf, Named, OneOf, Shape

_PARTS = Keys(
    "`parts` section",
    {
        "name": (NAME, "A part's name, from {base} and {index}; {index:05} has five digits."),
        "first": (OneOf("0", "1"), "The index of the first part."),
        "count": (PATH, "The field that counts the files of a set. Without it, their names do."),
        "index": (PATH, "The field that holds the part's own index."),
        "folder": (NAME, "The folder that a set may be in, from the {number} that ends its base name."),
        "same": (ListOf(PATH), "Fields that all parts of one output share."),
        "total": (
            Either(PATH, Named(PATH)),
            "The field that claims the rows of the whole set; or for each such field, its count.",
        ),
    },
)

SECTIONS: dict[str, tuple[Shape, str]] = {
    "parts": (_PARTS, "How an output is divided into files."),
}
