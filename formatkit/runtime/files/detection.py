"""Chooses among formats: the one that explains most of a file, and of equals the simplest.

Formats are tried in the order of what their outlines promise, and only while they could change the result.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import Any

from formatkit.errors import FormatError, option
from formatkit.runtime.files import sets
from formatkit.runtime.files.facts import Options
from formatkit.runtime.files.formats import Format, Opening, announce
from formatkit.runtime.files.probes import NO_FILE, UNKNOWN, Ceiling, Outline, Survey
from formatkit.runtime.files.strangers import recognise
from formatkit.runtime.files.views import File
from formatkit.runtime.storage.sources import Openable, Source, open_source, path_of
from formatkit.tuples import NamedTuple

_EXPLAINING_OPTIONS = ("blocks", "describe", "salvage")
"""With these, a format can explain more than its outline allows for."""
_LEAST_TO_SAY = 5
"""A schema of less complexity than this, such as a list of any records, fits most files."""


class NoFitError(FormatError):
    """No format fits. `nearest` is the one that got furthest, if much of the file fitted it."""

    nearest: Format[Any] | None = None


class Candidate(NamedTuple):
    load: Callable[[], Format[Any] | None]
    """Imports the format; None if that fails."""
    outline: Outline | None = None
    built_in: bool = False


class _Fit(NamedTuple):
    """`score` and `complete` are as they were at the first look, before the rest of a set was opened."""

    opening: Opening[Any]
    format: Format[Any]
    score: tuple[int, ...]
    complete: bool


class _Failure(NamedTuple):
    error: FormatError
    format: Format[Any]
    source: Source


def detect(what: Openable, candidates: Sequence[Candidate], options: Options) -> File:
    """Open a file as the format that fits it best."""
    trial = _Trial(what, candidates, options)
    if not any(name in options for name in _EXPLAINING_OPTIONS):
        ceilings = [trial.ceiling(each.outline) for each in candidates]
        waiting = sorted(range(len(candidates)), key=lambda k: _promise(candidates[k], ceilings[k]))
        best = None
        while due := [k for k in waiting if not best or _could_overrule(best, candidates[k], ceilings[k])]:
            waiting.remove(due[0])
            trial.add(due[0])
            best = trial.best()
        chosen = trial.choose()
        if best and (best.opening.complete or chosen.place.base is None):
            return announce(chosen.finish())
    # The later parts of a set may have blocks that only another format knows.
    for position in range(len(candidates)):
        trial.add(position)
    return announce(trial.choose().finish())


def _promise(candidate: Candidate, ceiling: Ceiling) -> tuple[float, ...]:
    """The best rank that a format's fit can have."""
    complexity = candidate.outline.complexity if candidate.outline else 0
    return (*(-part for part in ceiling.score or (-1, -1)), complexity)


def _could_overrule(best: _Fit, candidate: Candidate, ceiling: Ceiling) -> bool:
    if ceiling.score and (not candidate.built_in or _promise(candidate, ceiling) <= _rank(best)):
        return True
    return _overrules(ceiling.progress, bool(candidate.outline and candidate.outline.has_blocks), best)


def _overrules(progress: float, has_blocks: bool, fit: _Fit) -> bool:
    """Whether a failure that confirmed this much shows the file to be a damaged one of its format."""
    if has_blocks and fit.format.has_blocks and fit.complete:
        return False
    if has_blocks and progress > 1 and not (fit.format.has_blocks or fit.score[1]):
        return progress >= fit.score[0]  # A whole header says more than the size of a file without markers.
    return progress > fit.score[0]


class _Trial:
    """The readings of one name so far, each under its candidate's position."""

    def __init__(self, what: Openable, candidates: Sequence[Candidate], options: Options) -> None:
        self._what, self._candidates, self._options = what, candidates, options
        self._surveys: dict[Openable, Survey] = {}
        self._firsts: dict[object, Survey | None] = {}
        self._formats: dict[int, Format[Any] | None] = {}
        self._fits: dict[int, _Fit] = {}
        self._failures: dict[int, _Failure] = {}
        self._refusals: dict[int, Exception] = {}
        self._absences: dict[int, Exception] = {}

    def ceiling(self, outline: Outline | None) -> Ceiling:
        if outline is None:
            return UNKNOWN
        if outline.anchor:
            return UNKNOWN if self._is_folder_of(outline.anchor) else NO_FILE
        naming = repr(outline.parts)
        if naming not in self._firsts:
            try:
                first: Openable = (
                    path_of(self._what) if isinstance(self._what, str | os.PathLike) else self._what
                )
                if outline.parts and isinstance(first, str):
                    first = sets.locate(outline.parts, first).first
                self._firsts[naming] = self._survey(first)
            except (OSError, FormatError):
                self._firsts[naming] = None
        survey = self._firsts[naming]
        return survey.ceiling(outline) if survey else NO_FILE

    def _is_folder_of(self, anchor: str) -> bool:
        try:
            return isinstance(self._what, str | os.PathLike) and bool(
                sets.locate_folder(anchor, path_of(self._what))
            )
        except OSError:
            return False
        except FormatError:  # It holds several, as the format will say.
            return True

    def add(self, position: int) -> None:
        if position in self._formats:
            return
        format = self._formats[position] = self._candidates[position].load()
        if format is None:
            return
        try:
            format.check_options(self._options)
        except (TypeError, ValueError) as refusal:
            self._refusals[position] = refusal.with_traceback(None)
            return
        try:
            place = format.locate(self._what)
            source = self._survey(place.first).source
        except (OSError, FormatError) as absence:
            self._absences[position] = absence.with_traceback(None)
            return
        try:
            fit = Opening(format, place, source, self._options)
        except FormatError as error:
            self._failures[position] = _Failure(error.with_traceback(None), format, source)
            return
        # A format that leaves most of the file unexplained has fitted by chance.
        if source.size and (fit.complete or format.has_blocks):
            self._fits[position] = _Fit(fit, format, fit.score, fit.complete)

    def best(self) -> _Fit | None:
        """The best fit, unless a failure speaks against it."""
        fits, failures = self._standing()
        if not fits or any(_overrules(f.error.progress[0], f.format.has_blocks, fits[0]) for f in failures):
            return None
        return fits[0]

    def choose(self) -> Opening[Any]:
        fits, failures = self._standing()
        if self.best() is None:
            raise self._why_not(failures)
        best = fits[0]
        rivals = [
            fit for fit in fits[1:] if _rank(fit) == _rank(best) and fit.format.name != best.format.name
        ]
        if rivals and not best.format.has_blocks:
            raise FormatError(
                f"the file fits {best.format.name} and {rivals[0].format.name} equally well",
                file=best.opening.source.name,
                advice=f"Say which it is with {option('format')}.",
            )
        return _widen([fit.opening for fit in fits])

    def _standing(self) -> tuple[list[_Fit], list[_Failure]]:
        """The fits and the failures that count, best first."""
        fits, failures = dict(sorted(self._fits.items())), dict(sorted(self._failures.items()))
        # A built-in format must not take a file from a user's own schema that explains all of it.
        for own in [fit for k, fit in fits.items() if not self._candidates[k].built_in and _is_thorough(fit)]:
            for k in [k for k in (*fits, *failures) if self._candidates[k].built_in]:
                other = fits[k].format if k in fits else failures[k].format
                as_much = fits[k].score[1] <= own.score[1] if k in fits else own.format.framed >= other.framed
                if as_much and not other.has_blocks:
                    (fits if k in fits else failures).pop(k)
        return sorted(fits.values(), key=_rank), sorted(failures.values(), key=_farness)

    def _why_not(self, failures: list[_Failure]) -> Exception:
        formats = [format for _, format in sorted(self._formats.items()) if format]
        if len(self._refusals) + len(self._absences) < len(formats):
            return _nearest(self._what, failures, formats)
        if own := self._own_refusal():
            return own
        absences = [absence for _, absence in sorted(self._absences.items())]
        if absences:
            return max(absences, key=lambda absence: isinstance(absence, FormatError))
        return _telling([refusal for _, refusal in sorted(self._refusals.items())])

    def _own_refusal(self) -> Exception | None:
        """What the format that fits the file without the options has against them."""
        plain = _Trial(self._what, self._candidates, {})
        for position in self._refusals:
            plain.add(position)
        best = plain.best()
        return next(
            (no for k, no in self._refusals.items() if best and self._formats[k] is best.format), None
        )

    def _survey(self, first: Openable) -> Survey:
        key = first if isinstance(first, str) else ""
        if key not in self._surveys:
            self._surveys[key] = Survey(open_source(first))
        return self._surveys[key]


def _farness(failure: _Failure) -> tuple[object, ...]:
    """A whole record says more than any number of checks on a file without markers."""
    progress = failure.error.progress
    whole_record = failure.format.framed and progress[0] > 1
    return not whole_record, [-step for step in progress], failure.format.complexity


def _is_thorough(fit: _Fit) -> bool:
    if fit.format.has_blocks or fit.format.complexity < _LEAST_TO_SAY or not fit.score[0]:
        return False
    try:
        return not fit.opening.finish().leftovers()
    except FormatError:
        return False


def _telling(refusals: list[Exception]) -> Exception:
    """A bad value for a known option says more than another format's not knowing the option."""
    return max(
        refusals, key=lambda refusal: (isinstance(refusal, ValueError), "Did you mean" in str(refusal))
    )


def _rank(fit: _Fit | Opening[Any]) -> tuple[int, ...]:
    return (*(-part for part in fit.score), fit.format.complexity)


def _widen(fits: list[Opening[Any]]) -> Opening[Any]:
    """Open the whole of a set. Later parts may hold blocks that only a runner-up knows."""
    whole: list[Opening[Any]] = []
    for fit in fits:
        try:
            fit.finish()
            whole.append(fit)
        except FormatError:
            if not whole:
                raise
        if whole[-1].complete or fit.place.base is None:
            break
    return min(whole, key=_rank)


def _nearest(what: Openable, failures: list[_Failure], formats: Sequence[Format[Any]]) -> FormatError:
    infer = "For a new format, `formatkit infer` drafts a schema."
    ways = f"{option('format')} or {option('schema')}"
    name_it = f"If you know its format, name it with {ways} to see where it stops fitting."
    if not failures:
        return NoFitError("no known format explains most of this file", file=str(what), advice=infer)
    near = next(filter(_fitted_much, failures), None)
    error, format, source = near or failures[0]
    if near is None:
        if known := recognise(source, [look_alike for each in formats for look_alike in each.look_alikes]):
            return known
        if format.framed and error.progress[0] and not error.progress[1]:
            problem = f"no known format fits, and {error.problem}"
            return NoFitError(problem, file=source.name, offset=error.offset, advice=error.advice)
        if not any(failure.error.progress[1] for failure in failures):
            problem = "no known format fits, and it does not begin with a whole Fortran record"
            return NoFitError(problem, file=source.name, offset=0, advice=name_it)
        return NoFitError("no known format fits", file=source.name, offset=0, advice=f"{infer} {name_it}")
    # What several formats report alike, such as a lock, speaks for none of them.
    shared = error.offset is None and sum(str(other.error) == str(error) for other in failures) > 1
    advice = (
        error.advice if shared else f"{error.advice} (No format fits; the nearest is {format.name}.)".lstrip()
    )
    nearest = NoFitError(
        error.problem, file=error.file, field=error.field, offset=error.offset, advice=advice
    )
    nearest.nearest, nearest.progress = format, error.progress
    return nearest


def _fitted_much(failure: _Failure) -> bool:
    """More than chance explains: many files begin with a lone number or two, and any may pass one check."""
    confirmed, sound_markers, reached = failure.error.progress[:3]
    if failure.format.has_blocks:
        return confirmed > 0
    if not failure.format.framed:
        zeros = not any(failure.source.peek(0, min(reached, 4096)))  # They pass many checks.
        return confirmed + (reached >= 24) > 1 and not zeros
    if not confirmed:  # Fields were read from the first record, which then had the wrong length.
        return bool(sound_markers) and reached >= min(1024, failure.source.size // 2)
    if not sound_markers and (confirmed == 1 or confirmed > 3):  # A record of the right length is cut short.
        return True
    return confirmed > 7 or reached >= min(40, failure.source.size // 2)
