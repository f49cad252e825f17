"""Sorts what was given for a block format into groups, parts and headers, whatever the container."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from formatkit.errors import FormatError, did_you_mean, warn
from formatkit.runtime.arrays.columns import Column, Constant, Sliceable
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.blocks import stand_ins
from formatkit.runtime.blocks.constants import settle_constants
from formatkit.runtime.blocks.formats import BlockFormat
from formatkit.runtime.blocks.layouts import PartLayout, SetLayout, Written
from formatkit.runtime.blocks.shares import Arrays, Share
from formatkit.runtime.blocks.specs import ANY_WIDTH, NESTING, BlockSpec
from formatkit.runtime.files import sets
from formatkit.runtime.records import pieces
from formatkit.runtime.records.writer import parts_asked
from formatkit.runtime.storage import limits
from formatkit.runtime.tree.description import about
from formatkit.runtime.tree.given import Given, as_column, shape_of
from formatkit.runtime.tree.structs import Struct, UnknownRecord, equal, fields_of, memory_of, names_of

Totals = Callable[[Array], Mapping[str, Any]]
_EPOCH = ("scale_factor", "cosmological")
"""Header fields, named as their roles are, that a format may do without."""


class Particles:
    """The groups' arrays, checked against each other. `template` is the format's blank header."""

    def __init__(
        self,
        format: BlockFormat,
        file: str,
        given: Given,
        template: Struct,
        *,
        extras: bool,
        nested: bool = False,
    ) -> None:
        self._format, self._file, self._template = format, file, template
        self._extras, self._nested = extras, nested
        self.spellings: dict[tuple[int, str], str] = {}
        """The label that a group's block was given under, where the container keeps it."""
        layout = given.memory.layout if given.memory else None
        self.layout = layout if isinstance(layout, SetLayout) else None
        self.unknown: list[UnknownRecord] = given.pop("unknown", [])
        self._header = self._mapping(given.pop("header", Given()), "header")
        self._fold_scale_factor()
        given.update(given.pop("other_groups", {}))
        self.specs = {spec.name: spec for spec in format.specs_for(template)}
        self.names = format.groups.named(self._group_count(given))
        self._labels = {spec.label: spec.name for spec in reversed(self.specs.values())} | format.other_labels
        self.arrays: Arrays = {}
        self._singles: dict[str, dict[int, Any]] = {}
        self.counts = [self._take_group(k, given.pop(name, Given())) for k, name in enumerate(self.names)]
        for name in given:
            advice = did_you_mean(name, self.names) or f"Its groups are: {', '.join(self.names)}."
            raise FormatError("the format has no such group", file=file, field=name, advice=advice)
        self._drop_computed()
        if self.layout is None:
            self._complete()

    def shares(self, parts: int | None, totals: Totals) -> list[Share]:
        """Divide the rows among the files, as they were divided if that still can be."""
        format, old = self._format, self.layout.parts if self.layout else []
        parts = parts_asked(format, parts)
        held = [sum(column) for column in zip(*(part.counts for part in old), strict=True)]
        kept = bool(old) and _trimmed(held) == _trimmed(self.counts) and parts in (None, len(old))
        count = parts or len(old) or 1
        if kept:
            split = [(list(part.counts) + [0] * len(self.names))[: len(self.names)] for part in old]
        else:
            split = [[n * (k + 1) // count - n * k // count for n in self.counts] for k in range(count)]
        same = kept and self.layout is not None and self.layout.format == format.name
        numbered = count > 1 or bool(kept and parts is None and self.layout and self.layout.numbered)
        derived: dict[str, Any] = {}
        if not same or parts is not None:
            derived = {
                **totals(np.array(self.counts, object)),
                **({format.parts.counts: count} if format.parts else {}),
            }
        headers = [
            self._header_of(old[k] if same else None, {**derived, format.groups.counts: split[k]})
            for k in range(count)
        ]
        starts = [[0, *accumulate(column)] for column in zip(*split, strict=True)]
        shares = []
        for k, header in enumerate(headers):
            arrays: Arrays = {
                name: {g: _rows(column, starts[g][k], starts[g][k + 1]) for g, column in columns.items()}
                for name, columns in self.arrays.items()
            }
            shares.append(Share(self._path(k, numbered), header, split[k], arrays, old[k] if same else None))
        for spec in self.specs.values():
            if spec.otherwise:
                settle_constants(
                    spec,
                    shares,
                    self.arrays.get(spec.name, {}),
                    self._singles.get(spec.name, {}),
                    old,
                    self.names,
                    self.layout is not None and self.layout.format == format.name,
                )
        return shares

    def type_for(
        self,
        name: str,
        columns: Mapping[int, Column],
        options: Mapping[str, Any],
        old: str | None,
        codes: Sequence[str],
    ) -> str:
        """The disk type: as asked, as it was, as the arrays are, or the first that holds their values."""
        spec, choices = self.specs.get(name), self._format.own_choices
        choice = spec.type if spec and spec.type in choices else ""
        dtype = np.result_type(*(column.dtype for column in columns.values()))
        if spec is None and dtype.kind == "f":
            choice = next((key for key, values in choices.items() if "f4" in values), "")
        usual = choices.get(spec.type, (spec.type,)) if spec else codes
        code = options.get(choice) or old or (dtype.str[1:] if dtype.str[1:] in usual else None)
        if code is None:
            kinds = [element(each, "=") for each in usual]
            alike = [kind for kind in kinds if (kind.native.kind == "f") == (dtype.kind == "f")] or kinds
            holding = (k for k in alike if not any(pieces.why_not(column, k) for column in columns.values()))
            code = next(holding, max(alike, key=lambda kind: kind.size)).code
        for group, column in columns.items():
            pieces.require_fit(column, element(code, "="), self._file, f"{self.names[group]}.{name}", choice)
        return str(code)

    def _fold_scale_factor(self) -> None:
        """A header with no field for the scale factor takes it as its time, if the run is cosmological."""
        header, own = self._header, names_of(self._template)
        factor, cosmological = (0 if key in own else header.pop(key, 0) for key in _EPOCH)
        if not (factor and cosmological) or (header.memory and _EPOCH[0] in header.memory.absent):
            return
        roles = {about(self._template, name).role: name for name in own}
        time, redshift = roles.get("time"), header.get(roles.get("redshift", ""), 1 / factor - 1)
        # One that disagrees with the redshift is left over from before an edit.
        current = math.isclose(factor * (1 + redshift), 1, rel_tol=1e-5)
        if time and current and not math.isclose(header.get(time, 0), factor, rel_tol=1e-5):
            warn(f"{self._file}: header.{time} is set to {factor}, since here it is the scale factor.")
            header[time] = factor

    def _mapping(self, value: object, name: str) -> Given:
        if not isinstance(value, Given):
            raise FormatError(
                f"expected a mapping or a dataclass, not {type(value).__name__}", file=self._file, field=name
            )
        return value

    def _group_count(self, given: Given) -> int:
        groups = self._format.groups
        if groups.fixed:
            return groups.fixed
        every = groups.named(limits.GROUPS)
        used = [
            k + 1
            for k, name in enumerate(every)
            if name in given and any(map(_has_rows, self._mapping(given[name], name).values()))
        ]
        per_group = (groups.counts, *(spec.otherwise for spec in self.specs.values()))
        stated = max(length for name in per_group for length in (0, *shape_of(self._header.get(name))[:1]))
        count = max([*used, stated or len(groups.names)])
        for name in every[count:]:
            given.pop(name, None)
        return count

    def _take_group(self, number: int, value: object) -> int:
        group, rows, first = self._mapping(value, self.names[number]), None, ""
        for name, key, member in self._members(number, group):
            path, spec = f"{self.names[number]}.{key}", self.specs.get(name)
            if spec and spec.otherwise and not shape_of(member):
                self._singles.setdefault(name, {})[number] = member
                continue
            column = as_column(member, self._file, path)
            if rows is not None and len(column) != rows:
                raise FormatError(
                    f"it has {len(column)} rows, but {first} has {rows}", file=self._file, field=path
                )
            if spec and len(column) and not _has_row(spec, column.shape) and not self._as_read(name, column):
                problem = f"its shape is {column.shape}, expected {(len(column), *spec.row)}"
                raise FormatError(problem, file=self._file, field=path)
            self.arrays.setdefault(name, {})[number], rows, first = column, len(column), first or path
        never_had_arrays = group.memory and not group.memory.shapes and rows is None
        if never_had_arrays and self.layout and self.layout.format == self._format.name:
            return sum(part.counts[number] for part in self.layout.parts if number < len(part.counts))
        return rows or 0

    def _members(self, number: int, group: Given) -> list[tuple[str, str, Any]]:
        """Each array's block, its key as it was given, and its values."""
        extra, found = group.pop("extra", Given()), dict[str, tuple[str, Any]]()
        stored = {r.label: r.name for r in self._records() if r.label and r.form and number in r.form.groups}
        listed = [(pair, False) for pair in self._flat(group, stored)]
        for (key, member), is_extra in listed + [(pair, True) for pair in self._flat(extra, stored)]:
            name, path = self._labels.get(key, key), f"{self.names[number]}.{key}"
            spec = self.specs.get(name)
            if self._nested and spec and key != name and stored.get(key) != name:
                # A dataset under a block's second name is something else, if the block is there or differs.
                usual = spec.optional is not True and key == self._format.datasets[name][0]
                if key in stored or not (
                    usual or (name not in {*group, *found} and _has_row(spec, shape_of(member)))
                ):
                    name, spec = key, None
                elif key in self._format.other_labels:
                    self.spellings[number, name] = key
            # A lower-case name is more likely a slip than the label of a new block.
            if spec is None and not (self._extras and (is_extra or key != key.lower() or NESTING in key)):
                advice = (
                    did_you_mean(key, self.specs)
                    or "Put a block that the schema lacks under 'extra', in a format that can describe it."
                )
                raise FormatError("the format has no such block", file=self._file, field=path, advice=advice)
            if name in found and not (is_extra and stored.get(key) == name):
                raise FormatError("it is given twice, by name and by label", file=self._file, field=path)
            found[name] = key, member
        return [(name, key, member) for name, (key, member) in found.items()]

    def _flat(self, given: Given, stored: Collection[str], above: str = "") -> Iterator[tuple[str, Any]]:
        """Where the container can nest, mappings in a group become labels of several steps."""
        for key, member in given.items():
            label = above + key
            if not (self._nested and isinstance(member, Given)) or label in self.specs:
                # A dot in a label was taken for a step on the way here.
                yield next((s for s in stored if s.replace(".", NESTING) == label), label), member
            elif member.structured is not None:
                yield label, member.structured
            else:
                yield from self._flat(member, stored, label + NESTING)

    def _records(self) -> Iterator[Written]:
        return (record for part in (self.layout.parts if self.layout else ()) for record in part.records)

    def _drop_computed(self) -> None:
        """Of reals and the integers that stand in for them, write the integers. The two must agree."""
        for spec in (spec for spec in self.specs.values() if spec.instead_of):
            integers, reals = self.arrays.get(spec.name, {}), self.arrays.get(spec.instead_of, {})
            stored = {
                g for r in self._records() if r.name == spec.instead_of and r.form for g in r.form.groups
            }
            for group in (integers.keys() & reals.keys()) - stored:
                if len(reals[group]) and not stand_ins.agree(
                    reals[group], integers[group], self._span_of(spec)
                ):
                    raise FormatError(
                        f"it is not what {spec.name} and the header give, and only one of the two is written",
                        file=self._file,
                        field=f"{self.names[group]}.{spec.instead_of}",
                        advice=f"Set {spec.name} to None in each group to write these values.",
                    )
                del reals[group]
            if not reals:
                self.arrays.pop(spec.instead_of, None)

    def _span_of(self, spec: BlockSpec) -> float | Array:
        header = copy.copy(self._template)
        vars(header).update(
            {name: np.asarray(value) for name, value in self._header.items() if name in vars(header)}
        )
        return next(own.spans for own in self._format.specs_for(header) if own.name == spec.name)

    def _as_read(self, name: str, column: Column) -> bool:
        return any(
            record.name == name and record.form and record.form.row == column.shape[1:]
            for record in self._records()
        )

    def _complete(self) -> None:
        """Fill in the blocks that have a default, and speak up about others that readers will miss."""
        for name, spec in self.specs.items():
            groups = self._format.groups.among(spec.groups, self.counts)
            stand_in = next((other.name for other in self.specs.values() if other.instead_of == name), name)
            given = {*self.arrays.get(name, ()), *self.arrays.get(stand_in, ())}
            lacking = [
                g
                for g in groups
                if self.counts[g] and g not in given and (spec.when or spec.default is not None)
            ]
            paths = ", ".join(f"{self.names[g]}.{name}" for g in lacking)
            if lacking and not (spec.optional or spec.together_with or spec.otherwise):
                if name not in self.arrays:
                    warn(f"{self._file}: {paths} not given, though most readers need {spec.label}.")
                return
            if lacking and spec.default is not None:
                warn(f"{self._file}: {paths} not given, so it is filled with {spec.default}.")
                filled = {g: Constant(np.float32(spec.default), (self.counts[g], *spec.row)) for g in lacking}
                like = next(iter(next(iter(self.arrays.values())).values())).dtype
                for column in filled.values():
                    column.dtype = like if like.kind == "f" else column.dtype
                self.arrays.setdefault(name, {}).update(filled)

    def _header_of(self, before: PartLayout | None, derived: Mapping[str, Any]) -> Given:
        """A part's header: its own old one, with the changes that were made to the set's."""
        header = Given(self._header)
        header.memory, header.has_defaults = self._header.memory, self._header.has_defaults
        if before and self.layout and before is not self.layout.parts[0]:
            first = fields_of(self.layout.parts[0].header)
            own = fields_of(before.header)
            header.update(
                {name: own[name] for name in own if name in header and equal(header[name], first.get(name))}
            )
            header.memory = memory_of(before.header)
        header.update(derived)
        return header

    def _path(self, index: int, numbered: bool) -> str:
        parts = self._format.parts
        return sets.part_name(parts, self._file, index) if parts and numbered else self._file


def block_order(specs: Mapping[str, BlockSpec], known: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """`known` in its own order, with each other name put where the schema would have it."""
    rank = {name: position for position, name in enumerate(specs)}
    order = list(known)
    for name in sorted(
        (name for name in wanted if name not in order), key=lambda name: rank.get(name, len(rank))
    ):
        later = (k for k, other in enumerate(order) if rank.get(other, -1) > rank.get(name, len(rank)))
        order.insert(next(later, len(order)), name)
    return order


def _rows(column: Column, start: int, stop: int) -> Column:
    if (start, stop) == (0, len(column)):
        return column
    whole = (
        isinstance(column, Sliceable)
        and isinstance(column.array, np.ndarray)
        and len(column) == len(column.array)
    )
    return Sliceable(column.array if whole and isinstance(column, Sliceable) else column, start, stop)


def _has_row(spec: BlockSpec, shape: Shape) -> bool:
    return spec.row in (ANY_WIDTH, shape[1:])


def _has_rows(value: object) -> bool:
    return any(map(_has_rows, value.values())) if isinstance(value, Given) else any(shape_of(value)[:1])


def _trimmed(counts: Sequence[int]) -> list[int]:
    return list(np.trim_zeros(list(counts), "b"))
