"""Writes a format of records again, in another dialect, scaled, or as one of its frames."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from formatkit import runtime
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.tree.branches import About
from formatkit.runtime.tree.paths import join_path
from formatkit.schema import analysis
from formatkit.schema.model import Body, Field, Repeated, Struct, Values
from formatkit.tools.convert.changes import Changes, Numbers
from formatkit.tools.convert.scaling import Scaling
from formatkit.tools.particles.sources import Source

_Member: TypeAlias = runtime.Struct | Numbers | list["_Member"] | None


def converted(source: Source, changes: Changes, scaling: Scaling) -> runtime.Struct:
    """The file as its `Data`, with its arrays still unread."""
    data, order = source.opened.to_data(load=False), source.opened.dialect.get("byte_order")
    assert isinstance(data, runtime.Contents)
    if data.unknown and changes.options.get("byte_order", order) != order:
        changes.drop_leftovers(source)
        data.unknown = []
    for name in source.opened.leftovers() if data.unknown else ():
        scaling.leave(name)
    if changes.request.frame is not None:
        source.keep_frames(data, source.contents(changes.request.frame).groups)
    _Restating(changes, scaling, {view.of for view in source.model.views}).struct(
        data, source.model.shown, ""
    )
    return data


class _Restating:
    """Scales and sets values in place, and notes what the options would round."""

    def __init__(self, changes: Changes, scaling: Scaling, shown: set[str]) -> None:
        """`shown` are the lists whose values are reached through views."""
        self._changes, self._scaling, self._shown = changes, scaling, shown

    def struct(self, data: runtime.Struct, struct: Struct, path: str) -> None:
        for field in (field for field in struct.stored if join_path(path, field.name) not in self._shown):
            value = self._member(getattr(data, field.name), field, field.body, join_path(path, field.name))
            setattr(data, field.name, value)

    def _member(self, value: _Member, field: Field, body: Body, path: str) -> _Member:
        if isinstance(value, list):
            item = body.item if isinstance(body, Repeated) else body
            return [self._member(each, field, item, path) for each in value]
        if isinstance(value, runtime.Struct):
            if inner := analysis.struct_of(body):
                self.struct(value, inner, path)
            else:
                self._scaling.leave(path)
        elif value is not None and isinstance(body, Values):
            return self._values(value, field, body, path)
        return value

    def _values(self, value: Numbers, field: Field, body: Values, path: str) -> Numbers:
        changes, real = self._changes, body.type.kind in ("float", "number")
        about = About("", field.about.unit, field.about.role)
        if isinstance(value, Column):
            value = self._scaling.column(value, path, field.name, about) if real else value
        elif (
            not np.ndim(value)
            and (given := changes.given("fill", path, field.name, field.about.role)) is not None
        ):
            changes.note("given", path, f"set to {given}")
            return given
        elif real:
            value = self._scaling.value(value, path, field.name, about)
        if real:
            changes.stored_as(value, body.type, path)
        return value
