"""Drafts a schema from the Fortran that writes or reads a file, and settles the rest by samples."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from formatkit.errors import FormatError, printable
from formatkit.runtime.storage.framing import ORDERS
from formatkit.tools.infer import samples
from formatkit.tools.infer.checking import Draft
from formatkit.tools.infer.fitting import search
from formatkit.tools.infer.fitting.entries import Builder
from formatkit.tools.infer.fitting.printing import Printer, quoted
from formatkit.tools.infer.fitting.search import Search
from formatkit.tools.infer.layout import records_in
from formatkit.tools.infer.samples import Sample
from formatkit.tools.infer.spelling import first_few
from formatkit.tools.infer.terms import Place
from formatkit.tools.infer.yaml_lines import Line, indented, listed, text_of

_FITTED_AT_FIRST = 4
_MOST_ROUNDS = 6


def draft(
    paths: Sequence[str], sources: Sequence[Path], name: str = "draft", routine: str | None = None
) -> Draft:
    try:
        from formatkit.tools.infer.fortran import files
    except ModuleNotFoundError as error:
        raise FormatError(
            f"reading Fortran needs {error.name}", advice="Run `pip install fparser`."
        ) from None

    loaded = {path: samples.survey(path) for path in paths}
    findings = files.layouts_in(sources, routine)
    fitted = _most_varied(list(loaded.values()))
    layouts = findings.layouts
    for _ in range(_MOST_ROUNDS):  # Samples that a draft from the others cannot read join those.
        ranking = search.ranked(layouts, _readings(fitted))
        best = ranking[0]
        result = _printed(best, ranking[1:], name, paths)
        result.check(paths, None if best.markers else best.samples[0].byte_order)
        more = [loaded[path] for path in result.faults if loaded[path] not in fitted]
        if not more or not best.fits:
            break
        fitted.append(more[0])
        layouts = [layout for layout in layouts if layout.routines[0] in best.layout.routines]
    if best.best.unfounded and not result.faults:
        result.faults[paths[0]] = f"{paths[0]}: it gets there only by guesses that would fit any file"
    if best.best.problem:
        result.warnings.append(f"the nearest fit stops at {best.best.place}: {best.best.problem}")
        result.text = result.text.replace("\n", f"\n# check: {printable(result.warnings[-1])}\n", 1)
    if findings.added:
        shown = first_few([path.name for path in findings.added], 6)
        result.remarks.append(f"with modules from beside the source: {shown}")
    missing = list(
        dict.fromkeys(each for routine in best.layout.routines for each in findings.missing[routine])
    )
    if missing and (result.faults or "guess: " in result.text or "check: " in result.text):
        result.warnings.append(f"less would be guessed if --source also had {first_few(missing, 6)}")
    return result


def _most_varied(loaded: list[Sample]) -> list[Sample]:
    """Those with the most records settle the most. A second of one length or size adds little."""
    ordered = sorted(
        loaded, key=lambda sample: (not sample.fault, len(sample.records), sample.size), reverse=True
    )
    firsts = {len(sample.records): sample for sample in reversed(ordered)}.values()
    sized = {sample.size: sample for sample in reversed(ordered)}.values()
    chosen = [each for each in ordered if each in firsts] + [
        each for each in ordered if each in sized and each not in firsts
    ]
    return chosen[:_FITTED_AT_FIRST]


def _readings(fitted: list[Sample]) -> list[list[Sample]]:
    """A file whose markers pair up may still be a stream, into which a program wrote them."""
    readings = [fitted] if all(sample.marker_size for sample in fitted) else []
    if not all(sample.marker_size and not sample.fault for sample in fitted):
        return readings + [[sample.as_stream(order) for sample in fitted] for order in ORDERS]
    return [*readings, [sample.as_stream(sample.byte_order) for sample in fitted]]


def _printed(best: Search, others: Sequence[Search], name: str, paths: Sequence[str]) -> Draft:
    builder = Builder(best.best, best.markers)
    entries = builder.file(best.nodes)
    printer = Printer(entries, builder.computed)
    body = printer.lines(entries) or [Line("unread: u1[*]")]
    body += [Line("", comment) for comment in builder.left_out]
    doubts = [*builder.settler.warnings, *_rivals(best, others)]
    guessed, met = best.best.guessed, best.best.guessed | best.best.checked
    # In a stream, one wrong size can make up for another.
    if best.fits and len(guessed) * 2 > len(met) * best.markers:
        what = f"{len(guessed)} of its {len(met)} statements fit" if len(met) > 1 else "its size fits"
        doubts.append(f"{what} only by a guess, so other files would fit too")
    if len(routines := list(dict.fromkeys(best.layout.routines))) > 1:
        doubts.append(
            f"it is a guess that {' and then '.join(routines)} make one file; their caller would tell"
        )
    if best.layout.markers not in (None, best.markers):
        doubts.append(
            f"the source opens a file with{'out' * best.markers} record markers, unlike the samples"
        )
    lines = [
        Line("", f"A draft from {_origin(best)}, fitted to {listed(paths)}."),
        *(Line("", f"check: {doubt}") for doubt in doubts if doubt not in builder.settler.warnings),
        Line(f"format: {name}"),
        Line(f"source: {quoted(_origin(best))}"),
        Line(f"framing: {'fortran' if best.markers else 'none'}"),
        *[Line("byte_order: big")] * (best.samples[0].byte_order == "big"),
    ]
    for key, section in (
        ("dialect", printer.dialect),
        ("records" if best.markers else "fields", body),
        ("types", printer.types),
    ):
        lines += [Line(""), Line(f"{key}:"), *indented(section)] if section else []
    return Draft(text_of(lines), [f"drafted from {_origin(best)}"], doubts)


def _origin(fit: Search) -> str:
    return f"{' and '.join(dict.fromkeys(fit.layout.routines))} ({fit.layout.body[0].place})"


def _statements(fit: Search) -> set[Place]:
    return {value.place for value in fit.best.visited}


def _rivals(best: Search, others: Sequence[Search]) -> list[str]:
    """Other readings that the samples cannot tell from this one."""
    found = []
    ours, reads = best.best.visited, records_in(best.nodes)[0].reads
    for fit in (each for each in best.fits[1:] if each.score < best.best.score + search.CLOSE):
        here, there = ({value.label for value in each} for each in (ours, fit.visited))
        flags = [
            key[0]
            for key, answer in fit.answers.items()
            if key[0].role == "flag" and best.best.answers.get(key, answer) != answer
        ]
        if flags and there - here and here - there:
            what = " in place of ".join(
                ", ".join(sorted(names)[:4]) for names in (there - here, here - there)
            )
            found.append(
                f"the samples also fit {what}, if {flags[0].name} ({flags[0].place}) is the other way"
            )
    for other in others:
        differs = _statements(other) != _statements(best) and records_in(other.nodes)[0].reads == reads
        if best.fits and other.fits and other.score < best.score + search.CLOSE and differs:
            if other.layout.routines[0] != best.layout.routines[0]:
                found.append(f"the samples also fit {_origin(other)}; --routine chooses")
            elif theirs := _statements(other) - _statements(best):
                found.append(f"the samples also fit the file that is written at {min(theirs)}")
    return list(dict.fromkeys(found))[:4]
