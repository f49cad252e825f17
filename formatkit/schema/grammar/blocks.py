"""The keys of a format of a header and blocks."""

from __future__ import annotations

from formatkit.schema.grammar.words import (
    ABOUT,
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

_GROUPS = Either(EXPRESSION, ListOf(NAME))
ATTRIBUTE = Keys(
    "HDF5 attribute",
    {
        "names": (one_or_more(NAME), "The attribute's names. The first is the one that is written."),
        "type": (TYPE, "The type that is written, if it is not the field's."),
        "per_group": (FLAG, "A single value that is stored as the first of one for each group."),
        "items": (ListOf(one_or_more(NAME)), "In place of `names`: an attribute for each item of an array."),
        "otherwise": (EXPRESSION, "Its value in a file that lacks it, from the rest of the header."),
        "optional": (FLAG, "It is written only if the rest of the header does not give its value."),
    },
)
_BLOCK = Keys(
    "block",
    {
        "type": (TYPE, "The type of one row, such as `float` or `float[3]`; `float[*]` has any width."),
        "label": (NAME, "Its name on disk. By default, its name in capitals."),
        "groups": (
            _GROUPS,
            "The groups that have it: names, or a condition on a header array. Default: all.",
        ),
        "or_groups": (_GROUPS, "The groups that have it in other builds of the writing code."),
        "otherwise": (PATH, "The header array that gives one value to each group without rows."),
        "optional": (
            OneOf("true", "false", "rest"),
            "`true`: it may be left out. `rest`: it may be left out together with all that follows.",
        ),
        "if": (EXPRESSION, "Without labels, it is looked for only if this holds of the header."),
        "by_label": (FLAG, "It is known only by a label, the index or `blocks=`, never by its place."),
        "with": (NAME, "Without labels, it comes only if this earlier block does."),
        "required_by": (NAME, "Without labels, it is not optional once this earlier block has come."),
        "at_least": (TEXT, "Without labels, a record that holds a smaller value is not this block."),
        "record_before": (EXPRESSION, "The bytes of an unnamed record that comes before it; 0 for none."),
        "instead_of": (NAME, "It holds unsigned integers, in the place of this block of reals."),
        "spans": (EXPRESSION, "With `instead_of`: the real value that the integers' whole range stands for."),
        "double_flag": (
            PATH,
            "The header field that the writer sets to 1 if this block is f8, or else to 0.",
        ),
        "may_be_widened": (
            FLAG,
            "Its writer may widen doubles where it should narrow them. That is refused.",
        ),
        "unknown_before": (
            Either(OneOf("all"), ListOf(NAME)),
            "Unknown records with one value for each row of these groups may come before it.",
        ),
        "default": (TEXT, "What the writer fills it with, saying so, if it is not given."),
        "hdf5": (one_or_more(NAME), "Its HDF5 dataset's names. The first is the one that is written."),
        **MEANING,
    },
)
_GROUP_SECTION = Keys(
    "`groups` section",
    {
        "names": (ListOf(NAME), "The groups, in the order of their rows."),
        "count": (PATH, "The header array that counts each group's rows in this file."),
        "species": (Named(OneOf(*SPECIES)), "The kind of particle in each group."),
        "doc": ABOUT["doc"],
    },
)
_LABELS = Keys(
    "`labels` section",
    {
        "type": (NAME, "The struct in the record that may stand before each record."),
        "label": (NAME, "Its field that holds the label."),
        "size": (NAME, "Its field that holds the next record's size, markers included."),
        "default": (FLAG, "Whether new files get labels."),
    },
)
_INDEX = Keys(
    "`index` section",
    {
        "name": (NAME, "The attribute that gives its entries, and the writer's option that places it."),
        "label": (NAME, "Its label."),
        "type": (NAME, "The struct of one entry."),
        "columns": (
            Keys(
                "`columns` map",
                {
                    "label": (NAME, "The entry's field for a block's label."),
                    "type": (NAME, "The entry's field for a block's type name."),
                    "width": (NAME, "The entry's field for the values in a row."),
                    "groups": (NAME, "The entry's field with a flag for each group."),
                },
            ),
            "Which field of an entry says what.",
        ),
        "type_names": (Named(TYPE), "The type that each type name stands for."),
        "vector_suffix": (NAME, "What a type name ends in if rows have several values."),
        "doc": ABOUT["doc"],
    },
)
_HDF5 = Keys(
    "`hdf5` section",
    {
        "header": (NAME, "The HDF5 group whose attributes are the header."),
        "groups": (
            Either(NAME, ListOf(NAME), Named(NAME)),
            "A group's HDF5 names, from {index}, of which the first is written; or a name for each group.",
        ),
        "about_rows": (ListOf(NAME), "Objects and attributes that a copy leaves out once the rows change."),
    },
)
_RIVAL = Keys(
    "`rival` section",
    {
        "at": (TEXT, "Where in the header the other code leaves its mark, in bytes."),
        "type": (TYPE, "The type of the mark's values."),
        "equals": (PATH, "The header array that the mark repeats."),
        "blocks": (ListOf(NAME), "The blocks that a marked file has elsewhere, which order cannot name."),
        "advice": (TEXT, "What to tell someone who asks for one."),
    },
)

SECTIONS: dict[str, tuple[Shape, str]] = {
    "groups": (_GROUP_SECTION, "The groups of rows that blocks are divided into."),
    "blocks": (Named(Either(TYPE, _BLOCK)), "The records after the header, in their usual order."),
    "labels": (_LABELS, "The small record that may name each block."),
    "index": (_INDEX, "A record that describes the blocks, and outranks the schema."),
    "rival": (_RIVAL, "Another code that writes this header, with its blocks in another order."),
    "hdf5": (_HDF5, "Where the header and the groups are, with `framing: hdf5`."),
}
