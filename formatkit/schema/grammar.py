"""Every key of the schema language. The validator and the editors' JSON Schema both come from here."""

from __future__ import annotations

from formatkit.schema.shapes import Either, Json, Keys, ListOf, Named, OneOf, Shape, Word

PARTICLE_ROLES = (
    "position",
    "velocity",
    "mass",
    "id",
    "internal_energy",
    "temperature",
    "density",
    "smoothing_length",
    "softening",
    "potential",
    "acceleration",
    "metallicity",
    "formation_time",
    "luminosity",
)
VECTOR_ROLES = ("position", "velocity", "acceleration")
HEADER_ROLES = ("time", "redshift", "box_size", "omega_matter", "omega_lambda", "hubble_param")
SPECIES = ("gas", "dark_matter", "stars", "black_holes")

_TEXT = Word()
_NAME = Word("a name")
_PATH = Word("a field's path")
_EXPRESSION = Word("an expression")
_FLAG = OneOf("true", "false")
_TYPE = Word("a type", ("i4", "i8", "u4", "u8", "f4", "f8", "logical", "char[8]", "f4[n]", "f4[n, 3]"))
_ROLE = OneOf(*PARTICLE_ROLES, *(f"{r}.{axis}" for r in VECTOR_ROLES for axis in "xyz"), *HEADER_ROLES)
_GROUPS = Either(_EXPRESSION, ListOf(_NAME))


def _one_or_more(shape: Shape) -> Shape:
    return Either(shape, ListOf(shape))


_ABOUT: dict[str, tuple[Shape, str]] = {
    "doc": (_TEXT, "What it means. Goes into docstrings and the format's page."),
    "source": (_TEXT, "Where this was learnt: a manual, a paper or a source file."),
}
_MEANING: dict[str, tuple[Shape, str]] = {
    **_ABOUT,
    "unit": (_TEXT, "The usual unit. It is shown, and never applied."),
    "role": (_ROLE, "What it is physically. `select` and `convert` match on this."),
    "before": (_NAME, "With `extends`: put it before this inherited entry."),
    "after": (_NAME, "With `extends`: put it after this inherited entry."),
}

_FIELD = Keys("field")
_ENTRY = Either(_TYPE, _FIELD)
_STRUCT: dict[str, tuple[Shape, str]] = {
    "fields": (Named(_ENTRY), "Entries that are packed together, with no markers between them."),
    "records": (Named(_ENTRY), "Entries that are each a record of their own."),
    "size": (_EXPRESSION, "The struct's size in bytes. What its fields leave is padding, kept as found."),
    "valid": (_one_or_more(_EXPRESSION), "Conditions that a sound file meets."),
}
_ATTRIBUTE = Keys(
    "HDF5 attribute",
    {
        "names": (_one_or_more(_NAME), "The attribute's names. The first is the one that is written."),
        "type": (_TYPE, "The type that is written, if it is not the field's."),
        "per_group": (_FLAG, "A single value that is stored as the first of one for each group."),
    },
)
_FIELD.keys = {
    "type": (_TYPE, "A type, with lengths in brackets for an array. `*` takes a length from the record."),
    **_STRUCT,
    "repeat": (_EXPRESSION, "How many times it comes: an expression, or `to_end`."),
    "index": (_NAME, "A name for the number of the repeat, counted from 0."),
    "if": (_EXPRESSION, "It is there only if this holds."),
    "optional": (_FLAG, "The file, or the record, may end before it."),
    "switch": (_EXPRESSION, "The earlier value that chooses among `cases`."),
    "cases": (Named(_ENTRY), "A type for each value of `switch`; `default` takes the rest."),
    "value": (_EXPRESSION, "Makes this a computed field, which takes no bytes."),
    "equals": (_EXPRESSION, "The value that it must have. The writer fills it in."),
    "default": (_TEXT, "What the writer uses if it is not given."),
    "fill": (_EXPRESSION, "What the writer sets it to, from `len(path)` or `group_totals`."),
    "enum": (_NAME, "One of `enums`, which names its values."),
    "label": (_NAME, "The header's label, in a format of blocks."),
    "species": (OneOf(*SPECIES), "The kind of particle that this struct holds."),
    "hdf5": (Either(_NAME, ListOf(_NAME), _ATTRIBUTE), "The HDF5 attribute of a header field."),
    **_MEANING,
}

_BLOCK = Keys(
    "block",
    {
        "type": (_TYPE, "The type of one row, such as `float` or `float[3]`; `float[*]` has any width."),
        "label": (_NAME, "Its name on disk. By default, its name in capitals."),
        "groups": (
            _GROUPS,
            "The groups that have it: names, or a condition on a header array. Default: all.",
        ),
        "or_groups": (_GROUPS, "The groups that have it in other builds of the writing code."),
        "otherwise": (_PATH, "The header array that gives one value to each group without rows."),
        "optional": (
            OneOf("true", "false", "rest"),
            "`true`: it may be left out. `rest`: it may be left out together with all that follows.",
        ),
        "if": (_EXPRESSION, "Without labels, it is looked for only if this holds of the header."),
        "by_label": (_FLAG, "It is known only by a label, the index or `blocks=`, never by its place."),
        "with": (_NAME, "Without labels, it comes only if this earlier block does."),
        "unknown_before": (
            Either(OneOf("all"), ListOf(_NAME)),
            "Unknown records with one value for each row of these groups may come before it.",
        ),
        "default": (_TEXT, "What the writer fills it with, saying so, if it is not given."),
        "hdf5": (_one_or_more(_NAME), "Its HDF5 dataset's names. The first is the one that is written."),
        **_MEANING,
    },
)

_CHOICE = Keys(
    "dialect choice",
    {"values": (ListOf(_NAME), "The alternatives, the usual one first."), "doc": _ABOUT["doc"]},
)
_LIST = Keys(
    "list of slices",
    {
        "of": (_PATH, "The long array that the items are slices of."),
        "first": (_PATH, "The array of each item's first row."),
        "length": (_PATH, "The array of each item's length."),
        "last": (_PATH, "The array of each item's last row, inclusive."),
        "base": (OneOf("0", "1"), "The number of the first row."),
        "wraps": (_FLAG, "The offsets wrap round when their type overflows."),
        "doc": _ABOUT["doc"],
    },
)
_LOOK_ALIKE = Keys(
    "look-alike",
    {
        "starts_with": (_one_or_more(_NAME), "Its first bytes, in hexadecimal."),
        "name": (_NAME, "A shell pattern for its name, if it is a text file."),
        "advice": (_TEXT, "What to tell someone who opens it."),
    },
)
_GROUP_SECTION = Keys(
    "`groups` section",
    {
        "names": (ListOf(_NAME), "The groups, in the order of their rows."),
        "count": (_PATH, "The header array that counts each group's rows in this file."),
        "species": (Named(OneOf(*SPECIES)), "The kind of particle in each group."),
        "doc": _ABOUT["doc"],
    },
)
_LABELS = Keys(
    "`labels` section",
    {
        "type": (_NAME, "The struct in the record that may stand before each record."),
        "label": (_NAME, "Its field that holds the label."),
        "size": (_NAME, "Its field that holds the next record's size, markers included."),
        "default": (_FLAG, "Whether new files get labels."),
    },
)
_INDEX = Keys(
    "`index` section",
    {
        "name": (_NAME, "The attribute that gives its entries, and the writer's option that places it."),
        "label": (_NAME, "Its label."),
        "type": (_NAME, "The struct of one entry."),
        "columns": (
            Keys(
                "`columns` map",
                {
                    "label": (_NAME, "The entry's field for a block's label."),
                    "type": (_NAME, "The entry's field for a block's type name."),
                    "width": (_NAME, "The entry's field for the values in a row."),
                    "groups": (_NAME, "The entry's field with a flag for each group."),
                },
            ),
            "Which field of an entry says what.",
        ),
        "type_names": (Named(_TYPE), "The type that each type name stands for."),
        "vector_suffix": (_NAME, "What a type name ends in if rows have several values."),
        "doc": _ABOUT["doc"],
    },
)
_PARTS = Keys(
    "`parts` section",
    {
        "count": (_PATH, "The header field that counts the files of a set."),
        "name": (_NAME, "A part's name, from {base} and {index}."),
        "folder": (_NAME, "The folder that a set may be in, from the {number} that ends its base name."),
        "same": (ListOf(_PATH), "Header fields that all parts of one output share."),
        "total": (_PATH, "The header array that claims each group's rows over the whole set."),
    },
)
_HDF5 = Keys(
    "`hdf5` section",
    {
        "header": (_NAME, "The HDF5 group whose attributes are the header."),
        "groups": (_one_or_more(_NAME), "A group's HDF5 names, from {index}. The first is written."),
    },
)

SCHEMA = Keys(
    "schema",
    {
        "format": (_NAME, "The format's name, which is also its Python module's."),
        "title": (_TEXT, "One line that says what the format is."),
        **_ABOUT,
        "extends": (_NAME, "The format that this one adds to."),
        "drop": (ListOf(_PATH), "With `extends`: inherited keys to leave out, such as `blocks.pot`."),
        "framing": (OneOf("fortran", "none", "hdf5"), "How the data is divided into records."),
        "long_records": (OneOf("split", "wrap"), "How a record past 2 GiB is written. Both are read."),
        "byte_order": (OneOf("little", "big"), "The byte order of new files. Both are read."),
        "dialect": (
            Named(Either(ListOf(_NAME), _CHOICE)),
            "Choices that were made when the writing code was built. They are detected.",
        ),
        "records": _STRUCT["records"],
        "fields": (Named(_ENTRY), "The entries of a format with `framing: none`."),
        "valid": _STRUCT["valid"],
        "species": (OneOf(*SPECIES), "The kind of particle, if the file's own records are its arrays."),
        "types": (Named(Keys("type", {**_STRUCT, **_ABOUT})), "Named structs."),
        "enums": (Named(Named(_NAME)), "For each enum, a name for each value."),
        "lists": (Named(_LIST), "Lists whose items are slices of one long array, by path."),
        "mistaken_for": (ListOf(_LOOK_ALIKE), "Other kinds of file that people take for this one."),
        "groups": (_GROUP_SECTION, "The groups of rows that blocks are divided into."),
        "blocks": (Named(Either(_TYPE, _BLOCK)), "The records after the header, in their usual order."),
        "labels": (_LABELS, "The small record that may name each block."),
        "index": (_INDEX, "A record that describes the blocks, and outranks the schema."),
        "parts": (_PARTS, "How an output is divided into files."),
        "hdf5": (_HDF5, "Where the header and the groups are, with `framing: hdf5`."),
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
