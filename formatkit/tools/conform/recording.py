"""Records what files read as today, as a first case file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from formatkit.runtime import File
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tree.branches import Listing, Member
from formatkit.runtime.tree.description import walk
from formatkit.runtime.tree.paths import join_path
from formatkit.tools.conform.compare import Held, digest

HEADING = (
    "# Recorded from the reader itself, so these cases catch a change, not a misreading.\n"
    "# Compare a few values with what the writing code printed.\n"
)
_SPELLED_OUT = 8


def case_for(file: File, path: str, folder: Path, schema: Path | None, options: dict[str, Any]) -> str:
    """One case, with paths relative to the `folder` that its file will be in."""
    relative = Path(os.path.relpath(path, folder)).as_posix()
    case: dict[str, Any] = {"name": relative, "file": relative, "format": file.format}
    case |= {"schema": Path(os.path.relpath(schema, folder)).as_posix()} if schema else {}
    case |= {"options": options} if options else {}
    found = walk(opened_of(file).root, _ends)
    case["expect"] = {key: value for field, member in found for key, value in _expected(member, field.path)}
    return yaml.dump(
        [case], Dumper=_Dumper, sort_keys=False, width=200, allow_unicode=True, default_flow_style=None
    )


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Held) -> bool:
        return True

    def represent_str(self, data: str) -> yaml.ScalarNode:
        looks_like_a_number = data.lstrip("+-")[:1].isdigit()
        return self.represent_scalar("tag:yaml.org,2002:str", data, "'" if looks_like_a_number else None)


_Dumper.add_representer(str, _Dumper.represent_str)


def _ends(count: int) -> list[int]:
    return sorted({0, count - 1}) if count else []


def _expected(member: Member, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(member, Listing):
        for position in _ends(len(member)):
            yield from _expected(member.value(position), join_path(path, position))
    elif isinstance(member, Constant):
        yield from [(path, {"shape": list(member.shape), "all": member.value.item()})] * bool(len(member))
    elif isinstance(member, Column | np.ndarray):
        array = np.asarray(member)
        if array.dtype.kind in "SOV":  # YAML has no spelling for these.
            yield path, {"shape": list(array.shape)}
        elif array.dtype.kind == "U" or (
            isinstance(member, np.ndarray) and array.size <= _SPELLED_OUT and array.dtype.kind != "c"
        ):
            yield path, array.tolist()
        elif array.size:
            first = {} if array.dtype.kind == "c" else {"first": array.flat[0].item()}
            yield (
                path,
                {"dtype": array.dtype.str[1:], "shape": list(array.shape), **first, "sha256": digest(array)},
            )
    elif not isinstance(member, complex | None):
        yield path, int(member) if isinstance(member, IntEnum) else member
