"""Chooses among formats: the one that explains most of a file, and of equals the simplest."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from formatkit.errors import FormatError
from formatkit.runtime.files.facts import Options
from formatkit.runtime.files.formats import Format, Opening, announce
from formatkit.runtime.files.sets import Place
from formatkit.runtime.files.strangers import recognise
from formatkit.runtime.files.views import File
from formatkit.runtime.storage.sources import Openable, Source, open_source


class NoFitError(FormatError):
    """No format fits. `nearest` is the one that got furthest, if any got anywhere."""

    nearest: Format[Any] | None = None


def detect(what: Openable, formats: Sequence[Format[Any]], options: Options) -> File:
    """Open a file as the format that fits it best."""
    fits: list[Opening[Any]] = []
    failures: list[tuple[FormatError, Format[Any], Source]] = []
    for format, place, source in _candidates(what, formats, options):
        try:
            fits.append(Opening(format, place, source, options))
        except FormatError as error:
            failures.append((error.with_traceback(None), format, source))
    # A format that leaves most of the file unexplained has fitted by chance.
    fits = sorted((f for f in fits if f.source.size and (f.complete or f.format.has_blocks)), key=_rank)
    failures.sort(key=lambda failure: ([-step for step in failure[0].progress], failure[1].complexity))
    if not fits or (failures and failures[0][0].progress[:1] > fits[0].score[:1]):
        raise _nearest(what, failures, formats)
    rivals = [
        fit for fit in fits[1:] if _rank(fit) == _rank(fits[0]) and fit.format.name != fits[0].format.name
    ]
    if rivals and not fits[0].format.has_blocks:
        raise FormatError(
            f"the file fits {fits[0].format.name} and {rivals[0].format.name} equally well",
            file=fits[0].source.name,
            advice="Say which it is with format= or --format.",
        )
    return announce(_widen(fits).finish())


def _candidates(
    what: Openable, formats: Sequence[Format[Any]], options: Options
) -> list[tuple[Format[Any], Place, Source]]:
    """The formats that take these options and find a file under this name, each with that file."""
    found: list[tuple[Format[Any], Place, Source]] = []
    sources: dict[Openable, Source] = {}
    refusals: list[Exception] = []
    absences: list[Exception] = []
    for format in formats:
        try:
            format.check_options(options)
        except (TypeError, ValueError) as refusal:
            refusals.append(refusal.with_traceback(None))
            continue
        try:
            place = format.locate(what)
            key = place.first if place.name else ""
            if key not in sources:
                sources[key] = open_source(place.first)
            found.append((format, place, sources[key]))
        except (OSError, FormatError) as absence:
            absences.append(absence.with_traceback(None))
    if not found:
        raise max(absences, key=lambda e: isinstance(e, FormatError)) if absences else _telling(refusals)
    return found


def _telling(refusals: list[Exception]) -> Exception:
    """A bad value for a known option says more than another format's not knowing the option."""
    return max(
        refusals, key=lambda refusal: (isinstance(refusal, ValueError), "Did you mean" in str(refusal))
    )


def _rank(fit: Opening[Any]) -> tuple[int, ...]:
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


def _nearest(
    what: Openable, failures: list[tuple[FormatError, Format[Any], Source]], formats: Sequence[Format[Any]]
) -> FormatError:
    if not failures:
        return NoFitError("no known format explains most of this file", file=str(what), advice=_INFER)
    error, format, source = failures[0]
    if error.progress[0] == 0:
        if known := recognise(source, [look_alike for each in formats for look_alike in each.look_alikes]):
            return known
        if not error.progress[1]:
            problem = "no known format fits, and it does not begin with a whole Fortran record"
            return NoFitError(problem, file=source.name, offset=0, advice=_NAME_IT)
    advice = f"{error.advice} (No format fits; the nearest is {format.name}.)".lstrip()
    if error.progress[0] == 0:
        advice += f" {_INFER}"
    nearest = NoFitError(
        error.problem, file=error.file, field=error.field, offset=error.offset, advice=advice
    )
    nearest.nearest, nearest.progress = format, error.progress
    return nearest


_INFER = "For a new format, `formatkit infer` drafts a schema."
_NAME_IT = "If you know its format, name it with format= or schema= to see where it stops fitting."
