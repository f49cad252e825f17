"""Converts between any two formats, through the species and roles that their schemas declare."""

from __future__ import annotations

from typing import Any

import numpy as np

from formatkit.errors import FormatError, did_you_mean
from formatkit.runtime import File
from formatkit.runtime.arrays.columns import Column, Constant, Joined
from formatkit.runtime.queries.selection import by_role
from formatkit.runtime.tree.views import join_path
from formatkit.schema import analysis
from formatkit.schema.grammar.words import HEADER_ROLES
from formatkit.schema.model import REST, Block, Computed, Field, Format, Struct, Values
from formatkit.tools import particles
from formatkit.tools.convert.changes import Changes
from formatkit.tools.particles import Derived, Holder, Steps, path_of, values_of


class Translation:
    """Builds the nested mapping that the target's writer takes. No array is read."""

    def __init__(self, file: File, source: Format, target: Format, changes: Changes) -> None:
        self._file, self._source, self._target, self._changes = file, source, target, changes
        self._data: dict[Any, Any] = {}
        self._blocks = {block.name: block for block in target.blocks.blocks} if target.blocks else {}
        self._next_id = 1
        self.needs_labels = False
        """Whether a block is written that order alone might not tell from another."""

    def data(self) -> Any:
        for model in (self._source, self._target):
            if not any(holder.about("position").role for holder in particles.holders_of(model)):
                problem = f"{model.name} has no particles: no field has the role 'position'"
                raise FormatError(
                    problem, file=self._file._file, advice="Give its fields roles in the schema."
                )
        self._header()
        destinations = self._destinations()
        offered = {holder: self._offered(sources) for holder, sources in destinations.items()}
        for holder, sources in destinations.items():
            self._group(holder, sources, offered)
        self._changes.drop_leftovers(self._file)
        return _with_lists(self._data)

    def _destinations(self) -> dict[Holder, list[Holder]]:
        request, targets = self._changes.request, particles.holders_of(self._target)
        sources = particles.groups_of(self._file, self._source, request.frame)
        for names, holders in ((request.groups.keys(), sources), (request.groups.values(), targets)):
            known = [_short_name(holder) for holder in holders]
            for name in set(names) - set(known):
                hint = did_you_mean(name, known) or f"There are: {', '.join(known)}."
                raise ValueError(f"there is no group '{name}' on that side of the conversion. {hint}")
        found: dict[Holder, list[Holder]] = {holder: [] for holder in targets}
        for source in (source for source in sources if self._rows(source)):
            species = source.species or "dark_matter"
            fitting = [t for t in targets if t.species == species] or [t for t in targets if not t.species]
            if asked := request.groups.get(_short_name(source)):
                fitting = [t for t in targets if _short_name(t) == asked]
            if fitting:
                found[fitting[0]].append(source)
                self._changes.note("group", source.name, f"written as {fitting[0].name}")
            else:
                why = f"{self._target.name} has no group of their species; `groups` can send them to another"
                self._changes.note("drop", source.name, why)
        return {holder: sources for holder, sources in found.items() if sources}

    def _rows(self, holder: Holder) -> int:
        return max(map(len, particles.arrays_of(self._file, holder).values()), default=0)

    def _offered(self, sources: list[Holder]) -> dict[str, Column]:
        """The roles that all these groups have, each as one column."""
        found = []
        for source in sources:
            present = particles.arrays_of(self._file, source)
            there = (role for role, names in source.roles.items() if all(name in present for name in names))
            found.append({role: by_role(self._file, source.path, role) for role in there})
        shared = (
            role
            for role in found[0]
            if len({each[role].shape[1:] if role in each else None for each in found}) == 1
        )
        return {
            role: found[0][role] if len(found) == 1 else Joined([each[role] for each in found])
            for role in shared
        }

    def _group(self, holder: Holder, sources: list[Holder], offered: dict[Holder, dict[str, Column]]) -> None:
        rows, used = sum(map(self._rows, sources)), set()
        single = all(
            c.dtype.itemsize <= 4 for each in offered.values() for r, c in each.items() if r == "position"
        )
        stacked = holder.stacked
        for field in holder.fields:
            role, _, axis = field.about.role.partition(".")
            path, block = join_path(holder.path, field.name), self._blocks.get(field.name)
            column = offered[holder].get(role)
            if block and not self._takes(block, holder, offered):
                continue
            if column is not None and _fits(column, field, axis, field.name in stacked):
                used.add(role)
                self._units(role, sources[0], holder)
                column = self._changes.scaled(column, role, role)
                column = _component(column, "xyz".index(axis)) if axis else column
                column = self._in_precision(column, field, block, single, path)
            elif _is_needed(field, block):
                column = self._filled(field, path, rows, field.name in stacked)
            else:
                continue
            self._place(
                (*holder.steps, field.name), particles.stacked(column) if field.name in stacked else column
            )
            self.needs_labels |= bool(block and block.optional is True)
            if block and block.condition and block.condition.op == "field":
                self._place(tuple(str(block.condition.value).split(".")), 1)  # The flag that announces it.
        for source in sources:
            for name in particles.arrays_of(self._file, source):
                if source.about(name).role.partition(".")[0] not in used:
                    self._changes.note(
                        "drop", join_path(source.path, name), f"{self._target.name} has no place for it"
                    )

    def _takes(self, block: Block, holder: Holder, offered: dict[Holder, dict[str, Column]]) -> bool:
        """An optional block is written only if every group that it covers has it, and its leader is."""
        covered = [
            each for each in offered if not isinstance(block.groups, tuple) or each.path in block.groups
        ]
        if holder not in covered or _is_needed(None, block):
            return holder in covered
        leader = self._blocks.get(block.together_with)
        led = leader is None or self._takes(leader, holder, offered)
        return led and all(block.about.role in offered[each] for each in covered)

    def _in_precision(
        self, column: Column, field: Field, block: Block | None, single: bool, path: str
    ) -> Column:
        type = values_of(field).type
        if block and block.otherwise and isinstance(column, Constant):
            return column
        if (
            single
            and column.dtype == np.float64
            and _has_constants(column)
            and type.name not in self._changes.request.options
        ):
            # One value from a header's table should not double the size of every array.
            self._changes.stored_as(column, "f4", path)
            return Derived(column.rows, np.float32, column.shape)
        self._changes.stored_as(column, type, path)
        return column

    def _filled(self, field: Field, path: str, rows: int, stacked: bool) -> Column:
        assert isinstance(field.body, Values)
        type, role = field.body.type, field.about.role.partition(".")[0]
        value = self._changes.given("fill", path, field.name, role)
        if role == "id" and value is None:
            first, self._next_id = self._next_id, self._next_id + rows
            self._changes.note("fill", path, "numbered from 1, in order")
            return Derived(lambda start, stop: np.arange(first + start, first + stop), np.int64, (rows,))
        block = self._blocks.get(field.name)
        default = (block.default if block else field.default) or 0
        self._changes.note(
            "fill" if value is None else "given", path, f"set to {default if value is None else value}"
        )
        dtype = {"int": np.int64, "bool": np.bool_, "text": np.str_}.get(type.kind, np.float32)
        inner = (
            [field.body.axes[0].number or 3]
            if stacked
            else [length.number or 1 for length in field.body.axes[1:]]
        )
        chosen = "" if type.kind == "text" else default if value is None else value
        if type.kind == "int" and chosen != int(chosen):
            raise ValueError(f"{path} holds integers, and cannot be filled with {chosen}")
        exact = dtype != np.float32 or type.name == "f8" or (block and block.otherwise)
        return Constant(chosen if exact and dtype == np.float32 else dtype(chosen), (rows, *inner))

    def _units(self, role: str, source: Holder, target: Holder) -> None:
        ours, theirs = (holder.about(role).unit or "no stated unit" for holder in (source, target))
        if ours != theirs and role not in self._changes.request.scale:
            sides = f"{self._source.name} has [{ours}], {self._target.name} [{theirs}]"
            self._changes.note("units", role, f"{sides}; not converted, unless you scale it")

    def _header(self) -> None:
        file, changes = self._file, self._changes
        frame, held = changes.request.frame or 0, {}
        holders = particles.holders_of(self._source, frame)
        arrays = {(*holder.steps, field.name) for holder in holders for field in holder.fields}
        counts = {path.rpartition(".")[2] for path in analysis.count_paths(self._source.root)}
        wanted = {field.about.role for _, field, _ in particles.fields_in(self._target.root)}
        for steps, field, body in particles.fields_in(self._source.root, frame):
            path = path_of(steps)
            if (
                isinstance(body, Struct)
                or steps in arrays
                or any(steps == h.steps for h in holders)
                or path not in file
            ):
                continue
            if field.about.role in HEADER_ROLES and field.about.role in wanted and not np.ndim(file[path]):
                held[field.about.role] = changes.scaled(file[path], field.about.role, field.about.role)
            elif field.name not in counts and not self._is_implied(field) and _says_something(file[path]):
                changes.note("drop", path, f"{self._target.name} has no place for it")
        for steps, field, body in particles.fields_in(self._target.root):
            if not isinstance(body, Values) or body.axes:
                continue
            path, role = path_of(steps), field.about.role
            if (value := changes.given("fill", path, field.name, role)) is not None:
                changes.note("given", path, f"set to {value}")
            elif (value := held.get(role)) is not None:
                changes.stored_as(value, body.type if not body.type.is_choice else "", path)
            elif role in HEADER_ROLES:
                changes.note("fill", path, "set to 0")
            if value is not None:
                self._place(steps, value)

    def _is_implied(self, field: Field) -> bool:
        """Whether a value says nothing beyond the arrays themselves."""
        blocks = self._source.blocks
        own = (
            [blocks.counts, blocks.parts and blocks.parts.counts, *(b.otherwise for b in blocks.blocks)]
            if blocks
            else []
        )
        return field.name in own or isinstance(field.body, Computed) or bool(field.fill or field.checks)

    def _place(self, steps: Steps, value: Any) -> None:
        here = self._data
        for step in steps[:-1]:
            here = here.setdefault(step, {})
        here[steps[-1]] = value


def _short_name(holder: Holder) -> str:
    return next((step for step in reversed(holder.steps) if isinstance(step, str)), "particles")


def _is_needed(field: Field | None, block: Block | None) -> bool:
    if block:
        return block.default is not None or not (block.optional or block.together_with or block.condition)
    if field is None or field.optional or REST in values_of(field).axes:
        return False
    return not (field.condition and field.condition.uses("field"))


def _fits(column: Column, field: Field, axis: str, stacked: bool) -> bool:
    assert isinstance(field.body, Values)
    if axis or stacked:
        return column.ndim == 2 and "xyz".find(axis) < column.shape[1]
    row = field.body.axes[1:]
    free = any(length.number is None for length in row)
    return free or column.shape[1:] == tuple(length.number for length in row)


def _component(column: Column, axis: int) -> Column:
    return Derived(lambda start, stop: column.rows(start, stop)[:, axis], column.dtype, column.shape[:1])


def _has_constants(column: Column) -> bool:
    """Whether only constants make it double precision."""
    if isinstance(column, Joined):
        return all(each.dtype != np.float64 or _has_constants(each) for each in column.columns)
    return isinstance(column, Constant)


def _says_something(value: Any) -> bool:
    """False for zeros and empty text."""
    if not isinstance(value, np.ndarray | int | float | str):
        return True
    return bool(np.count_nonzero(value))


def _with_lists(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    members = {key: _with_lists(member) for key, member in value.items()}
    return [members[0]] if 0 in members else members
