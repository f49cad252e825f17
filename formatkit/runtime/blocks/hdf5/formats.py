"""Block formats that are stored in HDF5: attributes for the header, a dataset for each block of a group."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Constant
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.blocks import stand_ins
from formatkit.runtime.blocks.facts import StatedOfBlocks
from formatkit.runtime.blocks.formats import BlockFormat
from formatkit.runtime.blocks.hdf5 import outside
from formatkit.runtime.blocks.hdf5.groups import GroupScan
from formatkit.runtime.blocks.hdf5.headers import Attribute, header_from, stored_in
from formatkit.runtime.blocks.hdf5.library import DAMAGE, OF_ANOTHER_KIND, opened, require_signature
from formatkit.runtime.blocks.hdf5.surroundings import (
    Surroundings,
    landmarks_of,
    leftovers_of,
    surroundings_of,
)
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.files.facts import Options
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.sources import Openable, Source
from formatkit.runtime.tree.branches import Member
from formatkit.runtime.tree.structs import Struct

if TYPE_CHECKING:
    import h5py


__all__ = ["Attribute", "Hdf5Format"]


class Hdf5Part(Part):
    header_path = "/"

    def __init__(self, source: Source, header: Struct, counts: Sequence[int], paths: dict[int, str]) -> None:
        super().__init__(source, {}, header, counts)
        self.paths = paths
        """Where the groups that the file has are."""
        self.claimed: Sequence[int] | None = counts
        """The header's own counts, if it has any."""

    @property
    def datasets(self) -> list[str]:
        return [f"{self.paths[entry.form.groups[0]]}/{entry.label}" for entry in self.entries if entry.form]

    def check(self) -> None:
        for columns in self.columns.values():
            for column in columns.values():
                column.rows(0, min(1, len(column)))

    def has_group(self, number: int) -> bool:
        return any(entry.form and number in entry.form.groups for entry in self.entries)

    def attributes(self, group: int | None, name: str) -> dict[str, Member]:
        if group is None:
            return outside.attributes_at(self.source, self.header_path if name == "header" else name)
        own = (e.label for e in self.entries if e.name == name and e.form and group in e.form.groups)
        label = next(own, name)
        with suppress(KeyError):  # An empty group, or masses from the header, have no object of their own.
            return outside.attributes_at(self.source, f"{self.paths[group]}/{label}")
        return {}


class Hdf5Format(BlockFormat):
    """A group has one of `group_paths`, or its own of `named_paths`. `about_rows` are the objects and
    attributes that hold only as long as the rows stay as they are."""

    extra_options = ("salvage",)

    def __init__(
        self,
        *,
        header: type[Struct],
        attributes: Sequence[Attribute],
        group_paths: tuple[str, ...],
        named_paths: tuple[str, ...] = (),
        about_rows: tuple[str, ...] = (),
        **stated: Unpack[StatedOfBlocks],
    ) -> None:
        super().__init__(stated)
        self.header, self.attributes, self.about_rows = header, attributes, about_rows
        self._patterns, self._named = group_paths, named_paths
        self.choices = dict(self.own_choices)

    def paths_for(self, number: int) -> Sequence[str]:
        """The names that a group may have. The first is the one that is written."""
        patterned = [pattern.replace("{index}", str(number)) for pattern in self._patterns]
        return self._named[number : number + 1] or patterned

    def read_header(self, what: Openable, **options: object) -> Any:
        source = self.first_source(what)
        try:
            require_signature(source)
            with opened(source) as file:
                stored = stored_in(file, self.attributes)
                counted = self.groups.counts in stored
                header = self._header(stored, self._paths_in(file), source) if counted else None
            header = header or self.scan(source, {}).header
        except FormatError as error:
            raise self.explained(error, source) from None
        source.close()
        return header

    def scan(self, source: Source, options: Options, before: Part | None = None) -> Part:
        require_signature(source)
        with opened(source) as file:
            stored, paths = stored_in(file, self.attributes), self._paths_in(file)
            groups = {number: GroupScan(file, file[path]) for number, path in paths.items()}
            self._require_own(stored, groups, source)
            paths = {number: path for number, path in paths.items() if groups[number].labels} | {
                number: path for number, path in paths.items() if number < self._stated_groups(stored)
            }
            header = self._header(stored, paths, source)
            claimed = self.counts_in(header, source)
            counts = [groups[k].rows(n) if k in paths else 0 for k, n in enumerate(claimed)]
            if any(claimed) and not any(groups[k].labels for k in paths):
                number = next(k for k, count in enumerate(claimed) if count)
                raise _lost(source, self.paths_for(number)[0], claimed[number])
            if counts != claimed:
                fits = max(counts) <= np.iinfo(getattr(header, self.groups.counts).dtype).max
                dtype = getattr(header, self.groups.counts).dtype if fits else "u8"
                setattr(header, self.groups.counts, np.array(counts, dtype))
            part = Hdf5Part(source, header, counts, paths)
            part.claimed = claimed if self.groups.counts in stored else None
            part.specs = self.specs_for(header, source)
            part.header_path = self.attributes[0].places[0].rpartition("/")[0]
            for number in sorted(paths):
                groups[number].add_to(part, number, self.datasets, bool(options.get("salvage")))
            if before is None:
                part.outside = outside.members_of(source, file, "/", [path[1:] for path in paths.values()])
        self._add_empty_groups(part)
        stand_ins.add_computed(part)
        return part

    def reconcile(self, found: Sequence[Part], options: Options) -> None:
        """A group that no part has was left out on purpose; one that only some lack is lost."""
        for part in (part for part in found if isinstance(part, Hdf5Part)):
            for number, count in enumerate(part.claimed or ()):
                if count and not part.counts[number] and any(other.counts[number] for other in found):
                    error = _lost(part.source, self.paths_for(number)[0], count)
                    if not options.get("salvage"):
                        raise error
                    part.fault = part.fault or error

    def notes_on(self, found: Sequence[Part]) -> list[str]:
        stale = [p for p in found if isinstance(p, Hdf5Part) and p.claimed != p.counts and not p.fault]
        if not stale:
            return []
        part, others = stale[0], f" (so too in {len(stale) - 1} more parts)" * (len(stale) > 1)
        claim = "has no counts" if part.claimed is None else f"counts {part.claimed} rows"
        return [
            f"{part.source.name}: the header {claim}, and the datasets hold {part.counts}{others}. "
            "Rows are counted from the datasets."
        ]

    def surroundings(self, part: Part) -> Surroundings:
        assert isinstance(part, Hdf5Part)
        rows = {path: part.counts[number] for number, path in part.paths.items()}
        around = surroundings_of(part.source, rows, set(part.datasets), part.claimed != part.counts)
        if not any(path in part.outside for path in self.about_rows):
            return around
        first = part.columns.get(part.specs[0].name, {}).items()
        return around._replace(
            landmarks={group: landmarks_of(column) for group, column in first if len(column)}
        )

    def leftovers(self, part: Part) -> list[str]:
        assert isinstance(part, Hdf5Part)
        places = {place for attribute in self.attributes for place in attribute.places}
        return leftovers_of(part.source, part.paths.values(), set(part.datasets), places, part.header_path)

    def _paths_in(self, file: h5py.File) -> dict[int, str]:
        import h5py

        found = {k: path for k, path in enumerate(self._named) if path in file}
        for pattern in reversed(self._patterns):
            folder, _, last = pattern.rpartition("/")
            if "{index}" in folder:
                candidates = ((k, pattern.replace("{index}", str(k))) for k in range(limits.GROUPS))
                found |= {k: path for k, path in candidates if path in file}
                continue
            shape = re.compile(re.escape(last).replace(r"\{index\}", "(0|[1-9][0-9]{0,3})"))
            matches = (shape.fullmatch(name) for name in file.get(folder or "/", ()) if isinstance(name, str))
            found |= {int(m[1]): f"{folder}/{m[0]}" for m in matches if m and int(m[1]) < limits.GROUPS}
        groups = ((number, file.get(path)) for number, path in found.items())
        return {number: group.name for number, group in groups if isinstance(group, h5py.Group)}

    def _require_own(
        self, stored: Mapping[str, Array], groups: Mapping[int, GroupScan], source: Source
    ) -> None:
        labels = (label for group in groups.values() for label in group.labels)
        if self.groups.counts not in stored and not any(label in self.other_labels for label in labels):
            wanted = next(a.places[0] for a in self.attributes if a.name == self.groups.counts)
            error = FormatError(
                f"this HDF5 file has no attribute {wanted}, nor a group like {self.paths_for(0)[0]}",
                file=source.name,
                advice="It is another kind of HDF5 file: open it with h5py.",
            )
            error.progress = OF_ANOTHER_KIND
            raise error

    def _stated_groups(self, stored: Mapping[str, Array]) -> int:
        """As many as the counts have; or more, if another of the header's arrays says something of them."""
        counts = stored.get(self.groups.counts)
        arrays = (stored[a.name] for a in self.attributes if a.per_group and a.name in stored)
        used = (len(np.trim_zeros(array.ravel(), "b")) for array in arrays if array.dtype.kind in "iuf")
        return len(self._named) or max([len(self.groups.names) if counts is None else counts.size, *used])

    def _header(self, stored: dict[str, Array], paths: Mapping[int, str], source: Source) -> Struct:
        groups = max([self._stated_groups(stored), *(number + 1 for number in paths)])
        return header_from(self.header, self.attributes, stored, groups, source.name)

    def _add_empty_groups(self, part: Part) -> None:
        """An empty group has no datasets, yet its arrays should be there to loop over."""
        for spec in part.specs:
            if columns := part.columns.get(spec.name):
                like = next(iter(columns.values()))
                empty = Constant(np.zeros((), like.dtype), (0, *like.shape[1:]))
                for number in self.groups.among(spec.groups, part.counts):
                    if not part.counts[number]:
                        columns.setdefault(number, empty)


def _lost(source: Source, path: str, count: int) -> FormatError:
    problem = f"the header counts {count} rows, but the file has no such group, or no datasets in it"
    return FormatError(problem, file=source.name, field=path, advice=DAMAGE)
