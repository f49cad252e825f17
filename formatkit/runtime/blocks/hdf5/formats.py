"""Block formats that are stored in HDF5: attributes for the header, a dataset for each block of a group."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, NamedTuple, Unpack

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import decode_text, element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.blocks.facts import StatedOfBlocks
from formatkit.runtime.blocks.formats import BlockFormat
from formatkit.runtime.blocks.parts import Entry, Part
from formatkit.runtime.blocks.specs import ANY_WIDTH, BlockSpec, Form
from formatkit.runtime.files.facts import Options
from formatkit.runtime.files.strangers import HDF5_SIGNATURE
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import Openable, Source, StreamSource
from formatkit.runtime.tree.structs import Memory, Struct

_OF_THIS_CONTAINER = (2, True, 0)
_ELSEWHERE = "Open the files that hold the values, by their base name."
_DAMAGE = "The file is damaged or cut short: copy it again."


class Attribute(NamedTuple):
    """A header field. The first of `places` that a file has is read; the first of all is written."""

    name: str
    places: tuple[str, ...]
    type: str
    per_group: bool = False
    shape: tuple[int, ...] = ()
    stored_type: str = ""
    stored_per_group: bool = False
    """Stored as one value for each group, of which only the first means anything."""


class Surroundings(NamedTuple):
    """All of a file but the groups' datasets, as a small HDF5 image, and those datasets' attributes."""

    image: bytes
    attributes: dict[tuple[int, str], dict[str, Any]]


@contextmanager
def opened(source: Source) -> Iterator[Any]:
    """The source as an h5py file. Whatever the library raises on a damaged one becomes a FormatError."""
    import h5py

    # h5py seeks and then reads, so no other thread may move a stream in between.
    target, lock = (
        (source.stream, source.lock) if isinstance(source, StreamSource) else (source.path, nullcontext())
    )
    require_unchanged = partial(source.read_into, memoryview(bytearray(1)), 0)
    require_unchanged()
    try:
        with lock, h5py.File(target, "r") as file:
            yield file
        require_unchanged()
    except FormatError as error:
        error.progress = _OF_THIS_CONTAINER
        raise
    except (OSError, RuntimeError, KeyError, ValueError, TypeError, OverflowError) as failure:
        refusal = FormatError(f"HDF5 cannot read it: {failure}", file=source.name, advice=_DAMAGE)
        refusal.progress = _OF_THIS_CONTAINER
        raise refusal from None


class Dataset(Column):
    """A dataset that only the HDF5 library can read: chunked, compressed or virtual."""

    def __init__(self, source: Source, dataset: Any) -> None:
        self._source, self._path = source, dataset.name
        self.dtype, self.shape = dataset.dtype.newbyteorder("="), dataset.shape

    def fill(self, out: Array, start: int) -> None:
        with opened(self._source) as file:
            out[...] = file[self._path][start : start + len(out)]


class Hdf5Format(BlockFormat):
    """`group_paths` are the names that a group may have; `datasets`, those that each block may have."""

    extra_options = ("salvage",)

    def __init__(
        self,
        *,
        header: type[Struct],
        attributes: Sequence[Attribute],
        group_paths: tuple[str, ...],
        datasets: Mapping[str, tuple[str, ...]],
        **stated: Unpack[StatedOfBlocks],
    ) -> None:
        super().__init__(stated)
        self.header, self.attributes, self.group_paths, self.datasets = (
            header,
            attributes,
            group_paths,
            datasets,
        )
        self.choices = dict(self.own_choices)
        self.other_labels = {label: name for name, labels in datasets.items() for label in labels}

    def read_header(self, what: Openable, **options: object) -> Any:
        source = self.first_source(what)
        try:
            _require_signature(source)
            with opened(source) as file:
                header = self._read_attributes(file, source)
        except FormatError as error:
            raise self.explained(error, source) from None
        source.close()
        return header

    def scan(self, source: Source, options: Options, before: Part | None = None) -> Part:
        _require_signature(source)
        with opened(source) as file:
            header = self._read_attributes(file, source)
            part = Part(source, {}, header, self.counts_in(header, source))
            part.specs = self.specs_for(header, source)
            for number, count in enumerate(part.counts):
                try:
                    self._read_group(part, file, number, count)
                except FormatError as error:
                    if not options.get("salvage"):
                        raise
                    part.fault = part.fault or error
        # An empty group has no datasets, yet its arrays should be there to loop over.
        for spec in part.specs:
            if like := next(iter(part.columns.get(spec.name, {}).values()), None):
                empty = Extent(Span(source, 0, 0), 0, element(like.dtype.str[1:], "="), (0, *like.shape[1:]))
                for number in self.groups.among(spec.groups, part.counts):
                    if not part.counts[number]:
                        part.columns[spec.name].setdefault(number, empty)
        return part

    def group_in(self, file: Any, number: int) -> Any:
        paths = (path.replace("{index}", str(number)) for path in self.group_paths)
        return next((file[path] for path in paths if path in file), None)

    def surroundings(self, part: Part) -> Surroundings:
        import h5py

        image, attributes = io.BytesIO(), {}
        with opened(part.source) as file, h5py.File(image, "w") as copy:
            groups = {g.name: k for k in range(len(part.counts)) if (g := self.group_in(file, k)) is not None}
            copy.attrs.update(file.attrs)
            for name in file:
                if not isinstance(link := file.get(name, getlink=True), h5py.HardLink):
                    copy[name] = link
                elif f"/{name}" not in groups:
                    file.copy(name, copy)
            for path, number in groups.items():
                copy.require_group(path).attrs.update(file[path].attrs)
                for name, member in file[path].items():
                    if _is_block(member):
                        attributes[number, name] = dict(member.attrs)
                    elif member is not None:
                        file.copy(member, copy[path], name)
        return Surroundings(image.getvalue(), attributes)

    def leftovers(self, part: Part) -> list[str]:
        places = {f"/{place}" for attribute in self.attributes for place in attribute.places}
        header = self.attributes[0].places[0].rpartition("/")[0]
        with opened(part.source) as file:
            groups = [g for k in range(len(part.counts)) if (g := self.group_in(file, k)) is not None]
            known = {f"/{header}", *(group.name for group in groups)}
            found = [f"/{name}" for name in file if f"/{name}" not in known]
            found += [
                f"{group.name}/{name}" for group in groups for name in group if not _is_block(group.get(name))
            ]
            attributes = (f"/{header}/{name}" for name in (file[header].attrs if header in file else ()))
            found += [place for place in attributes if place not in places]
            annotated = any(item.attrs for group in groups for item in (group, *filter(None, group.values())))
        return found + ["the datasets' attributes"] * annotated

    def _read_attributes(self, file: Any, source: Source) -> Any:
        found = {a.name: (a, *place) for a in self.attributes if (place := find_attribute(file, a))}
        if self.groups.counts not in found:
            wanted = next(a.places[0] for a in self.attributes if a.name == self.groups.counts)
            problem = f"this HDF5 file has no attribute {wanted}"
            raise FormatError(
                problem, file=source.name, advice="It is another kind of HDF5 file: open it with h5py."
            )
        stored = {name: np.asarray(holder.attrs[key]) for name, (_, holder, key) in found.items()}
        groups = stored[self.groups.counts].size
        values = {a.name: np.zeros(groups, a.type) for a in self.attributes if a.per_group}
        values |= {name: _as_field(found[name][0], value, groups, source) for name, value in stored.items()}
        memory = Memory()
        memory.absent = frozenset(a.name for a in self.attributes if a.name not in found)
        return self.header(**values, _memory=memory)

    def _read_group(self, part: Part, file: Any, number: int, count: int) -> None:
        group = self.group_in(file, number)
        path = self.group_paths[0].replace("{index}", str(number))
        datasets = {label: member for label, member in getattr(group, "items", dict)() if _is_block(member)}
        if count and not datasets:
            problem = f"the header counts {count} rows, but the file has no such group, or no datasets in it"
            raise FormatError(problem, file=part.source.name, field=path, advice=_DAMAGE)
        specs = {spec.name: spec for spec in part.specs}
        for label, dataset in datasets.items():
            name = self.other_labels.get(label, label)
            if number in part.columns.get(name, ()):
                name = label
            _check_dataset(part, dataset, count, specs.get(name) if label in self.other_labels else None)
            entry = Entry(label)
            entry.name, entry.form = name, Form(dataset.dtype.str[1:], dataset.shape[1:], (number,))
            part.entries.append(entry)
            part.columns.setdefault(name, {})[number] = _column(part.source, file, dataset)


def find_attribute(file: Any, attribute: Attribute) -> tuple[Any, str] | None:
    """The group that holds an attribute in this file, and its name there."""
    for place in attribute.places:
        holder, _, name = place.rpartition("/")
        if holder in file and name in file[holder].attrs:
            return file[holder], name
    return None


def _require_signature(source: Source) -> None:
    """The signature is at byte 0, or after a user block of 512 bytes or twice that and so on."""
    offsets = (0, *(1 << power for power in range(9, min(source.size.bit_length(), 21))))
    if not any(source.peek(offset, 8) == HDF5_SIGNATURE for offset in offsets):
        error = FormatError("it has no HDF5 signature", file=source.name, offset=0)
        error.progress = (0, False, -1)
        raise error


def _is_block(member: Any) -> bool:
    return bool(getattr(member, "shape", None)) and member.dtype.kind in "iufb" and member.dtype.itemsize <= 8


def _as_field(attribute: Attribute, stored: Array, groups: int, source: Source) -> Any:
    """An attribute as the header's field, though writers differ on its type and shape."""
    kind = element(attribute.type, "=")
    if attribute.type.startswith("char"):
        text = stored.ravel()[0]
        return decode_text(text) if isinstance(text, bytes) else str(text)
    if kind.native.kind in "iu" and stored.dtype.kind in "iuf" and kind.why_not(stored):
        kind = element("i8" if stored.min() < 0 else "u8", "=")
    if reason := kind.why_not(stored) or ("it is empty" if not stored.size else None):
        raise FormatError(
            reason, file=source.name, field=attribute.places[0], advice="The header is damaged."
        )
    values = stored.astype(kind.native).ravel()
    if attribute.per_group:
        if len(values) < groups or values[groups:].any():
            problem = f"it has {len(values)} values for {groups} groups"
            raise FormatError(
                problem, file=source.name, field=attribute.places[0], advice="The header is damaged."
            )
        return values[:groups]
    single = attribute.stored_per_group or len(values) == 1 or (values == values[0]).all()
    return values[0].item() if single and not attribute.shape else values


def _check_dataset(part: Part, dataset: Any, count: int, spec: BlockSpec | None) -> None:
    def refuse(problem: str, advice: str) -> FormatError:
        return FormatError(problem, file=part.source.name, field=dataset.name, advice=advice)

    row = dataset.shape[1:] if spec is None or spec.row == ANY_WIDTH else spec.row
    if dataset.shape != (count, *row):
        problem = f"its shape is {dataset.shape}, but the header gives {(count, *row)}"
        raise refuse(problem, "The header's counts are wrong, or the file was edited without them.")
    # HDF5 would hand back its fill value for whatever is not there.
    if dataset.size and not dataset.is_virtual and not dataset.external and not dataset.id.get_storage_size():
        raise refuse(
            "its values were never written", "The run was probably killed: pass salvage=True for the rest."
        )
    if dataset.is_virtual or dataset.external:
        raise refuse("its values are in other files", _ELSEWHERE)
    if dataset.chunks and dataset.size:
        needed = int(
            np.prod([-(-n // c) for n, c in zip(dataset.shape, dataset.chunks, strict=True)], dtype=object)
        )
        if dataset.id.get_num_chunks() < needed:
            raise refuse(
                "some of its chunks were never written", "The run was probably killed while writing."
            )


def _column(source: Source, file: Any, dataset: Any) -> Column:
    """A plain dataset is a range of bytes, which reads faster, in threads and without the library."""
    import h5py

    offset = (
        dataset.id.get_offset() if dataset.dtype.kind != "b" and not dataset.file.userblock_size else None
    )
    if dataset.id.fileno != file.id.fileno:
        raise FormatError(
            "it is a link into another file", file=source.name, field=dataset.name, advice=_ELSEWHERE
        )
    if offset is None or dataset.id.get_type() != h5py.h5t.py_create(dataset.dtype):
        return Dataset(source, dataset)
    if offset + dataset.nbytes > source.size:
        raise FormatError(
            "it lies past the end of the file", file=source.name, field=dataset.name, advice=_DAMAGE
        )
    kind = element(dataset.dtype.str[1:], dataset.dtype.str[0].replace("|", "<"))
    return Extent(Span(source, offset, dataset.nbytes), 0, kind, dataset.shape)
