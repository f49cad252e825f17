"""Finds the files of a set from its base name, and checks that they belong together."""

from __future__ import annotations

import errno
import os
import re
from collections.abc import Sequence

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.types import same
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.blocks.specs import Groups, Parts
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.framing import CUT_ADVICE, WRAP

_FOREIGN = "It belongs to another output: put the right file in its place."


def part_name(parts: Parts, base: str, index: int) -> str:
    before, after = parts.name.removeprefix("{base}").split("{index}")
    return f"{base.removesuffix(after) if after else base}{before}{index}{after}"


def whole_name(parts: Parts, base: str) -> str:
    """The name of a set that is one file: the base with the parts' extension."""
    after = parts.name.split("{index}")[1]
    return base if base.endswith(after) else base + after


def split_name(parts: Parts, path: str) -> tuple[str, int] | None:
    """The base and index in a part's name."""
    before, after = parts.name.removeprefix("{base}").split("{index}")
    match = re.fullmatch(f"(.+){re.escape(before)}([0-9]+){re.escape(after)}", path, re.DOTALL)
    return (match[1], int(match[2])) if match else None


def locate(parts: Parts, path: str) -> tuple[str, str | None]:
    """The first file that a name stands for, and the set's base name if it stands for a set."""
    if os.path.isdir(path):
        bases = _bases_in(parts, path)
        if len(bases) != 1:
            held = ", ".join(sorted(bases)[:5]) or "no set of numbered files"
            raise FormatError(
                f"this is a folder, which holds {held}", file=path, advice="Name one file or one set."
            )
        path = os.path.join(path, bases.pop())
    elif os.path.exists(path):
        return path, None
    folder, name = os.path.split(path)
    places = [path]
    if parts.folder and (number := re.search(r"([0-9]+)(\.[A-Za-z]\w*)?$", name)):
        places.append(os.path.join(folder, parts.folder.replace("{number}", number[1]), name))
    for base in places:
        if os.path.isfile(part_name(parts, base, 0)):
            return part_name(parts, base, 0), base
        if os.path.isfile(whole_name(parts, base)):
            return whole_name(parts, base), None
        if os.path.isfile(part_name(parts, base, 1)):
            return part_name(parts, base, 1), base
    raise FileNotFoundError(errno.ENOENT, "No such file, and no set of files with this base name", path)


def _bases_in(parts: Parts, folder: str) -> set[str]:
    return {found[0] for name in os.listdir(folder) if (found := split_name(parts, name))}


def part_names(parts: Parts, base: str, first: Part) -> list[str]:
    """The names of all the parts that the first one speaks of."""
    count = int(getattr(first.header, parts.counts))
    if not 0 <= count <= limits.PARTS:
        raise FormatError(
            f"it claims {count} parts, and the limit is {limits.PARTS}",
            file=first.source.name,
            field=f"header.{parts.counts}",
            advice="The header is probably damaged. Open each part by its own name.",
        )
    if count == 0:  # Some writers never set it.
        count = 1
        while count < limits.PARTS and os.path.isfile(part_name(parts, base, count)):
            count += 1
    names = [part_name(parts, base, index) for index in range(count)]
    if first.source.name not in names:
        raise missing(names[0], count)
    return names


def missing(name: str, count: int) -> FormatError:
    advice = (
        "Copy it here, open another part by its own name, or pass salvage=True to read those that are here."
    )
    return FormatError(f"this part of a set of {count} is missing", file=name, advice=advice)


def require_same_output(parts: Parts, groups: Groups, first: Part, other: Part) -> None:
    """Refuse a part whose header says that it is from another output or another run."""

    def differ(name: str) -> FormatError:
        theirs, ours = (np.asarray(getattr(part.header, name)).tolist() for part in (other, first))
        problem = f"it is {theirs}, but {ours} in {os.path.basename(first.source.name)}"
        return FormatError(problem, file=other.source.name, field=f"header.{name}", advice=_FOREIGN)

    if len(other.counts) != len(first.counts):
        raise differ(groups.counts)
    for name in (*parts.same, parts.counts):
        if not same(getattr(first.header, name), getattr(other.header, name)):
            raise differ(name)
    claims = [_claim(parts, part) for part in (first, other)]
    if all(claims) and claims[0] != claims[1]:
        raise differ(parts.total)
    for name in {spec.otherwise for spec in first.specs if spec.otherwise}:
        values = zip(
            getattr(first.header, name), getattr(other.header, name), first.counts, other.counts, strict=False
        )
        if any(all(row) and not same(row[0], row[1]) for row in values):
            raise differ(name)


def _claim(parts: Parts, part: Part) -> list[int] | None:
    """The set's totals as a part gives them, less the high word, which is often garbage."""
    totals = [int(total) % WRAP for total in getattr(part.header, parts.total)] if parts.total else []
    return totals if any(totals) and totals != list(part.counts) else None


def require_same_blocks(found: Sequence[Part]) -> None:
    """Refuse a part that lacks a block which another part has for the same group."""
    holders = {
        (name, group): part
        for part in found
        for name, columns in part.columns.items()
        for group in columns
        if part.counts[group]
    }
    for part in found:
        if any(entry.unknown and entry.length for entry in part.entries):
            continue  # It may be among those; reading it will say so.
        for (name, group), holder in holders.items():
            spec = next((spec for spec in part.specs if spec.name == name), None)
            if (
                part.counts[group]
                and group not in part.columns.get(name, ())
                and not (spec and spec.otherwise)
            ):
                raise FormatError(
                    f"this part ends without it, though {os.path.basename(holder.source.name)} has it",
                    file=part.source.name,
                    field=f"block {spec.label if spec else name}",
                    offset=part.source.size,
                    advice=CUT_ADVICE,
                )


def notes_on(parts: Parts, base: str, found: Sequence[Part]) -> list[str]:
    """Signs that a set which reads may still not be the whole of one output."""
    notes = []
    if os.path.isfile(extra := part_name(parts, base, len(found))):
        notes.append(f"{extra} is not read, because the headers give the set {len(found)} part(s).")
    held = [sum(counts) for counts in zip(*(part.counts for part in found), strict=True)]
    claim = _claim(parts, found[0])
    if (
        len(found) > 1
        and claim
        and any(n and n % WRAP != claimed for n, claimed in zip(held, claim, strict=False))
    ):
        notes.append(
            f"{base}: the parts hold {held} rows, and the headers claim {claim}. "
            "Rows are counted from the parts."
        )
    return notes
