"""The keys that make several files one data set."""

from __future__ import annotations

from formatkit.schema.grammar.fields import ENTRY
from formatkit.schema.grammar.words import (
    ABOUT,
    EXPRESSION,
    FLAG,
    MEANING,
    NAME,
    PATH,
    SPECIES,
    TEXT,
    one_or_more,
)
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

_BESIDE = Keys(
    "file beside",
    {
        "name": (NAME, "Its name, from the opened file's {name} or {number}, and {index} or {field}."),
        "keys": (Named(ENTRY), "It is text of `key = value` lines. These are the keys that must be there."),
        "rows": (
            one_or_more(TEXT),
            "It is a text table, each line like one of these. A {number} must not fall.",
        ),
        "lines": (Named(ENTRY), "It is Fortran's list-directed text, with a line for each of these entries."),
        "of": (NAME, "How the data files are named that cannot be read without it, from {number}."),
        "format": (NAME, "In a folder: it is `count` numbered files of this format."),
        "count": (EXPRESSION, "How many such files there are."),
        "first": (OneOf("0", "1"), "The {index} of the first."),
        "index": (NAME, "What the files are counted by, for messages and for `valid`."),
        "valid": (one_or_more(EXPRESSION), "Conditions that each of the files meets."),
        "rows_of": (ListOf(NAME), "It is an array for each {field}, with the rows of these tables in turn."),
        "fields": (Named(ENTRY), "The types and roles of the arrays that are known by name."),
        "optional": (FLAG, "It may be missing."),
        **ABOUT,
    },
)
_COLUMN = Keys(
    "computed column",
    {
        "value": (EXPRESSION, "The value in one row."),
        "axis": (Named(EXPRESSION), "Makes it a vector: the index of its components, and their number."),
        "each": (Named(EXPRESSION), "Makes several columns: their index, and their number."),
        "name": (TEXT, "The name of each of those, with expressions in braces."),
        "if": (EXPRESSION, "It is there only if this holds."),
        "valid": (one_or_more(EXPRESSION), "Conditions that the files meet where it is read."),
        **{key: MEANING[key] for key in ("doc", "source", "unit", "role")},
    },
)
_TABLE = Keys(
    "computed table",
    {
        "for": (Named(EXPRESSION), "Its indices, outermost first, and how many values each takes."),
        "let": (Named(EXPRESSION), "Short names for expressions."),
        "where": (EXPRESSION, "Only the combinations of indices that meet this are rows."),
        "valid": (one_or_more(EXPRESSION), "Conditions, each checked for the columns that use its files."),
        "columns": (Named(Either(EXPRESSION, _COLUMN)), "Its columns."),
        "if": (EXPRESSION, "It is there only if this holds."),
        "species": (OneOf(*SPECIES), "The kind of particle that its rows are."),
        **ABOUT,
    },
)

SECTIONS: dict[str, tuple[Shape, str]] = {
    "parts": (_PARTS, "How an output is divided into files."),
    "beside": (Named(_BESIDE), "Other files that belong to the opened one, or to the folder."),
    "options": (Named(ENTRY), "Numbers that no file states, which the user may give when opening."),
    "tables": (Named(_TABLE), "Tables whose columns are computed when they are read."),
}
