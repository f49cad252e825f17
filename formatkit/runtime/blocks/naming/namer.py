"""Settles what each record of a part is, from labels, the index, the caller's word, or order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from formatkit.errors import FormatError, option
from formatkit.runtime.blocks.naming.by_order import UNKNOWN, ByOrder
from formatkit.runtime.blocks.naming.forms import Forms
from formatkit.runtime.blocks.parts import Entry, Part
from formatkit.runtime.blocks.specs import BlockSpec, Form, Groups, Index, row_of
from formatkit.runtime.storage.framing import cut_advice

__all__ = ["UNKNOWN", "Namer"]

_COUNTS_ADVICE = (
    "The header's counts are wrong, or the block was written in a way that the schema does not know."
)


class Namer:
    """Fills in the label, name and form of a part's entries."""

    def __init__(
        self, part: Part, groups: Groups, index: Index | None, choices: Mapping[str, Sequence[Any]]
    ) -> None:
        self.part, self._groups, self._index = part, groups, index
        self.forms = Forms(part, groups, choices)
        self._by_label = {spec.label: spec for spec in reversed(part.specs)}
        self._records = [entry for entry in part.entries if not entry.is_index]
        self.listed = self._read_index(index) if index and part.index is not None else {}
        self._precision: dict[str, str] = {}

    def name(self, told: Sequence[str | None] | None, seen: Mapping[str, bool] | None = None) -> None:
        """`seen` says which blocks other parts of the set showed to be present or absent."""
        if self._records and (length := self.part.specs[0].record_before):
            first = self._records[0]
            if first.length != length:
                problem = (
                    f"the header announces a record of {length} bytes here, but this one holds {first.length}"
                )
                raise self.part.error(first, problem, "The header is damaged, or is another format's.")
            first.is_preamble = True
        if not self.part.dialect["labels"]:
            for entry in self._records:
                entry.label = entry.name = entry.form = entry.refusal = None
                entry.candidates = ()
            if told is not None:
                self._label_as_told(told)
            elif self.listed:
                self._label_from_index()
            else:
                self._label_by_order(seen or {})
        taken: Counter[str] = Counter()
        for entry in self._records:
            if entry.label is not None and not (entry.span and entry.span.fault):
                self._settle(entry, taken)
        for label, form in self.listed.items():
            if label not in taken and form.length(self.part.counts) and not self.part.fault:
                assert self._index is not None
                problem = f"{self._index.label} lists it, but the file ends without it"
                end = self.part.source.size
                raise FormatError(
                    problem,
                    file=self.part.source.name,
                    field=f"block {label}",
                    offset=end,
                    advice=cut_advice(),
                )

    def empty_blocks(self) -> dict[str, Form]:
        """The blocks that the index lists and that have no rows here, by name."""
        empty = {label: form for label, form in self.listed.items() if not form.length(self.part.counts)}
        return {
            self._by_label[label].name if label in self._by_label else label: form
            for label, form in empty.items()
        }

    def _read_index(self, index: Index) -> dict[str, Form]:
        listed: dict[str, Form] = {}
        where = next(entry for entry in self.part.entries if entry.is_index)
        for row in self.part.index or ():
            label, type_name = getattr(row, index.label_field), getattr(row, index.type_field)
            code, width = index.code(type_name), getattr(row, index.width_field)
            form = Form(
                code or "",
                row_of(width),
                self._groups.among(getattr(row, index.groups_field), self.part.counts),
            )
            if not label or label == index.label:
                continue
            if code is None or width < 1 or listed.get(label, form) != form:
                problem = (
                    f"its entry for {label} ({type_name!r}, width {width}) is not valid, or is there twice"
                )
                raise self.part.error(
                    where, problem, f"The known types are {', '.join(index.types)}.", index.label
                )
            listed[label] = form
        return listed

    def _label_as_told(self, told: Sequence[str | None]) -> None:
        by_name = {spec.name: spec.label for spec in self.part.specs}
        labels = [
            by_name.get(label or "", label) for label in told if not self._index or label != self._index.label
        ]
        records = list(reversed(self._records))
        for label in labels:
            spec = self._by_label.get(label or "")
            # A set's parts share one list, and a block with no rows in a part has no record there.
            if (
                spec
                and not self.forms.has_rows(spec)
                and (not records or not self._fits(spec, records[-1], labels))
            ):
                continue
            if records:
                records.pop().label = None if label == UNKNOWN else label
            elif spec and not self.part.fault:
                raise FormatError(
                    f"{option('blocks')} names {label}, but the file ends after {len(self._records)} records",
                    file=self.part.source.name,
                    advice="List the records after the header, in order; `formatkit explain` shows them.",
                )

    def _fits(self, spec: BlockSpec, entry: Entry, labels: Sequence[str | None]) -> bool:
        return bool(self.forms.fitting(spec, entry, named=len(labels) == len(self._records)))

    def _label_from_index(self) -> None:
        order = [label for label, form in self.listed.items() if form.length(self.part.counts)]
        records = [entry for entry in self._records if entry.length]
        for position, spec in enumerate(self.part.specs):
            left_out = spec.label not in self.listed and not spec.optional and not spec.together_with
            if left_out and len(order) < len(records) and self.forms.has_rows(spec):
                earlier = [order.index(s.label) for s in self.part.specs[:position] if s.label in order]
                order.insert(max(earlier, default=-1) + 1, spec.label)
        for entry, label in zip(records, order, strict=False):
            entry.label = label

    def _label_by_order(self, seen: Mapping[str, bool]) -> None:
        if stuck := ByOrder(self.part, self._records, self.forms, seen).label():
            raise self._mismatch(*stuck)

    def _settle(self, entry: Entry, taken: Counter[str]) -> None:
        assert entry.label is not None
        spec = self._by_label.get(entry.label)
        if earlier := taken[entry.label]:  # A schema may give one label to several blocks.
            spec = next(islice((s for s in self.part.specs if s.label == entry.label), earlier, None), None)
        if earlier and not spec:
            raise self.part.error(
                entry, "a second record has this label", "Two files may have been joined: split them."
            )
        taken[entry.label] += 1
        if entry.label in self.listed:
            entry.form = self._as_listed(entry, self.listed[entry.label])
        elif spec is None:
            entry.refusal = self.part.error(
                entry, "nothing says what type and groups it has", _describe(entry.label)
            )
        elif forms := self.forms.fitting(spec, entry, named=True):
            # Lengths cannot tell ten f4 from five f8: the precision of the block before decides.
            likely = [form for form in forms if form.code == self._precision.get(spec.type)]
            if len(forms) > 1 and not likely and entry.length:
                entry.refusal = self.part.error(
                    entry, "its length fits more than one type", _describe(entry.label)
                )
            else:
                entry.form = (likely or forms)[0]
        elif spec.optional is True:
            entry.refusal = self._mismatch(entry, spec, _describe(entry.label))
        else:
            raise self._mismatch(entry, spec)
        if spec and spec.may_be_widened and entry.form and self.forms.is_widened(entry, entry.form):
            problem = "it does not hold its values: its writer widened doubles that it meant to narrow"
            advice = "Take this block from output in HDF5 or in double precision."
            entry.form, entry.refusal = None, self.part.error(entry, problem, advice)
        if entry.form:
            entry.name = spec.name if spec else entry.label
            self._precision[spec.type if spec else ""] = entry.form.code

    def _as_listed(self, entry: Entry, form: Form) -> Form:
        assert self._index is not None
        if form.length(self.part.counts) != entry.length:
            problem = (
                f"the record holds {entry.length} bytes, but {self._index.label} and the header give it "
                f"{self.part.rows(form.groups)} rows of {form.width} x {form.code}, "
                f"{form.length(self.part.counts)} bytes"
            )
            raise self.part.error(entry, problem, f"{self._index.label} or the header's counts are wrong.")
        return form

    def _mismatch(self, entry: Entry, spec: BlockSpec, advice: str = _COUNTS_ADVICE) -> FormatError:
        if entry.span and entry.span.fault:
            entry.span.fault.field = f"block {spec.label}"
            return entry.span.fault
        problem = (
            f"the record holds {entry.length} bytes, but {self._groups.counts} = {list(self.part.counts)} "
            f"gives {self.forms.describe(spec)}"
        )
        if not self.part.dialect["labels"]:
            advice += f" If the records come in another order, name them with {option('blocks')}."
        return self.part.error(entry, problem, advice, spec.label)


def _describe(label: str) -> str:
    example = {label: {"type": "f4", "width": 1, "groups": ["..."]}}
    spelled = option("describe", example)
    return f"Describe it when opening, as in {spelled}, or get its bytes with raw({label!r})."
