"""The numbered binary files of a folder, each scanned by its own format when it is first needed."""

from __future__ import annotations

import _thread
import os
import re
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from formatkit.errors import FormatError
from formatkit.runtime.datasets.formulas import At, Check, Expression, failure, require
from formatkit.runtime.records.formats import RecordFormat
from formatkit.runtime.records.opened import RecordPart
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.sources import PathSource
from formatkit.runtime.tree.branches import Branch


class Numbered(NamedTuple):
    """`size` files of one format. `counter` names the position in `checks`, and what it counts in errors."""

    name: str
    format: Callable[[], RecordFormat]
    size: Expression
    first: int = 0
    counter: str = "part"
    checks: Sequence[Check] = ()
    optional: bool = False


def filled(template: str, **values: str | int) -> str:
    """A file's name, from a template such as `a_{number}.{index:05}`."""
    return re.sub(r"\{(\w+)(?::0([1-9])d?)?\}", lambda m: str(values[m[1]]).zfill(int(m[2] or 0)), template)


class MemberFiles:
    """The files of one kind. It pickles as their names and identities."""

    def __init__(self, paths: Sequence[str], first: int, counter: str) -> None:
        self.paths, self._first, self._counter = paths, first, counter
        self._places = [os.path.abspath(path) for path in paths]
        self._sources: dict[int, PathSource] = {}
        self._parts: dict[int, RecordPart] = {}
        self._lock = _thread.RLock()

    @classmethod
    def listed(
        cls, spec: Numbered, folder: str, number: str, count: int, there: Collection[str]
    ) -> MemberFiles:
        """`there` are the folder's files. An optional kind has all its files or none."""
        if not 0 <= count <= limits.PARTS:
            raise FormatError(
                f"it claims {count} files of a kind, and the limit is {limits.PARTS}", file=folder
            )
        names = [filled(spec.name, number=number, index=spec.first + k) for k in range(count)]
        missing = [k for k, name in enumerate(names) if name not in there]
        missing = [
            k for k in missing if "/" not in names[k] or not os.path.isfile(os.path.join(folder, names[k]))
        ]
        if missing and not (spec.optional and len(missing) == count):
            others = f", and so are {len(missing) - 1} more of its kind" * (len(missing) > 1)
            raise FormatError(
                f"the file of {spec.counter} {spec.first + missing[0]} of {count} is missing{others}",
                file=os.path.join(folder, names[missing[0]]),
                advice="Copy it here. The other files can still be opened by their own names.",
            )
        return cls(
            [] if missing else [os.path.join(folder, name) for name in names], spec.first, spec.counter
        )

    def source(self, position: int) -> PathSource:
        with self._lock:
            if position not in self._sources:
                source = self._sources[position] = PathSource(self._places[position])
                source.name = self.paths[position]
                source.release()
            return self._sources[position]

    def scanned(self, position: int, spec: Numbered, find: Callable[[str], object]) -> Branch:
        with self._lock:
            if position not in self._parts:
                try:
                    self._parts[position] = self._scan(position, spec, find)
                except FormatError as error:
                    error.problem += (
                        f" (the file of {self._counter} {self._first + position} of {len(self.paths)})"
                    )
                    error.advice = error.advice if "disagrees" in error.advice else "Copy it again."
                    raise
            return self._parts[position].root

    def close(self) -> None:
        for source in self._sources.values():
            source.close()

    def _scan(self, position: int, spec: Numbered, find: Callable[[str], object]) -> RecordPart:
        source, before = self.source(position), next(reversed(self._parts.values()), None)
        if source.size == 0:
            raise FormatError("the file is empty", file=source.name)
        source.hold()
        try:
            part = spec.format().scan(source, {}, before)
        finally:
            source.release()
        root = part.root
        at = At(
            lambda name: root.member(name) if name in root.members else find(name), {spec.counter: position}
        )
        try:
            require(at, spec.checks, "", source.name)
        except ArithmeticError as error:
            raise failure(at, str(error), "", source.name) from None
        return part

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_parts": {}, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=_thread.RLock())
