"""Keeps account of what a conversion would drop, fill in or narrow, and refuses what was not allowed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from formatkit.errors import FormatError, did_you_mean, option
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.arrays.types import Array, same
from formatkit.runtime.tree.paths import join_path
from formatkit.schema.model import Primitive
from formatkit.tools.particles.columns import pieces_of
from formatkit.tools.particles.groups import Group
from formatkit.tools.particles.sources import Source

KINDS = ("drop", "fill", "narrow")
"""The changes that need the caller's leave. Notes of any other kind only inform."""

Numbers: TypeAlias = Column | Array | float


class Request(NamedTuple):
    """The arguments of `formatkit.convert`."""

    options: Mapping[str, Any]
    scale: Mapping[str, float]
    fill: Mapping[str, float]
    groups: Mapping[str, str]
    allow: Sequence[str]
    frame: int | None
    overwrite: bool


class NotAllowedError(FormatError):
    """`notes` has a line for each change that the conversion would make."""

    notes: Sequence[str] = ()
    needed: Sequence[str] = ()


class Changes:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.options = dict(request.options)
        """For the writer: the caller's, and those that the conversion finds that it needs."""
        self.defaults: Mapping[str, object] = {}
        """The choices that the target makes whatever the arrays are."""
        self._notes: dict[tuple[str, str], list[str]] = {}
        self._unused = {"scale": set(request.scale), "fill": set(request.fill)}
        self._offered: dict[str, set[str]] = {"scale": set(), "fill": set()}
        for kind in set(request.allow) - set(KINDS):
            raise ValueError(f"allow takes {', '.join(KINDS)}, not '{kind}'")

    def note(self, kind: str, what: str, why: str) -> None:
        self._notes.setdefault((kind, why), []).append(what)

    def drop_leftovers(self, source: Source) -> None:
        for name in source.opened.leftovers():
            self.note("drop", name, f"the {source.model.name} schema does not say what it holds")

    def lose_unreadable(self, source: Source, groups: Sequence[Group]) -> None:
        """Fields that the file has but cannot give, such as one that only some of its parts hold."""
        for group in groups if not source.opened.doubts() else ():
            for name, member in group.branch.members.items():
                if isinstance(member, FormatError) and group.rows:
                    self.note("lost", join_path(group.path, name), member.problem)

    def given(self, argument: Literal["scale", "fill"], *names: str) -> float | None:
        """The caller's factor or fill value for something that goes by any of these names."""
        values: Mapping[str, float] = getattr(self.request, argument)
        self._offered[argument].update(filter(None, names))
        self._unused[argument].difference_update(names)
        return next((values[name] for name in names if name and name in values), None)

    def require_groups(self, sources: Sequence[str], targets: Sequence[str]) -> None:
        """The caller may send only groups that there are to groups that there are."""
        for names, known in ((self.request.groups.keys(), sources), (self.request.groups.values(), targets)):
            for name in set(names) - set(known):
                hint = did_you_mean(str(name), known) or f"There are: {', '.join(dict.fromkeys(known))}."
                raise ValueError(f"there is no group '{name}' on that side of the conversion. {hint}")

    def stored_as(self, value: Numbers, type: Primitive | str, what: str, kind: str = "narrow") -> None:
        """Note it if the target's type would round these values. A free choice never does."""
        code = type
        if isinstance(type, Primitive):
            code = (
                self.options.get(type.name, self.defaults.get(type.name, "")) if type.is_choice else type.name
            )
        if code in ("f2", "f4") and not _is_exact(value, np.dtype(str(code))):
            self.note(kind, what, f"rounded to {code}")

    def settle(self, file: str, target: str) -> list[str]:
        """The notes, if all that they say is allowed."""
        for argument, names in self._unused.items():
            for name in sorted(names):
                known = sorted(self._offered[argument])
                hint = did_you_mean(name, known) or f"Here it takes: {', '.join(known) or 'nothing'}."
                raise ValueError(f"{argument} names '{name}', which this conversion has no use for. {hint}")
        order = [*KINDS, *(kind for kind, _ in self._notes)]
        ranked = sorted(self._notes.items(), key=lambda item: order.index(item[0][0]))
        notes = [f"{kind}: {', '.join(dict.fromkeys(what))}: {why}" for (kind, why), what in ranked]
        needed = [kind for kind in KINDS if any(kind == own for own, _ in self._notes)]
        if refused := tuple(kind for kind in needed if kind not in self.request.allow):
            listed = "; ".join(note for note in notes if note.startswith(refused))
            advice = f"If that is what you want, pass {option('allow', needed)}."
            error = NotAllowedError(
                f"writing it as {target} would change it ({listed})", file=file, advice=advice
            )
            error.notes, error.needed = notes, needed
            raise error
        return notes


def _is_exact(value: Numbers, dtype: np.dtype[Any]) -> bool:
    if isinstance(value, Constant):
        value = value.value
    if isinstance(value, Column):
        return bool(np.can_cast(value.dtype, dtype)) or all(
            _is_exact(each, dtype) for each in pieces_of(value)
        )
    with np.errstate(over="ignore"):
        return same(np.asarray(value).astype(dtype), value)
