"""Converts within a family of block formats, whose groups and blocks have the same names."""

from __future__ import annotations

import math
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from formatkit.runtime import BlockData, Struct
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.tree.structs import memory_of
from formatkit.schema import analysis
from formatkit.schema.model import Block, Format
from formatkit.tools import registry
from formatkit.tools.convert import headers
from formatkit.tools.convert.changes import Changes
from formatkit.tools.convert.filling import Filler, is_double_by_constants
from formatkit.tools.convert.scaling import Scaling
from formatkit.tools.particles.columns import Derived, joined
from formatkit.tools.particles.groups import Group
from formatkit.tools.particles.places import field_of, is_required
from formatkit.tools.particles.sources import Source


@dataclass(eq=False)
class _Piece:
    """A group of the source, with its arrays under the target's names, and the group that it goes to."""

    name: str
    goal: str
    rows: int
    arrays: dict[str, Column]

    def path(self, key: str) -> str:
        return f"{self.name}.{key}"


def converted(source: Source, module: ModuleType, changes: Changes, scaling: Scaling) -> Struct:
    """The file as the target's `Data`, with its arrays still unread."""
    target, old = registry.model_of(module), source.opened.to_data(load=False)
    assert target.blocks is not None and isinstance(old, BlockData)
    contents, same = source.contents(changes.request.frame), source.model.name == target.name
    header = headers.by_name(source, contents, target, changes, scaling)
    groups = _Regrouping(contents.groups, source.model, target, changes, scaling, header)
    arrays = groups.arrays()
    now = {"byte_order": source.opened.dialect.get("byte_order"), "parts": len(source.opened.parts)}
    moved = groups.changed or any(changes.options.get(key, value) != value for key, value in now.items())
    unnamed = changes.options.get("labels") and not all(record.label for record in old.unknown)
    kept = same and not (old.unknown and (moved or unnamed))
    if not kept:
        changes.drop_leftovers(source)
    for name in source.opened.leftovers() if kept else ():
        scaling.leave(name)
    if kept and changes.request.scale and target.framing == "hdf5":
        changes.note(
            "units", "the file's attributes", "any units that they state are those of the old values"
        )
    changes.lose_unreadable(source, contents.groups)
    listed = {block.name for block in target.blocks.blocks}
    made = {
        name: module.Group(
            **{key: column for key, column in columns.items() if key in listed},
            extra={key: column for key, column in columns.items() if key not in listed},
        )
        for name, columns in arrays.items()
    }
    remembered = memory_of(vars(old)["header"]) if same else None
    data: Struct = module.Data(
        header=type(module.Data().header)(**header, _memory=remembered),
        **{name: made.pop(name, None) for name in target.blocks.groups},
        other_groups=made,
        unknown=old.unknown if kept else [],
        _memory=memory_of(old),
    )
    return data


class _Regrouping:
    """Sends each group's arrays to a group of the target, and sets what `header` says of them."""

    def __init__(
        self,
        groups: list[Group],
        source: Format,
        target: Format,
        changes: Changes,
        scaling: Scaling,
        header: dict[str, Any],
    ) -> None:
        assert source.blocks is not None and target.blocks is not None
        self._target, self._changes, self._scaling, self._header = target, changes, scaling, header
        self._same_format = source.name == target.name
        self._blocks = {block.name: block for block in target.blocks.blocks}
        self._labels = {block.name: block.label for block in source.blocks.blocks}
        self._known = {key: b for b in target.blocks.blocks for key in (b.name, b.label, *b.datasets)}
        self._room_for_labels = _room_for_labels(target, changes)
        self._sources = groups
        self._names = [group.path for group in self._sources]
        self._goals = [*target.blocks.groups, *self._names[len(target.blocks.groups) :]]
        self._goals = self._goals[: target.blocks.fixed_groups]
        changes.require_groups(self._names, self._goals)
        self._filler = Filler(changes, groups)
        self.changed = False
        """Whether any rows or blocks have moved."""

    def arrays(self) -> dict[str, dict[str, Column]]:
        """For each group of the target, its arrays."""
        pieces = [piece for group in self._sources if (piece := self._piece(group))]
        filled = [piece for piece in pieces if piece.rows]
        for key in dict.fromkeys([*self._blocks, *(key for piece in filled for key in piece.arrays)]):
            for batch in self._batches(key, filled):
                self._complete(key, batch)
        found = {}
        for goal in self._goals[: max(len(self._names), *(self._goals.index(p.goal) + 1 for p in pieces), 0)]:
            own = [p for p in filled if p.goal == goal] or [p for p in pieces if p.goal == goal][:1]
            found[goal] = {key: self._joined(goal, key, own) for key in (own[0].arrays if own else ())}
        for block in (block for block in self._blocks.values() if block.otherwise):
            self._set_table(block, found, pieces)
        return found

    def _piece(self, group: Group) -> _Piece | None:
        changes, name = self._changes, group.path
        goal = changes.request.groups.get(name, name)
        if goal not in self._goals:
            if group.rows:
                changes.note("drop", name, f"{self._target.name} has only {len(self._goals)} groups")
            return None
        placed = [group for group in self._sources if group.rows and group.having("position")]
        apart = self._target.framing == "hdf5" or self._same_format
        if (
            group.rows
            and placed
            and group not in placed
            and not apart
            and "position" not in changes.request.fill
        ):
            changes.note("drop", name, f"they have no positions, which {self._target.name} needs")
            return None
        if goal != name and group.rows:
            changes.note("group", name, f"written as {goal}")
            self.changed = True
        piece = _Piece(name, goal, group.rows, {})
        for key, column in group.columns.items():
            label, about = self._labels.get(key) or group.label_of(key), group.abouts[key]
            block = self._known.get(key) or self._known.get(label)
            if block and block.name in piece.arrays:  # The file has it under two of its names.
                block = None
            if block and block.about.role and group.rows:
                self._scaling.compare_units(piece.path(key), block.about.role, self._target, block.about.unit)
            if block or self._can_describe(label, column):
                scaled = self._scaling.column(column, piece.path(key), key, about) if group.rows else column
                piece.arrays[block.name if block else label] = scaled
            elif len(column):
                why = f"{self._target.name} has no such block, and cannot describe it"
                changes.note("drop", piece.path(key), why)
        for block in self._blocks.values() if changes.request.scale or changes.request.fill else ():
            # Integers that stand in for a block hold only while it and the header are as they were.
            if block.instead_of in piece.arrays and piece.arrays.pop(block.name, None) is not None:
                changes.note("scale", piece.path(block.name), f"replaced by the values of {block.instead_of}")
        return piece

    def _can_describe(self, label: str, column: Column) -> bool:
        if self._same_format or self._target.framing == "hdf5":
            return True
        plain = column.ndim <= 2 and column.dtype.kind in "iuf" and "/" not in label
        return plain and len(label.encode()) <= self._room_for_labels

    def _batches(self, key: str, pieces: list[_Piece]) -> list[list[_Piece]]:
        """The pieces that must all have a block, or all lack it. Any that cannot have it lose it here."""
        block, having = self._blocks.get(key), {piece.goal for piece in pieces if key in piece.arrays}
        cover = block.groups if block and isinstance(block.groups, tuple) else None
        if block and cover and isinstance(block.or_groups, tuple) and having.difference(cover):
            cover = block.or_groups
        covered = [piece for piece in pieces if cover is None or piece.goal in cover]
        indexed = self._room_for_labels > 0
        as_it_was = self._same_format and not self.changed
        for piece in (piece for piece in pieces if piece not in covered and not (indexed or as_it_was)):
            if piece.arrays.pop(key, None) is not None:
                self._changes.note("drop", piece.path(key), f"{self._target.name} has no place for it")
        apart = as_it_was or self._target.framing == "hdf5" or (indexed and block and block.optional is True)
        batches = [[piece for piece in pieces if piece.goal == goal] for goal in self._goals]
        own = (
            [batch for batch in batches if batch and batch[0] in covered] if apart or not block else [covered]
        )
        return own + [b for b in batches if b and b[0] not in covered and any(key in p.arrays for p in b)]

    def _complete(self, key: str, batch: list[_Piece]) -> None:
        """Give a block to the pieces that lack it, or take it from those that have it."""
        block = self._blocks.get(key)
        having = [piece for piece in batch if key in piece.arrays]
        lacking = [piece for piece in batch if key not in piece.arrays]
        rows = {piece.arrays[key].shape[1:] for piece in having}
        if block and lacking and len(rows) <= 1:
            field = field_of(block)
            asked = [self._filler.asked(field, f"{piece.goal}.{key}") is not None for piece in lacking]
            arrived = block.default is not None and any(piece.goal != piece.name for piece in lacking)
            if any(asked) or arrived or (having and is_required(block)):
                row = rows.pop() if rows else tuple(length.number for length in block.row if length.number)
                for piece in lacking:
                    path, shape = f"{piece.goal}.{key}", (piece.rows, *row)
                    piece.arrays[key] = self._filler.column(
                        field, path, shape, piece.path(key), in_table=bool(block.otherwise)
                    )
                if flag := headers.flag_for(block):
                    self._header[flag] = 1
                self.changed = True
                return
        if having and (lacking or len(rows) > 1):
            cause = f"{', '.join(p.name for p in lacking)} has none" if lacking else "its width differs"
            for piece in having:
                del piece.arrays[key]
                self._changes.note(
                    "drop", piece.path(key), f"one array holds it for several groups, and {cause}"
                )

    def _joined(self, goal: str, key: str, pieces: list[_Piece]) -> Column:
        column, block, path = joined([p.arrays[key] for p in pieces]), self._blocks.get(key), f"{goal}.{key}"
        if block and block.otherwise and isinstance(column, Constant):
            return column
        # A block that the schema lacks is written in the precision that was asked for the others.
        reals = next((choice.name for choice in self._target.choices if "f4" in choice.values), "")
        if (
            len(pieces) > 1
            and is_double_by_constants(column)
            and not self._filler.double
            and reals not in self._changes.options
        ):
            self._changes.stored_as(column, "f4", path)
            return Derived(column.rows, np.float32, column.shape)
        if block or column.dtype.kind == "f":
            self._changes.stored_as(
                column, block.type if block else self._changes.options.get(reals, ""), path
            )
        return column

    def _set_table(self, block: Block, found: dict[str, dict[str, Column]], pieces: list[_Piece]) -> None:
        """The header's table holds a value for just those groups whose rows all have it."""
        old = list(self._header.get(block.otherwise, ()))
        table = (old + [0.0] * len(self._goals))[: len(self._goals)]
        for number, goal in enumerate(self._goals):
            column = found.get(goal, {}).get(block.name)
            if isinstance(column, Constant) and len(column):
                table[number] = float(column.value)
            elif any(p.rows and p.name != p.goal and goal in (p.name, p.goal) for p in pieces):
                table[number] = 0.0
            elif (
                column is not None
                and len(column)
                and not self._same_format
                and not is_double_by_constants(column)
            ):
                table[number] = 0.0  # HDF5 may have both, but then a record's length would belie the table.
        self._header[block.otherwise] = np.array(table[: max(len(old), len(found))])


def _room_for_labels(target: Format, changes: Changes) -> float:
    """The longest label under which the target can describe a block that its schema lacks."""
    index = target.blocks.index if target.blocks else None
    if index is None or changes.options.get(index.name) is False:
        return math.inf if target.framing == "hdf5" else 0
    field = index.struct.member(index.columns[0])
    return (field and analysis.largest_size(field.body)) or 0
