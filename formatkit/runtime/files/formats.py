"""The one way in: a name, its sources, a scan of each, one join, and the view."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from formatkit.errors import FormatError, option, warn
from formatkit.runtime.arrays.types import same
from formatkit.runtime.files import sets
from formatkit.runtime.files.facts import Facts, Options
from formatkit.runtime.files.opened import Found, Opened
from formatkit.runtime.files.parts import Scanned
from formatkit.runtime.files.sets import Parts, Place
from formatkit.runtime.files.strangers import recognise
from formatkit.runtime.files.views import File, view_of
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.sources import Openable, PathSource, Source, open_source, path_of
from formatkit.runtime.units import given_units

P = TypeVar("P", bound=Scanned)

_PARTS_KEPT_OPEN = 8


class Format(Facts, Generic[P]):
    """A kind of format says how to `scan` one file and how to `join` the scans."""

    def scan(self, source: Source, options: Options, before: P | None = None) -> P:
        """`before` is the set's last part so far. A failure carries its progress."""
        raise NotImplementedError

    def join(self, found: Found, parts: Sequence[P], options: Options) -> Opened:
        raise NotImplementedError

    def require_alike(self, first: P, other: P) -> None:
        """Refuse a part that says that it is from another output or another run."""
        assert self.parts is not None
        for name in filter(None, (*self.parts.same, self.parts.counts)):
            if not same(first.value(name), other.value(name)):
                raise differs(first, other, name)

    def claims(self, path: str) -> list[Any]:
        """The size of the set that a file says it is of, and then all that its parts must share."""
        assert self.parts is not None
        part = self.scan(PathSource(path), {"salvage": True})
        return [part.value(self.parts.counts) if self.parts.counts else 0, *map(part.value, self.parts.same)]

    def locate(self, what: Openable) -> Place:
        if not isinstance(what, str | os.PathLike):
            return Place("", what)
        name = path_of(what)
        return sets.locate(self.parts, name) if self.parts else Place(name, name)

    def open(self, what: Openable, **options: object) -> Any:
        """Open a file that should be of this format, and say why if it is not."""
        return announce(self._opened(what, options))

    def read(self, what: Openable, **options: object) -> Any:
        opened = self._opened(what, options)
        with announce(opened):
            return opened.to_data(load=True)

    def first_source(self, what: Openable) -> Source:
        return open_source(self.locate(what).first)

    def explained(self, error: FormatError, source: Source) -> FormatError:
        """The error to show for a failure: what the file is, if it is plainly something else."""
        if error.progress[:1] == (0,):
            error = recognise(source, self.look_alikes) or error
        if error.progress[:2] == (0, False):
            error.advice = (
                f"It is probably not in the {self.name} format: "
                f"leave {option('format')} out to have it detected."
            )
        source.close()
        return error

    def stale(self, base: str, new: Collection[str]) -> list[str]:
        """The files of an older output of this name that the `new` ones do not replace."""
        return sets.stale(self.parts, base, new, self.claims) if self.parts else []

    def _opened(self, what: Openable, options: Options) -> Opened:
        units = given_units(None if "units" in self.choices else options.pop("units", None))
        options, place = self.check_options(options), self.locate(what)
        source = open_source(place.first)
        try:
            opened = Opening(self, place, source, options).finish()
        except FormatError as error:
            raise self.explained(error, source) from None
        opened.given_units = units
        return opened


class Opening(Generic[P]):
    """One format's reading of a name. It starts with just enough parts to compare it with another's."""

    def __init__(self, format: Format[P], place: Place, source: Source, options: Options) -> None:
        self.format, self.place, self.source, self._options = format, place, source, options
        self._first = format.scan(source, options)
        self.parts, self._losses = [self._first], list[str]()
        self._names: list[str] | None = None if place.base is not None else []
        self._opened: Opened | None = None
        self._passed = 0
        while not any(part.telling for part in self.parts[-1:]) and self._advance():
            pass

    @property
    def score(self) -> tuple[int, ...]:
        return tuple(map(sum, zip(*(part.score for part in self.parts), strict=True)))

    @property
    def complete(self) -> bool:
        return all(part.complete for part in self.parts)

    def finish(self) -> Opened:
        """Scan the other parts and join them, issuing no warning."""
        if self._opened is None:
            while self._advance():
                pass
            name = self.source.name if self.place.base is None else self.place.name
            found = Found(name, self.place.base, self._losses)
            try:
                self._opened = self.format.join(found, self.parts, self._options)
            except FormatError as error:
                raise self._with_progress(error) from None
            parts, count = self.format.parts, len(self._names or ())
            if parts and found.base is not None and not self._losses:
                self._opened.notes[:0] = sets.notes_on(parts, found.base, count)
        return self._opened

    def _advance(self) -> bool:
        """Scan the next part, if there is one."""
        parts, base = self.format.parts, self.place.base
        if parts is None or base is None:
            return False
        try:
            if self._names is None:
                self._names, self.parts = self._part_names(parts, base), []
            if self._passed == len(self._names):
                return False
            name, self._passed = self._names[self._passed], self._passed + 1
        except FormatError as error:
            raise self._with_progress(error) from None
        try:
            part = self._first if name == self.source.name else self._scan_other(name, len(self._names))
            if parts.number and part.value(parts.number) != (number := parts.first + self._passed - 1):
                problem = f"it is {part.value(parts.number)}, and the file's name says {number}"
                raise FormatError(problem, file=name, field=part.path_of(parts.number), advice=sets.FOREIGN)
            self.parts.append(part)
        except FormatError as error:
            if not self._options.get("salvage"):
                raise self._with_progress(error) from None
            self._losses.append(f"{name}, all of it: {error.problem}")
        return True

    def _part_names(self, parts: Parts, base: str) -> list[str]:
        count = self._first.value(parts.counts) if parts.counts else 0
        if not isinstance(count, int) or not 0 <= count <= limits.PARTS:
            raise FormatError(
                f"it claims {count} parts, and the limit is {limits.PARTS}",
                file=self.source.name,
                field=self._first.path_of(parts.counts),
                advice="The header is probably damaged. Open each part by its own name.",
            )
        names = [sets.part_name(parts, base, k) for k in range(count or sets.count_by_names(parts, base))]
        if self.source.name not in names:
            raise sets.missing(names[0], len(names))
        return names

    def _scan_other(self, name: str, count: int) -> P:
        try:
            source = PathSource(name)
        except FileNotFoundError:
            raise sets.missing(name, count) from None
        try:
            part = self.format.scan(source, self._options, self.parts[-1] if self.parts else None)
        except FormatError as error:
            raise self.format.explained(error, source) from None
        if count > _PARTS_KEPT_OPEN:
            source.release()
        self.format.require_alike(self._first, part)
        return part

    def _with_progress(self, error: FormatError) -> FormatError:
        error.progress = max(error.progress, (self._first.score[0], True, 0))
        return error


def differs(first: Scanned, other: Scanned, name: str) -> FormatError:
    theirs, ours = (np.asarray(part.value(name)).tolist() for part in (other, first))
    problem = f"it is {theirs}, but {ours} in {os.path.basename(first.source.name)}"
    return FormatError(problem, file=other.source.name, field=other.path_of(name), advice=sets.FOREIGN)


def announce(opened: Opened) -> File:
    """Issue the warnings of the reading that was chosen, and give its view."""
    for note in opened.notes:
        warn(note)
    if opened.losses:
        warn(f"{opened.name}: salvaged, leaving out what is damaged; see `losses`. First: {opened.losses[0]}")
    return view_of(opened)
