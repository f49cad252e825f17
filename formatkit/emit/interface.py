"""Emits `__init__.py`: the functions that users call, with their options typed and documented."""

from __future__ import annotations

from typing import Any, NamedTuple

from formatkit.emit.catalog import Catalog, sentence
from formatkit.emit.python import Call, literal
from formatkit.schema.model import Constant, Format


class Option(NamedTuple):
    name: str
    type: str
    doc: str


def options_of(format: Format) -> tuple[list[Option], list[Option], list[Option]]:
    """The options of the dialect, those for reading only, and those for writing only."""
    blocks, binary = format.blocks, format.framing not in ("hdf5", "folder")
    dialect = [Option("byte_order", _one_of(*format.byte_orders), "The order of a number's bytes.")] * binary
    reading = [
        Option("salvage", "bool", "Give what is intact of a damaged file, and list the rest in `losses`.")
    ] * (format.framing != "folder")
    if all(choice.name != "units" for choice in format.choices):
        doc = "The run's `length`, `mass` and `velocity`, where the file does not state them."
        reading.append(Option("units", "Mapping[str, object]", doc))
    writing = []
    if format.framing == "fortran":
        doc = "The bytes in a record marker" + "; 0 for a file without markers" * format.markers_optional
        dialect.append(Option("marker_size", _one_of(4, 8, *[0] * format.markers_optional), f"{doc}."))
        dialect.append(
            Option("subrecord_length", "int", "The length at which records are split; 0 for never.")
        )
    if blocks and binary:
        dialect += [Option("labels", "bool", "Whether a label stands before each record.")] * bool(
            blocks.labels
        )
        dialect.append(
            Option("blocks", "Sequence[str]", "The labels of an unlabelled file's records, in order.")
        )
        doc = "The `type`, `width` and `groups` of blocks that the schema lacks, by label."
        reading.append(Option("describe", "Mapping[str, Mapping[str, object]]", doc))
    if format.parts:
        writing.append(Option("parts", "int", "The number of files to divide the rows among."))
    if blocks and blocks.index:
        doc = f"Where {blocks.index.label} goes; False leaves it out."
        writing.append(Option(blocks.index.name, _one_of("first", "last", False), doc))
    dialect += [
        Option(choice.name, _one_of(*choice.values), sentence(choice.doc)) for choice in format.choices
    ]
    for text in (text for text in (format.beside.texts if format.beside else ()) if text.needed):
        doc = f"The text file that gives the sizes, or its values. By default {text.file}, beside the data."
        dialect.append(Option(text.name, "rt.PathOrValues", doc))
    for own in format.beside.options if format.beside else ():
        dialect.append(Option(own.name, "rt.OneOrMoreNumbers", sentence(own.about.doc)))
    return dialect, reading, writing


def context(catalog: Catalog) -> dict[str, Any]:
    format = catalog.format
    dialect, reading, writing = options_of(format)
    classes = ["Data", "File", "Dialect", "Options", "WriteOptions", *catalog.enums.values()]
    classes += [name for each in catalog.classes for name in (each.name, each.view) if name]
    classes += ["Group", "GroupView"] if format.blocks else []
    functions = ["open", "read", "write"] + ["read_header"] * bool(catalog.header)
    functions += ["parser"] * (format.framing not in ("hdf5", "folder"))
    source = format.about.source and f"Source: {sentence(format.about.source)}"
    return {
        "doc": "\n\n".join(filter(None, (sentence(format.title), format.about.doc, source))),
        "exported": [*classes, *functions],
        "all": Call("__all__ = [", [literal(name) for name in sorted(classes) + sorted(functions)], "]"),
        "dialect": dialect,
        "reading": reading,
        "writing": writing,
        "header": catalog.of(catalog.header).name if catalog.header else "",
        "is_folder": format.framing == "folder",
        "has_inputs": bool(format.beside and format.beside.inputs),
        "has_sets": bool(format.parts),
        "has_parser": format.framing not in ("hdf5", "folder"),
    }


def _one_of(*values: Constant) -> str:
    return f"Literal[{', '.join(str(literal(value)) for value in values)}]"
