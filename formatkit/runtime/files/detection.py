"""Chooses among formats: the one that explains most of a file, and of equals the simplest."""

from __future__ import annotations

from collections.abc import Sequence

from formatkit.errors import FormatError
from formatkit.runtime.files.formats import Format, Options, announce
from formatkit.runtime.files.strangers import recognise
from formatkit.runtime.files.views import File
from formatkit.runtime.storage.sources import Openable, Source


class NoFitError(FormatError):
    """No format fits. `nearest` is the one that got furthest, if any got anywhere."""

    nearest: Format | None = None


def detect(what: Openable, formats: Sequence[Format], options: Options) -> File:
    """Open a file as the format that fits it best."""
    fits: list[tuple[File, Source]] = []
    failures: list[tuple[FormatError, Format, Source]] = []
    for format, source in _candidates(what, formats, options):
        try:
            fits.append((format.glance(what, source, options), source))
        except FormatError as error:
            failures.append((error, format, source))
    # A format that leaves most of the file unexplained has fitted by chance.
    fits = [
        (file, source) for file, source in fits if source.size and (file._complete or file._format.has_blocks)
    ]
    fits.sort(key=lambda fit: _rank(fit[0]))
    failures.sort(key=lambda failure: ([-step for step in failure[0]._progress], failure[1].complexity))
    if not fits or (failures and failures[0][0]._progress[:1] > fits[0][0]._score[:1]):
        raise _nearest(what, failures, formats)
    best = _widen(what, fits, options)
    rivals = [file for file, _ in fits[1:] if _rank(file) == _rank(best) and file.format != best.format]
    if rivals and not best._format.has_blocks:
        raise FormatError(
            f"the file fits {best.format} and {rivals[0].format} equally well",
            file=best._file,
            advice="Say which it is with format= or --format.",
        )
    return announce(best)


def _candidates(what: Openable, formats: Sequence[Format], options: Options) -> list[tuple[Format, Source]]:
    """The formats that take these options and find a file under this name, each with that file."""
    found: list[tuple[Format, Source]] = []
    sources: dict[str, Source] = {}
    refusals: list[Exception] = []
    absences: list[Exception] = []
    for format in formats:
        try:
            format.check_options(options)
        except (TypeError, ValueError) as refusal:
            refusals.append(refusal)
            continue
        try:
            source = format.first_source(what)
            found.append((format, sources.setdefault(source.name, source)))
        except (OSError, FormatError) as absence:
            absences.append(absence)
    if not found:
        raise max(absences, key=lambda e: isinstance(e, FormatError)) if absences else _telling(refusals)
    return found


def _telling(refusals: list[Exception]) -> Exception:
    """A bad value for a known option says more than another format's not knowing the option."""
    return max(
        refusals, key=lambda refusal: (isinstance(refusal, ValueError), "Did you mean" in str(refusal))
    )


def _rank(file: File) -> tuple[int, ...]:
    return (*(-part for part in file._score), file._format.complexity)


def _widen(what: Openable, fits: list[tuple[File, Source]], options: Options) -> File:
    """Open the whole of a set. Later parts may hold blocks that only a runner-up knows."""
    opened: list[File] = []
    for glance, source in fits:
        try:
            opened.append(glance._format.attempt(what, source, options) if glance._partial else glance)
        except FormatError:
            if not opened:
                raise
        if opened[-1]._complete or not glance._partial:
            break
    return min(opened, key=_rank)


def _nearest(
    what: Openable, failures: list[tuple[FormatError, Format, Source]], formats: Sequence[Format]
) -> FormatError:
    if not failures:
        return NoFitError("no known format explains most of this file", file=str(what), advice=_INFER)
    error, format, source = failures[0]
    if error._progress[0] == 0:
        if known := recognise(source, [look_alike for each in formats for look_alike in each.look_alikes]):
            return known
        if not error._progress[1]:
            problem = "no known format fits, and it does not begin with a whole Fortran record"
            return NoFitError(problem, file=source.name, offset=0, advice=_NAME_IT)
    advice = f"{error.advice} (No format fits; the nearest is {format.name}.)".lstrip()
    if error._progress[0] == 0:
        advice += f" {_INFER}"
    nearest = NoFitError(
        error.problem, file=error.file, field=error.field, offset=error.offset, advice=advice
    )
    nearest.nearest, nearest._progress = format, error._progress
    return nearest


_INFER = "For a new format, `formatkit infer` drafts a schema."
_NAME_IT = "If you know its format, name it with format= or schema= to see where it stops fitting."
