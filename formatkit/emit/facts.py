"""Prints what a reader tells the runtime of its format: the dialect, the blocks, the parts."""

from __future__ import annotations

from formatkit.emit import blocks as block_facts
from formatkit.emit import expressions, sets
from formatkit.emit.catalog import Catalog
from formatkit.emit.python import Call, Code, call, dict_of, list_of, literal, long_text, unless_empty
from formatkit.schema import analysis
from formatkit.schema.model import Expr, Format, LookAlike, Slices, Values, View


def format_object(catalog: Catalog) -> Call:
    format, blocks = catalog.format, catalog.format.blocks
    allowed = " and ".join(f"({_on_dialect(check)})" for check in format.allowed)
    allowed = allowed[1:-1] if len(format.allowed) == 1 else allowed
    fields = analysis.fields_by_path(format.root)
    stock = [(choice.name, literal(choice.stock)) for choice in format.choices if choice.stock is not None]
    defaults = [(c.name, literal(c.default)) for c in format.choices if c.default is not None]
    common: dict[str, Code | None] = {
        "name": literal(format.name),
        "package": "__package__",
        "view": "File",
        "complexity": str(complexity(format)),
        "framed": None if format.framing == "fortran" else "False",
        "byte_orders": None if format.byte_orders == ("little", "big") else literal(format.byte_orders),
        "marker_sizes": "(4, 8, 0)" if format.markers_optional else None,
        "trailing": None if format.trailing is None else str(format.trailing),
        "wraps": unless_empty(format.wraps),
        "choices": dict_of((c.name, literal(c.values)) for c in format.choices) if format.choices else None,
        "stock": dict_of(stock) if stock else None,
        "defaults": dict_of(defaults) if defaults else None,
        "allowed": f"lambda dialect: {allowed}" if allowed else None,
        "counts": unless_empty(analysis.count_paths(format.root)),
        "box_size": unless_empty(next((path for path, f in fields if f.about.role == "box_size"), "")),
        "parts": sets.parts(format.parts),
        "beside": "_beside" if format.beside else None,
        "inputs": unless_empty(format.beside and format.beside.inputs),
        "lists": list_of([_slices(spec) for spec in format.lists]),
        "views": list_of([_view(catalog, view) for view in format.views]),
        "look_alikes": list_of([_look_alike(each) for each in format.look_alikes]),
    }
    if format.framing == "folder" and format.beside:
        return call(
            "_FORMAT = ds.FolderFormat",
            **common | {"counts": None},
            anchor=literal(format.beside.texts[0].file),
        )
    if blocks is None:
        start = "_scan_start" if catalog.header else None
        jump = unless_empty(analysis.jumps(format.root))
        return call("_FORMAT = rt.RecordFormat", **common, scan="_scan_file", scan_header=start, jump=jump)
    return block_facts.format_object(catalog, blocks, common)


def complexity(format: Format) -> int:
    """Of formats that fit a file equally well, the one with the least to say is chosen.

    One whose blocks all need labels comes last, since it ties only on files that have none of them.
    """
    blocks = format.blocks.blocks if format.blocks else ()
    needs_labels = bool(blocks) and all(block.by_label for block in blocks)
    return len(list(analysis.bodies(format.root))) + len(blocks) + 1000 * needs_labels


def _on_dialect(check: Expr) -> str:
    return expressions.source(check, lambda leaf: f"dialect[{literal(leaf.value)}]")


def _view(catalog: Catalog, view: View) -> Call:
    fields = []
    for field, sources in zip(view.struct.fields, view.sources, strict=True):
        assert isinstance(field.body, Values)
        shape = tuple(length.value if length.op == "field" else length.number for length in field.body.axes)
        places = [
            call("rt.Source", literal(s.names), *[str(s.column)] * (s.column is not None)) for s in sources
        ]
        code = (
            f"char[{field.body.type.length.number or 1}]" if field.body.type.length else field.body.type.name
        )
        default = None if field.default is None else literal(field.default)
        fields.append(
            (
                field.name,
                call("rt.Alias", literal(code), literal(shape), Call("[", places, "]"), default=default),
            )
        )
    words = {name: literal(getattr(view, name)) for name in ("of", "key", "each", "through")}
    return call(
        "rt.Viewed", literal(view.field.name), catalog.of(view.struct).view, **words, fields=dict_of(fields)
    )


def _look_alike(each: LookAlike) -> Call:
    return call(
        "rt.LookAlike", long_text(each.advice), starts=unless_empty(each.starts), name=unless_empty(each.name)
    )


def _slices(spec: Slices) -> Call:
    names = ("of", "first", "length", "last", "base", "wraps", "per_part")
    options = {name: unless_empty(getattr(spec, name)) for name in names}
    return call("rt.Slices", literal(spec.path), **options)
