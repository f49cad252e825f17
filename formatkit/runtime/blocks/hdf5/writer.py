"""Writes a block format as HDF5."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError, did_you_mean, warn
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.spool import Spools
from formatkit.runtime.arrays.types import Array, same
from formatkit.runtime.blocks.hdf5.formats import Hdf5Format
from formatkit.runtime.blocks.hdf5.headers import Attribute, Attributes
from formatkit.runtime.blocks.hdf5.surroundings import Surroundings, landmarks_of, remove
from formatkit.runtime.blocks.layouts import PartLayout
from formatkit.runtime.blocks.particles import Particles, Totals
from formatkit.runtime.blocks.shares import Share
from formatkit.runtime.files import suffixes
from formatkit.runtime.files.facts import Options
from formatkit.runtime.records.writer import require_unchanged
from formatkit.runtime.storage.progress import watcher
from formatkit.runtime.storage.replace import replace_files
from formatkit.runtime.storage.sources import Target, path_of
from formatkit.runtime.storage.threads import PIECE_BYTES
from formatkit.runtime.tree.given import prepare
from formatkit.runtime.tree.structs import names_of
from formatkit.runtime.views.nodes import Chunks, Writable

if TYPE_CHECKING:
    import h5py

_ANY_NUMBER = ["u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8", "b1"]
_SIDES = 3

Forms = Mapping[tuple[int, str | None], tuple[str | None, str]]
"""The label and the type that each block of each group had."""


class Planned(NamedTuple):
    """One dataset to be written."""

    group: int
    label: str
    column: Column
    dtype: np.dtype[np.generic]


def write_hdf5(
    format: Hdf5Format,
    totals: Totals,
    path: Target,
    data: Writable,
    chunks: Chunks | None,
    options: Mapping[str, Any],
) -> None:
    """Write `data` as one file or a set."""
    file, options = path_of(path), format.check_options(options, ("parts",))
    with Spools(file) as spools:
        given = prepare(data, chunks, spools)
        particles = Particles(format, file, given, format.header(), extras=True, nested=True)
        for record in particles.unknown:
            require_unchanged(file, record, same_order=False)
        own = particles.layout.parts if particles.layout and particles.layout.format == format.name else []
        # A lone file whose counts were stale gets all of them anew.
        alone = len(own) == 1 and (not format.parts or getattr(own[0].header, format.parts.counts) <= 1)
        recount = 1 if alone and own[0].surroundings.recounted else None
        shares = particles.shares(options.get("parts", recount), totals)
        forms = {(r.form.groups[0], r.name): (r.label, r.form.code) for p in own for r in p.records if r.form}
        moved = any(_has_moved(share, next(iter(particles.specs))) for share in shares)
        writers, dropped = {}, dict[str, None]()
        for share in shares:
            datasets = _datasets(format, particles, share, forms, options)
            source = share.before or (own[0] if own else None)
            attributes, flags = _attributes(format, share, source), _flags(particles, share, datasets, forms)
            stale = (
                _stale(format, source, len(share.counts)) if source and (moved or not share.before) else []
            )
            writers[share.path] = partial(
                _write_part, format, attributes, flags, datasets, source, stale, dropped
            )
        replace_files(writers, format.stale(file, [share.path for share in shares]))
    if dropped:
        warn(
            f"{file}: the rows have changed, so what spoke of the old ones is left out: {', '.join(dropped)}."
        )
    if lie := suffixes.lie(shares[0].path, "HDF5"):
        warn(f"{file}: {lie}.")


def _datasets(
    format: Hdf5Format,
    particles: Particles,
    share: Share,
    forms: Forms,
    options: Options,
) -> list[Planned]:
    found = []
    for name, columns in share.arrays.items():
        for group, column in ((group, column) for group, column in columns.items() if len(column)):
            label, old = forms.get((group, name), (format.datasets.get(name, (name,))[0], None))
            label = particles.spellings.get((group, name), label) or ""
            if not all(step not in ("", ".", "..") for step in label.split("/")):
                raise FormatError("no dataset can have this name", file=share.path, field=label)
            dtype = column.dtype
            if name in particles.specs or dtype.str[1:] in _ANY_NUMBER:
                old = old if old in _ANY_NUMBER else None
                code = particles.type_for(name, {group: column}, options, old, _ANY_NUMBER)
                dtype = np.dtype("<" + code.replace("u6", "u8"))
            elif dtype.kind in "mM":
                raise FormatError("HDF5 has no type for dates", file=share.path, field=label)
            found.append(Planned(group, label, column, dtype))
    return found


def _flags(particles: Particles, share: Share, datasets: Sequence[Planned], forms: Forms) -> dict[str, int]:
    """The attributes that claim double precision, for the blocks whose type has changed."""
    flags = {}
    for spec in (spec for spec in particles.specs.values() if spec.double_flag):
        columns = share.arrays.get(spec.name, {}).values()
        first = next((each for each in datasets if any(each.column is column for column in columns)), None)
        if first and first.dtype.str[1:] != forms.get((first.group, spec.name), ("", ""))[1]:
            flags[spec.double_flag] = int(first.dtype.itemsize == 8)
    return flags


def _has_moved(share: Share, first_block: str) -> bool:
    landmarks, columns = (
        share.before.surroundings.landmarks if share.before else {},
        share.arrays.get(first_block, {}),
    )
    return any(not same(landmarks_of(columns[g]), rows) for g, rows in landmarks.items() if g in columns)


def _stale(format: Hdf5Format, source: PartLayout, groups: int) -> list[str]:
    paths = (path.replace("{index}", str(k)) for path in format.about_rows for k in range(groups))
    return [*dict.fromkeys(paths), *source.surroundings.per_row]


def _attributes(format: Hdf5Format, share: Share, source: PartLayout | None) -> dict[Attribute, Array]:
    """The header's fields that have to be set: all of them, or those that differ from the source's."""
    known = names_of(format.header())
    for name in share.header.keys() - set(known):
        advice = did_you_mean(name, known)
        raise FormatError(
            "the format has no such field", file=share.path, field=f"header.{name}", advice=advice
        )
    found = {}
    for attribute in format.attributes:
        kind = element(attribute.stored_type or attribute.type, "<")
        shape = (len(share.counts),) if attribute.per_group else attribute.shape
        value = np.asarray(share.header.get(attribute.name, np.zeros(shape, kind.native)))
        recounted = source and source.surroundings.recounted and attribute.name == format.groups.counts
        if source and not recounted and same(value, getattr(source.header, attribute.name)):
            continue
        if not source and attribute.optional:
            worked_out = share.header.memory and same(value, share.header.memory.stored(attribute.name))
            unsaid = attribute.name not in share.header or (share.header.has_defaults and not value.any())
            if unsaid or worked_out or not (attribute.otherwise or value.any()):
                continue
        value = np.asarray(value.tolist()) if value.dtype.kind == "O" else value
        if attribute.per_group and value.dtype.kind in "iu" and kind.why_not(value):
            kind = element("u8", "<")  # HDF5 has room for counts that the binary header has not.
        oblong = format.box_size == f"header.{attribute.name}" and value.ndim == 1 and len(value) <= _SIDES
        misshapen = (
            f"its shape is {value.shape}, expected {shape}" if value.shape != shape and not oblong else None
        )
        if reason := misshapen or kind.why_not(np.atleast_1d(value)):
            raise FormatError(reason, file=share.path, field=f"header.{attribute.name}")
        if attribute.stored_per_group:
            value = np.array([value, *[0] * (len(share.counts) - 1)])
        found[attribute] = kind.encode(value).reshape(value.shape)
    return found


def _write_part(
    format: Hdf5Format,
    attributes: Mapping[Attribute, Array],
    flags: Mapping[str, int],
    datasets: Sequence[Planned],
    source: PartLayout | None,
    stale: Sequence[str],
    dropped: dict[str, None],
    descriptor: int,
    path: str,
) -> None:
    import h5py

    around: Surroundings | None = source.surroundings if source else None
    with io.FileIO(descriptor, "r+", closefd=False) as raw, io.BufferedRandom(raw) as stream:
        if around:
            stream.write(around.image)
        # Through a file object, a full disk is a plain OSError and HDF5 takes no lock.
        with h5py.File(stream, "r+" if around else "w", libver=around and around.version) as file:
            dropped.update((each.lstrip("/"), None) for each in stale if remove(file, each))
            for attribute, value in attributes.items():
                for places, item in zip(attribute.itemwise, value.flat, strict=False):
                    _set(file, places, np.asarray(item))
                if not attribute.itemwise:
                    _set(file, attribute.places, value)
            for place, flag in flags.items():
                if any(Attributes(file).among([place])):
                    _set(file, [place], np.array(flag, "i4"))
            for number, label, column, dtype in datasets:
                names = format.paths_for(number)
                group = file.require_group(next((name for name in names if name in file), names[0]))
                if label in group:  # What was no column in the source gives way to one.
                    del group[label]
                text = dtype.kind == "U" or (dtype.kind == "O" and not dtype.metadata)
                dataset = group.create_dataset(label, column.shape, h5py.string_dtype() if text else dtype)
                dataset.attrs.update(around.attributes.get(dataset.name, {}) if around else {})
                for start, stop in column.ranges(PIECE_BYTES):
                    _put(dataset, start, column.rows(start, stop))
                    watcher.get()((stop - start) * column.row_bytes)


def _put(dataset: h5py.Dataset, start: int, rows: Array) -> None:
    import h5py

    if h5py.check_vlen_dtype(dataset.dtype) in (None, str, bytes):
        dataset[start : start + len(rows)] = rows.astype(dataset.dtype, copy=False)
    else:  # h5py would take lists of one length for another axis.
        dataset.write_direct(np.ascontiguousarray(rows), dest_sel=np.s_[start : start + len(rows)])


def _set(file: h5py.File, places: Sequence[str], value: Array) -> None:
    """Set an attribute wherever the file has it, as one value for each side or in an array if it was so."""
    held = list(Attributes(file).among(places))
    if not held:
        holder, _, name = places[0].rpartition("/")
        file.require_group(holder or "/").attrs[name] = value
    for attributes, name in held:
        attributes[name] = value if value.shape else np.full(np.shape(attributes[name]), value)
