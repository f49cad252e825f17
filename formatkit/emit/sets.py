"""Prints what a reader tells the runtime of the files that make up a data set."""

from __future__ import annotations

from formatkit.emit.python import Code, call, dict_of, literal, unless_empty
from formatkit.schema.model.sets import Along, Parts


def parts(spec: Parts | None) -> Code | None:
    if spec is None:
        return None
    keywords = {name: unless_empty(value) for name, value in vars(spec).items()}
    keywords["joined"] = dict_of((path, _along(each)) for path, each in spec.joined) if spec.joined else None
    keywords["totals"] = (
        dict_of((path, literal(count)) for path, count in spec.totals) if spec.totals else None
    )
    return call("rt.Parts", **keywords)


def _along(each: Along) -> Code:
    scale = None if each.scale == 1 else str(each.scale)
    return call("rt.Along", literal(each.by), axis=unless_empty(each.axis), scale=scale)
