"""Finds the datasets of one group that have a row for each particle, and which block each is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.types import Shape
from formatkit.runtime.blocks.hdf5.datasets import Dataset, column_of, dtype_of, pieces_of, require_written
from formatkit.runtime.blocks.parts import Entry, Part
from formatkit.runtime.blocks.specs import ANY_WIDTH, BlockSpec, Form

if TYPE_CHECKING:
    import h5py

_DEEPEST = 8


class GroupScan:
    """The numbers that lie directly in a group must agree on its rows. Other datasets are its columns if
    they have as many, and are otherwise kept with the rest of the file."""

    def __init__(self, file: h5py.File, group: h5py.Group | None) -> None:
        self._file = file
        found = {} if group is None else dict(datasets_under(group))
        self._rows = {label: dataset.shape[0] for label, dataset in found.items()}
        self._datasets = found
        self._leading = [
            label for label, dataset in found.items() if "/" not in label and _is_numeric(dataset)
        ]

    @property
    def labels(self) -> list[str]:
        return self._leading

    def rows(self, stated: int) -> int:
        """The header's count if any dataset bears it out, or else what most of them have."""
        held = Counter(self._rows[label] for label in self._leading)
        return stated if stated in held else held.most_common(1)[0][0] if held else 0

    def add_to(self, part: Part, number: int, names: Mapping[str, Sequence[str]], salvage: bool) -> None:
        """`names` are the labels that each block may have, the preferred one first."""
        count, owners = part.counts[number], {label: name for name in names for label in names[name]}
        specs = {spec.name: spec for spec in part.specs}
        named: dict[str, BlockSpec] = {}
        for name, labels in names.items():
            own = (label for label in labels if label in self._leading and owners[label] == name)
            # A dataset of another shape is some other quantity, unless it has the block's usual name.
            sure = labels[0] if specs[name].optional is not True else None
            if label := next((k for k in own if k == sure or self._shape(k, specs[name])), None):
                named[label] = specs[name]
        followed = False
        for label, dataset in self._datasets.items():
            if label not in self._leading and (
                not count or self._rows[label] != count or _has_references(dataset)
            ):
                continue
            try:
                shape = self._checked_shape(part, label, named.get(label), count)
                # All of a group's virtual datasets lie in the same files, which may be thousands.
                if not followed and dataset.is_virtual and dataset.size:
                    followed = bool(pieces_of(part.source, dataset))
                column = column_of(part.source, self._file, dataset, shape)
                # Any other dataset that was never written spoils only itself, when it is read.
                if isinstance(column, Dataset) and (
                    salvage or (label in named and not named[label].optional)
                ):
                    require_written(part.source, dataset, quickly=not salvage)
            except FormatError as error:
                if not salvage:
                    raise
                part.fault = part.fault or error
                continue
            entry = Entry(label)
            entry.name = named[label].name if label in named else label
            entry.form = Form(column.dtype.str[1:], shape[1:], (number,))
            if number not in part.columns.get(entry.name, ()):
                part.entries.append(entry)
                part.columns.setdefault(entry.name, {})[number] = column

    def _shape(self, label: str, spec: BlockSpec) -> Shape | None:
        """A dataset's shape as this block, if it can be that. Some scripts write a column as (n, 1)."""
        rows, *row = self._datasets[label].shape
        if spec.row == ANY_WIDTH:
            return (rows, *row)
        return (rows, *spec.row) if tuple(row) in (spec.row, (*spec.row, 1)) else None

    def _checked_shape(self, part: Part, label: str, spec: BlockSpec | None, count: int) -> Shape:
        dataset = self._datasets[label]
        shape: Shape | None = self._shape(label, spec) if spec else dataset.shape
        if shape is None or shape[0] != count:
            row = spec.row if spec and shape is None else dataset.shape[1:]
            witness = next((other for other in self._leading if self._rows[other] == count), label)
            why = f"{witness} has {count} rows" if shape else f"it should be {(count, *row)}"
            raise FormatError(
                f"its shape is {dataset.shape}, but {why}",
                file=part.source.name,
                field=f"{dataset.name} ({spec.name})" if spec else dataset.name,
                advice=f"It is damaged, or half edited: pass {option('salvage', True)} to read the rest.",
            )
        return shape


def datasets_under(group: h5py.Group, depth: int = 0) -> Iterator[tuple[str, h5py.Dataset]]:
    """Each dataset that has rows, by its path from the group. Only hard links lead into other groups."""
    import h5py

    for name in group:
        member = group.get(name)
        if isinstance(member, h5py.Dataset) and member.shape:
            yield name, member
        elif isinstance(member, h5py.Group) and depth < _DEEPEST and is_hard(group, name) and member != group:
            yield from ((f"{name}/{path}", inner) for path, inner in datasets_under(member, depth + 1))


def is_hard(group: h5py.Group, name: str) -> bool:
    import h5py

    return isinstance(group.get(name, getlink=True), h5py.HardLink)


def _is_numeric(dataset: h5py.Dataset) -> bool:
    import h5py

    kind = dataset.id.get_type()
    return kind.get_class() in (h5py.h5t.INTEGER, h5py.h5t.FLOAT, h5py.h5t.ENUM)


def _has_references(dataset: h5py.Dataset) -> bool:
    """References, and types that NumPy lacks, mean nothing outside their file."""
    import h5py

    return dtype_of(dataset) is None or bool(dataset.id.get_type().detect_class(h5py.h5t.REFERENCE))
