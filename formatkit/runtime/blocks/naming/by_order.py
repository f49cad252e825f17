"""Labels the records of an unlabelled part where their order, lengths and values settle what they are."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.blocks.naming.forms import Forms
from formatkit.runtime.blocks.naming.ordering import Expected, Matcher, Outcome, Stuck
from formatkit.runtime.blocks.parts import Entry, Part
from formatkit.runtime.blocks.specs import BlockSpec
from formatkit.runtime.records.kinds import kind_of

UNKNOWN = "?"
"""In `blocks=`, a record that is to stay unnamed."""
_FAR_INSIDE, _FAR_OUTSIDE = 1e-9, 1e4
"""Coordinates, as fractions of the box, that no run has in bulk."""


class ByOrder:
    """`seen` says which blocks other parts of the set showed to be present or absent."""

    def __init__(self, part: Part, records: Sequence[Entry], forms: Forms, seen: Mapping[str, bool]) -> None:
        self._part, self._all, self._forms, self._seen = part, records, forms, seen
        self._records = [entry for entry in records if entry.length and not entry.is_preamble]
        self._specs = [s for s in part.specs if (s.when or seen.get(s.name)) and not s.instead_of]

    def label(self) -> tuple[Entry, BlockSpec] | None:
        """Give each record its label, or its candidates and a refusal. Returns a record that fits nothing."""
        outcome = self._match(self._forms)
        if isinstance(outcome, Stuck):
            return self._records[outcome.record], self._specs[outcome.block]
        outcome = self._at_one_precision(outcome)
        for entry, choices in zip(self._records, outcome.choices, strict=True):
            candidates = tuple(self._specs[k] for k in sorted(k for k in choices if k is not None))
            if len(choices) == 1:
                entry.label = candidates[0].label if candidates else None
            else:
                entry.candidates = candidates
                entry.refusal = self._doubt(entry, None in choices, self._readings(entry, outcome))
        for spec in self._part.specs:
            if spec.instead_of and np.all(np.asarray(spec.spans) > 0):
                self._weigh_stand_in(spec)
        return None

    def _match(self, forms: Forms) -> Outcome | Stuck:
        specs, records = self._specs, self._records
        fitted: dict[tuple[int, int], bool] = {}

        def fits(record: int, block: int) -> bool:
            if (record, block) not in fitted:
                spec, entry = specs[block], records[record]
                found = forms.fitting(spec, entry, named=False)
                fitted[record, block] = any(not forms.is_too_small(spec, entry, form) for form in found)
            return fitted[record, block]

        def before(record: int, block: int) -> int | None:
            spec, entry = specs[block], records[record]
            if spec.unknown_before is None:
                return None
            form = next(forms.per_particle(entry, spec.unknown_before, ("f4", "f8")), None)
            return int(forms.has_rows(spec) and forms.looks_like_no_float(entry, form)) if form else None

        matcher = Matcher(list(self._expected()), fits, before)
        return matcher.match(len(records), cut=self._part.fault is not None)

    def _expected(self) -> Iterator[Expected]:
        forms, seen = self._forms, self._seen
        # Where a block has no rows, the first that comes with it and has some leads the others.
        rowless = {spec.name: spec for spec in self._specs if not forms.has_rows(spec)}
        leaders: dict[str, str] = {}
        for spec in self._specs:
            has_rows, optional, leader = spec.name not in rowless, spec.optional, spec.together_with
            if has_rows and leader in rowless and leader not in leaders:
                leaders[leader], optional, leader = spec.name, optional or rowless[leader].optional, ""
            yield Expected(
                spec.name,
                (has_rows and seen.get(spec.name, True)) or self._is_redundant(spec),
                False if seen.get(spec.name) and has_rows else optional or not has_rows,
                leaders.get(leader, leader),
                leaders.get(spec.required_by, spec.required_by),
            )

    def _is_redundant(self, spec: BlockSpec) -> bool:
        fitting = (self._forms.fitting(spec, entry, named=False) for entry in self._records)
        return bool(spec.otherwise) and any(fitting)

    def _at_one_precision(self, outcome: Outcome) -> Outcome:
        """Lengths cannot tell 2n single reals from n doubles. If all the settled blocks have one precision,
        and as much is explained with it, the others have it too."""
        if all(len(choices) == 1 for choices in outcome.choices):
            return outcome
        codes: dict[str, set[str]] = {}
        for entry, (block, *others) in zip(self._records, outcome.choices, strict=True):
            if block is not None and not others:
                forms = self._forms.fitting(self._specs[block], entry, named=False)
                if len(forms) == 1:
                    codes.setdefault(self._specs[block].type, set()).add(forms[0].code)
        narrowed = self._forms.narrowed({type: [*found] for type, found in codes.items() if len(found) == 1})
        other = self._match(narrowed)
        return other if isinstance(other, Outcome) and other.score == outcome.score else outcome

    def _weigh_stand_in(self, spec: BlockSpec) -> None:
        """Integers that stand in for reals have the same length, so only the values tell."""
        usual = next(other for other in self._part.specs if other.name == spec.instead_of)
        entry = next((entry for entry in self._records if entry.label == usual.label), None)
        if entry is None or not self._forms.fitting(spec, entry, named=False):
            return
        values = self._forms.spread(entry, self._forms.fitting(usual, entry, named=False)[0])
        if kind_of(values) == "integers" or self._seen.get(spec.name):
            entry.label = spec.label
        elif not self._seen.get(usual.name) and not are_coordinates(values, float(np.max(spec.spans))):
            ways = [[each.label if e is entry else e.label for e in self._all] for each in (usual, spec)]
            entry.label, entry.candidates = None, (usual, spec)
            entry.refusal = self._doubt(entry, False, ways)

    def _readings(self, entry: Entry, outcome: Outcome) -> Iterator[list[str | None]]:
        """A label for each record, in each of some readings that give this record one of its candidates."""
        for (_, block), reading in sorted(outcome.examples.items(), key=lambda example: example[0][1] or 0):
            if block is not None and self._specs[block] in entry.candidates:
                blocks = {id(e): k for e, k in zip(self._records, reading, strict=True)}
                found = (blocks.get(id(e)) for e in self._all)
                yield [None if k is None else self._specs[k].label for k in found]

    def _doubt(self, entry: Entry, or_unknown: bool, readings: Iterable[list[str | None]]) -> FormatError:
        names = [spec.label for spec in entry.candidates]
        names += ["a block that the schema does not know"] * or_unknown
        problem = (
            f"the file has no labels, and this record of {entry.length} bytes could be {' or '.join(names)}"
        )
        ways = dict.fromkeys(option("blocks", [label or UNKNOWN for label in labels]) for labels in readings)
        advice = f"Check which blocks the run wrote, then open it with {' or '.join([*ways][:3])}."
        return self._part.error(entry, problem, advice)


def are_coordinates(values: Array, box: float) -> bool:
    """Whether reals have the size of coordinates in this box. One axis of the three may be flat."""
    if (kind := kind_of(values)) in ("zeros", "integers"):
        return kind == "zeros"
    sizes = np.abs(values[np.isfinite(values) & (values != 0)].astype("f8"))
    return bool(len(sizes) and sizes.max() < _FAR_OUTSIDE * box and np.mean(sizes > _FAR_INSIDE * box) > 0.6)
