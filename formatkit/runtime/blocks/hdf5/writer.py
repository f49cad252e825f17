"""Writes a block format as HDF5."""

from __future__ import annotations

import io
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from formatkit.errors import FormatError, did_you_mean
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.spool import Spools
from formatkit.runtime.arrays.types import Array, same
from formatkit.runtime.blocks.hdf5.formats import Attribute, Hdf5Format, find_attribute
from formatkit.runtime.blocks.particles import Particles, Totals
from formatkit.runtime.blocks.shares import Share
from formatkit.runtime.records.writer import require_unchanged
from formatkit.runtime.storage.progress import watcher
from formatkit.runtime.storage.replace import replace_files
from formatkit.runtime.storage.sources import Target, path_of
from formatkit.runtime.storage.threads import PIECE_BYTES
from formatkit.runtime.tree.given import prepare
from formatkit.runtime.tree.structs import names_of
from formatkit.runtime.views.nodes import Chunks, Writable

_ANY_NUMBER = [f"{kind}{size}" for kind in "uif" for size in (1, 2, 4, 8) if (kind, size) != ("f", 1)] + [
    "b1"
]

Datasets = dict[tuple[int, str], tuple[Column, str]]
"""For each group's number and dataset's name, the values and their disk type."""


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
        particles = Particles(format, file, prepare(data, chunks, spools), format.header(), extras=True)
        for record in particles.unknown:
            require_unchanged(file, record, same_order=False)
        shares = particles.shares(options.get("parts"), totals)
        own = particles.layout.parts if particles.layout and particles.layout.format == format.name else []
        forms = {
            (r.form.groups[0], r.name): (r.label, r.form.code) for part in own for r in part.records if r.form
        }
        writers = {}
        for share in shares:
            datasets: Datasets = {}
            for name, columns in share.arrays.items():
                for group, column in ((group, column) for group, column in columns.items() if len(column)):
                    label, old = forms.get((group, name), (format.datasets.get(name, (name,))[0], None))
                    if not label or "/" in label or label == ".":
                        raise FormatError("no dataset can have this name", file=file, field=label)
                    datasets[group, label] = (
                        column,
                        particles.type_for(name, {group: column}, options, old, _ANY_NUMBER),
                    )
            source = share.before or (own[0] if own else None)
            writers[share.path] = partial(
                _write_part, format, _attributes(format, share, source), datasets, source
            )
        replace_files(writers, format.stale(file, [share.path for share in shares]))


def _attributes(format: Hdf5Format, share: Share, source: Any) -> dict[Attribute, Array]:
    """The header's fields that have to be set: all of them, or those that differ from the source's."""
    known = names_of(format.header())
    for name in share.header.keys() - set(known):
        raise FormatError(
            "the format has no such field",
            file=share.path,
            field=f"header.{name}",
            advice=did_you_mean(name, known),
        )
    found = {}
    for attribute in format.attributes:
        kind = element(attribute.stored_type or attribute.type, "<")
        shape = (len(share.counts),) if attribute.per_group else attribute.shape
        value = np.asarray(share.header.get(attribute.name, np.zeros(shape, kind.native)))
        if source and same(value, getattr(source.header, attribute.name)):
            continue
        value = np.asarray(value.tolist()) if value.dtype.kind == "O" else value
        if attribute.per_group and value.dtype.kind in "iu" and kind.why_not(value):
            kind = element("u8", "<")  # HDF5 has room for counts that the binary header has not.
        wrong_shape = f"its shape is {value.shape}, expected {shape}" if value.shape != shape else None
        if reason := wrong_shape or kind.why_not(np.atleast_1d(value)):
            raise FormatError(reason, file=share.path, field=f"header.{attribute.name}")
        if attribute.stored_per_group:
            value = np.array([value, *[0] * (len(share.counts) - 1)])
        found[attribute] = kind.encode(value).reshape(value.shape)
    return found


def _write_part(
    format: Hdf5Format,
    attributes: Mapping[Attribute, Array],
    datasets: Datasets,
    source: Any,
    descriptor: int,
    path: str,
) -> None:
    import h5py

    with io.FileIO(descriptor, "r+", closefd=False) as raw, io.BufferedRandom(raw) as stream:
        if source:
            stream.write(source.surroundings.image)
        # Through a file object, a full disk is a plain OSError and HDF5 takes no lock.
        with h5py.File(stream, "r+" if source else "w") as file:
            for attribute, value in attributes.items():
                holder, _, name = attribute.places[0].rpartition("/")
                group, name = find_attribute(file, attribute) or (file.require_group(holder), name)
                group.attrs[name] = value
            for (number, label), (column, code) in datasets.items():
                group = format.group_in(file, number)
                if group is None:
                    group = file.create_group(format.group_paths[0].replace("{index}", str(number)))
                dataset = group.create_dataset(label, column.shape, "<" + code.replace("u6", "u8"))
                dataset.attrs.update(
                    source.surroundings.attributes.get((number, label), {}) if source else {}
                )
                for start, stop in column.ranges(PIECE_BYTES):
                    dataset[start:stop] = column.rows(start, stop).astype(dataset.dtype, copy=False)
                    watcher.get()((stop - start) * column.row_bytes)
