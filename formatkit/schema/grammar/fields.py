"""The keys of a field and of a struct."""

from __future__ import annotations

from formatkit.schema.grammar.blocks import ATTRIBUTE
from formatkit.schema.grammar.words import (
    EXPRESSION,
    FLAG,
    MEANING,
    NAME,
    PATH,
    SPECIES,
    TEXT,
    TYPE,
    one_or_more,
)
from formatkit.schema.shapes import Either, Keys, ListOf, Named, OneOf, Shape

_FIELD = Keys("field")
ENTRY = Either(TYPE, _FIELD)
STRUCT: dict[str, tuple[Shape, str]] = {
    "fields": (Named(ENTRY), "Entries that are packed together, with no markers between them."),
    "records": (Named(ENTRY), "Entries that are each a record of their own."),
    "size": (EXPRESSION, "The struct's size in bytes. What its fields leave is padding, kept as found."),
    "valid": (one_or_more(EXPRESSION), "Conditions that a sound file meets."),
    "table": (FLAG, "Its arrays are a column for each field, even with an `if` on a choice of the dialect."),
}
_FIELD.keys = {
    "type": (TYPE, "A type, with lengths in brackets for an array. `*` takes a length from the record."),
    **STRUCT,
    "repeat": (EXPRESSION, "How many times it comes: an expression, or `to_end`."),
    "index": (NAME, "A name for the number of the repeat, counted from 0."),
    "key": (PATH, "The text field that names each item of a list."),
    "until": (EXPRESSION, "The value that ends text or an array, or the condition that ends a list."),
    "prefix": (TYPE, "The integer type of the length that stands before text or an array."),
    "per_record": (EXPRESSION, "Spreads an array over records of at most this many rows."),
    "same_record": (FLAG, "It goes on in the record of the entry before it."),
    "at": (EXPRESSION, "Its offset from the start of the file. The next field follows the one before."),
    "align": (EXPRESSION, "It starts at the next multiple of this many bytes."),
    "bits": (
        Named(EXPRESSION),
        "The parts of an unsigned integer, from the lowest bit up, and their widths.",
    ),
    "if": (EXPRESSION, "It is there only if this holds."),
    "optional": (FLAG, "The file, or the record, may end before it."),
    "switch": (EXPRESSION, "The earlier value that chooses among `cases`."),
    "cases": (Named(ENTRY), "A type for each value of `switch`; `default` takes the rest."),
    "pattern": (TEXT, "In a case: the shell pattern of the texts that choose it."),
    "value": (EXPRESSION, "Makes this a computed field, which takes no bytes."),
    "equals": (EXPRESSION, "The value that it must have. The writer fills it in."),
    "default": (TEXT, "What the writer uses if it is not given."),
    "fill": (EXPRESSION, "What the writer sets it to, from `len(path)` or `group_totals`."),
    "enum": (NAME, "One of `enums`, which names its values."),
    "label": (NAME, "The header's label, in a format of blocks."),
    "species": (OneOf(*SPECIES), "The kind of particle that this struct holds."),
    "hdf5": (Either(NAME, ListOf(NAME), ATTRIBUTE), "The HDF5 attribute of a header field."),
    **MEANING,
}
