"""Every key of the schema language. The validator and the editors' JSON Schema both come from here."""

from __future__ import annotations

from formatkit.schema.grammar import blocks, sets, units
from formatkit.schema.grammar.fields import ENTRY, STRUCT
from formatkit.schema.grammar.words import (
    ABOUT,
    FLAG,
    NAME,
    PATH,
    SPECIES,
    TEXT,
    one_or_more,
)
from formatkit.schema.grammar.words import EXPRESSION as EXPRESSION
from formatkit.schema.grammar.words import MEANING as MEANING
from formatkit.schema.grammar.words import TYPE as TYPE
from formatkit.schema.shapes import Either, Json, Keys, ListOf, Named, OneOf
from formatkit.schema.shapes import Shape as Shape
from formatkit.schema.shapes import Word as Word

_DEPTH = (EXPRESSION, "Lets the type contain itself, this many levels deep at most.")
_CHOICE = Keys(
    "dialect choice",
    {
        "values": (ListOf(NAME), "The alternatives, the usual one first."),
        "default": (NAME, "The value that new files get, whatever their arrays are, unless asked otherwise."),
        "stock": (NAME, "The value that a stock build needs. `write` warns if the data leads to another."),
        "doc": ABOUT["doc"],
    },
)
_LIST = Keys(
    "list of slices",
    {
        "of": (PATH, "The long array, or table, that the items are slices of."),
        "first": (PATH, "The array of each item's first row. Without it, the items follow one another."),
        "length": (PATH, "The array of each item's length."),
        "last": (PATH, "The array of each item's last row, inclusive."),
        "base": (OneOf("0", "1"), "The number of the first row."),
        "per_part": (FLAG, "In a set, each part has its own items' rows, and counts them from its start."),
        "wraps": (FLAG, "The offsets wrap round when their type overflows."),
        "doc": ABOUT["doc"],
    },
)
_VIEW_FIELD = Keys(
    "field of a view",
    {
        "type": (TYPE, "Its shape, and the type that new values get. Reals keep their own precision."),
        "from": (
            one_or_more(PATH),
            "The names that lead to its item, or alternatives. `[:, 0]` takes a column.",
        ),
        "default": (TEXT, "What a new entry gets if it is not given."),
        **MEANING,
    },
)
_VIEW = Keys(
    "view",
    {
        "of": (PATH, "A list with a `key`."),
        "each": (NAME, "The name of the items that are shown."),
        "through": (NAME, "The field of an item that has its values, or its own list of items."),
        "fields": (Named(_VIEW_FIELD), "What each entry shows."),
        "species": (OneOf(*SPECIES), "The kind of particle that an entry holds."),
        **ABOUT,
    },
)
_LOOK_ALIKE = Keys(
    "look-alike",
    {
        "starts_with": (one_or_more(NAME), "Its first bytes, in hexadecimal."),
        "name": (NAME, "A shell pattern for its name, if it is a text file."),
        "advice": (TEXT, "What to tell someone who opens it."),
    },
)

SCHEMA = Keys(
    "schema",
    {
        "format": (NAME, "The format's name, which is also its Python module's."),
        "title": (TEXT, "One line that says what the format is."),
        **ABOUT,
        "extends": (NAME, "The format that this one adds to."),
        "drop": (ListOf(PATH), "With `extends`: inherited keys to leave out, such as `blocks.pot`."),
        "framing": (
            Either(OneOf("fortran", "none", "hdf5", "folder"), ListOf(OneOf("fortran", "none"))),
            "How the data is divided into records. With `[fortran, none]` it is detected.",
        ),
        "trailing": (
            EXPRESSION,
            "What may follow the last field: `any` bytes, or zeros up to a multiple of this.",
        ),
        "long_records": (OneOf("split", "wrap"), "How a record past 2 GiB is written. Both are read."),
        "byte_order": (
            one_or_more(OneOf("little", "big")),
            "The byte order of new files; both are read. A list gives the only orders that files have.",
        ),
        "dialect": (
            Named(Either(ListOf(NAME), _CHOICE)),
            "Choices that were made when the writing code was built. They are detected.",
        ),
        "records": STRUCT["records"],
        "fields": (Named(ENTRY), "The entries of a format with `framing: none`."),
        "valid": STRUCT["valid"],
        "species": (OneOf(*SPECIES), "The kind of particle, if the file's own records are its arrays."),
        "types": (Named(Keys("type", {**STRUCT, "depth": _DEPTH, **ABOUT})), "Named structs."),
        "enums": (Named(Named(NAME)), "For each enum, a name for each value."),
        "lists": (Named(_LIST), "Lists whose items are slices of one long array, by path."),
        "views": (
            Named(_VIEW),
            "Lists that show tagged items as structs, so that their fields can have roles.",
        ),
        "mistaken_for": (ListOf(_LOOK_ALIKE), "Other kinds of file that people take for this one."),
        **blocks.SECTIONS,
        **sets.SECTIONS,
        **units.SECTIONS,
    },
)


def json_schema() -> Json:
    """The language as JSON Schema, for completion and hover text in editors."""
    definitions: Json = {}
    SCHEMA.json(definitions)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "formatkit schema",
        **definitions.pop("schema"),
        "required": ["format"],
        "$defs": definitions,
    }
