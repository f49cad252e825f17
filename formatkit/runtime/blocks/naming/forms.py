"""Works out what a record of a given length could hold, if it is a given block."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np

from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.blocks.parts import Entry, Part
from formatkit.runtime.blocks.specs import ANY_WIDTH, BlockSpec, Form, Groups, row_of
from formatkit.runtime.records import kinds
from formatkit.runtime.storage.framing import ORDERS

_SAMPLE = 16


class Forms:
    """The forms that the blocks of one part may take."""

    def __init__(self, part: Part, groups: Groups, choices: Mapping[str, Sequence[Any]]) -> None:
        self._part, self._groups, self._choices = part, groups, choices
        self._usual: dict[str, list[Form]] = {}

    def covered(self, spec: BlockSpec) -> tuple[int, ...]:
        return self._groups.among(spec.groups, self._part.counts)

    def has_rows(self, spec: BlockSpec) -> bool:
        return any(self._part.rows(form.groups) for form in self.usual(spec))

    def usual(self, spec: BlockSpec) -> list[Form]:
        """Each type with each set of groups. A free width counts as 1 here."""
        if spec.name not in self._usual:
            covers = [self.covered(spec)]
            if spec.or_groups is not None:
                other = self._groups.among(spec.or_groups, self._part.counts)
                covers += [other] if self._part.rows(other) != self._part.rows(covers[0]) else []
            row = () if spec.row == ANY_WIDTH else spec.row
            self._usual[spec.name] = [
                Form(code, row, groups) for groups in covers for code in self._codes(spec)
            ]
        return self._usual[spec.name]

    def fitting(self, spec: BlockSpec, entry: Entry, *, named: bool) -> list[Form]:
        """The forms that have the record's length. `named` says that it is known to be this block."""
        found = []
        for form in self.usual(spec):
            length = form.length(self._part.counts)
            if length == entry.length:
                found.append(form)
            elif spec.row == ANY_WIDTH and length and entry.length and entry.length % length == 0:
                found.append(form._replace(row=row_of(entry.length // length)))
        if spec.otherwise:
            # Some writers store every group's values although the header has them already.
            whole = list(self.per_particle(entry, "all", self._codes(spec), spec.row))
            repeats = [
                form for form in whole if form not in found and self._repeats_header(spec, entry, form)
            ]
            return repeats or found or (whole if named else [])
        return found

    def per_particle(
        self, entry: Entry, groups: Sequence[Any] | str, codes: Sequence[str], row: tuple[int, ...] = ()
    ) -> Iterator[Form]:
        forms = (Form(code, row, self._groups.among(groups, self._part.counts)) for code in codes)
        return (form for form in forms if form.length(self._part.counts) == entry.length)

    def looks_like_no_float(self, entry: Entry, form: Form) -> bool:
        """Whether the first values are all zero or too small for any code to have meant, as integers are."""
        values = self._sample(entry, form, 0, self._part.rows(form.groups))
        return values.dtype.kind == "f" and bool((np.abs(values) < np.finfo(values.dtype).tiny).all())

    def is_too_small(self, spec: BlockSpec, entry: Entry, form: Form) -> bool:
        """Whether the record holds a value below the least that the block can have."""
        return spec.at_least is not None and bool((self.spread(entry, form) < spec.at_least).any())

    def is_widened(self, entry: Entry, form: Form) -> bool:
        """Whether a record of singles is what becomes of doubles whose halves are each widened."""
        if form.code != "f4" or form.width % 2 or entry.span is None or not entry.length:
            return False
        wide = self._sample(entry, Form("f8", (), ()), 0, entry.length // 8)
        if wide.dtype != "f8" or (wide.view("u8") % (1 << 29)).any():
            return False
        with np.errstate(all="ignore"):
            doubles = wide[: len(wide) // 2 * 2].astype("f4").view("f8")
        return bool(((doubles == 0) | ((doubles > 1e-30) & (doubles < 1e30))).all())

    def spread(self, entry: Entry, form: Form) -> Array:
        """Some values from all over the record."""
        if entry.span is None or entry.span.fault or form.code == "u6":
            return np.empty(0, "f4")
        dtype = np.dtype(ORDERS[self._part.dialect["byte_order"]] + form.code)
        return kinds.sample(entry.span, 0, entry.length, dtype)

    def narrowed(self, choices: Mapping[str, Sequence[str]]) -> Self:
        return type(self)(self._part, self._groups, {**self._choices, **choices})

    def describe(self, spec: BlockSpec) -> str:
        """`636 or 1272 bytes (53 rows of 3 values, f4 or f8)`."""
        forms = self.usual(spec)
        lengths = " or ".join(dict.fromkeys(str(form.length(self._part.counts)) for form in forms))
        values = "any number of" if spec.row == ANY_WIDTH else forms[0].width
        rows = self._part.rows(forms[0].groups)
        return f"{lengths} bytes ({rows} rows of {values} x {' or '.join(self._codes(spec))})"

    def _codes(self, spec: BlockSpec) -> Sequence[str]:
        return self._choices.get(spec.type, (spec.type,))

    def _repeats_header(self, spec: BlockSpec, entry: Entry, form: Form) -> bool:
        constants, start, compared = getattr(self._part.header, spec.otherwise), 0, False
        for group, count in enumerate(self._part.counts):
            if count and group not in self.covered(spec):
                values = self._sample(entry, form, start, count)
                with np.errstate(all="ignore"):
                    compared = bool(len(values)) and np.allclose(values, constants[group], rtol=1e-6, atol=0)
                if not compared:
                    return False
            start += count
        return compared

    def _sample(self, entry: Entry, form: Form, start: int, count: int) -> Array:
        if entry.span is None or entry.span.fault:
            return np.empty(0, int)
        kind = element(form.code, ORDERS[self._part.dialect["byte_order"]])
        return Extent(entry.span, start * form.row_bytes, kind, (min(count, _SAMPLE),)).load()
