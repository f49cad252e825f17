"""Writes the chosen particles as a smaller file of the source's format and dialect."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from formatkit.errors import FormatError, warn
from formatkit.runtime import BlockData, Contents, File, GroupData, Struct
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tree.walking import follow
from formatkit.tools import registry
from formatkit.tools.extract.choosing import Share
from formatkit.tools.particles import columns
from formatkit.tools.particles.groups import Group, groups_of, keep_frames


def why_not(file: File) -> str:
    """Why some of a file's rows do not make a file of its format, if they do not."""
    module = registry.module_of(file)
    if registry.model_of(module).lists:
        return "its lists would point at rows that are gone"
    return "" if hasattr(module, "write") else f"{file.format} can only be read"


def write(path: str, file: File, shares: Sequence[Share]) -> None:
    """As one file, without the other groups."""
    if problem := why_not(file):
        raise FormatError(
            problem, file=opened_of(file).name, advice="Write a table, such as .csv, .hdf5 or .parquet."
        )
    module, data = registry.module_of(file), opened_of(file).to_data(load=False)
    assert isinstance(data, Contents)
    chosen = {share.group.path: share for share in shares}
    frames = [step for share in shares for step in share.group.steps if isinstance(step, int)]
    if data.unknown:
        warn(
            f"{path} is written without {', '.join(opened_of(file).leftovers())}: "
            "nothing says which rows they hold."
        )
    data.unknown = []
    groups = {group.path: group for frame in sorted(set(frames)) or [0] for group in groups_of(file, frame)}
    if stranger := next((name for name in chosen if name not in groups), None):
        raise FormatError("this is no group of particles", file=opened_of(file).name, field=stranger)
    for name, group in groups.items():
        _cut(_struct_of(data, name), group, chosen.get(name))
    keep_frames(data, groups.values())
    blocks = registry.model_of(module).blocks
    module.write(path, data, **({"parts": 1} if blocks and blocks.parts else {}))


def _struct_of(data: Struct, path: str) -> Struct:
    others = data.other_groups if isinstance(data, BlockData) else {}
    struct: Struct = others[path] if path in others else follow(data, path, load=False)
    return struct


def _cut(struct: Struct, group: Group, share: Share | None) -> None:
    """Only blocks can be left out: a record format needs all its fields."""
    kept = share.sources if share else ()
    for name, column in group.columns.items():
        rows = columns.picked(column, share.rows if share else np.empty(0, int))
        if not isinstance(struct, GroupData):
            setattr(struct, name, columns.stacked(rows) if name in group.stacked else rows)
        elif name not in struct.extra:
            setattr(struct, name, rows if name in kept else None)
        elif name in kept:
            struct.extra[name] = rows  # type: ignore[assignment]
        else:
            del struct.extra[name]
