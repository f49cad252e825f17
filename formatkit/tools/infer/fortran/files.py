"""Reads the sources, and parts what their routines do into the layouts of single files."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from formatkit.errors import FormatError, did_you_mean, warn
from formatkit.tools.infer.fortran import lines, neighbours, seeks
from formatkit.tools.infer.fortran.calls import Calls
from formatkit.tools.infer.fortran.scopes import Program, Scope
from formatkit.tools.infer.fortran.tracing import Tracer
from formatkit.tools.infer.fortran.variables import Frame
from formatkit.tools.infer.layout import Block, Branch, Layout, Node, Opening, Record, records_in, within
from formatkit.tools.infer.spelling import first_few
from formatkit.tools.infer.terms import Const, Op, Term

_INCLUDES = (".h", ".inc", ".fh", ".fi")


class Findings(NamedTuple):
    layouts: list[Layout]
    missing: dict[str, list[str]]
    """For each routine, the modules and includes that it needs and that were not given."""
    added: list[Path]
    """The files that were not given, and were read for their modules."""


def layouts_in(sources: Sequence[Path], routine: str | None = None) -> Findings:
    paths = list(dict.fromkeys(path for source in sources for path in _files_at(source)))
    reader, program = lines.Reader(paths), Program()
    statements = {path: reader.statements(path) for path in paths}
    for path in (path for path in paths if path not in reader.included):
        program.add(statements[path])
    given = set(program.routines)
    added = neighbours.add_modules(program, reader, paths)
    calls = Calls(program)
    roots = [scope for scope in calls.roots if (scope.name == routine.lower() if routine else scope in given)]
    if routine and not roots and calls.roots:
        names = list(dict.fromkeys(scope.name for scope in calls.roots))
        hint = did_you_mean(routine, names) or f"Those that do are: {', '.join(names)}."
        raise FormatError(f"no routine '{routine}' reads or writes an unformatted file", advice=hint)
    layouts = [layout for scope in roots for layout in _layouts_of(scope, calls)]
    if not layouts:
        raise FormatError(
            "no unformatted WRITE or READ is here",
            file=first_few(list(map(str, sources)), 3),
            advice="Give the Fortran file with statements such as `write (unit) x`, which have no format.",
        )
    missing = {}
    for scope in roots:
        modules = [f"the module {use.module} ({use.place})" for use in program.missing_modules(scope)]
        includes = [
            f"{name} ({place})" for name, place in reader.missing.items() if place.file == scope.place.file
        ]
        missing[scope.name] = [*modules, *includes]
    return Findings(layouts, missing, added)


def _files_at(source: Path) -> list[Path]:
    if source.is_dir():
        suffixes = (*lines.FIXED_SUFFIXES, *lines.FREE_SUFFIXES, *_INCLUDES)
        return sorted(
            path for path in source.rglob("*") if path.suffix.lower() in suffixes and path.is_file()
        )
    if not source.exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(source))
    return [source]


def _layouts_of(scope: Scope, calls: Calls) -> Iterator[Layout]:
    try:
        nodes = Tracer(calls).routine(Frame(scope))
    except RecursionError:
        warn(f"{scope.place}: {scope.name} is nested too deeply to follow, and is left out.")
        return
    seen = set()
    _unite_units(nodes)
    for unit, reads in dict.fromkeys((record.unit, record.reads) for record in records_in(nodes)):
        own = _kept(nodes, unit, reads)
        for opening, rest in [(None, own), *_after_openings(own)]:
            body = _until_reopened(rest, opening is not None)
            places = tuple(node.place for node in within(body) if _is_statement_or_loop(node))
            if places and places not in seen:
                seen.add(places)
                first = opening or next((node for node in within(own) if isinstance(node, Opening)), None)
                continues = first is None or any(isinstance(n, Opening) and n.appends for n in within(own))
                yield Layout(
                    (scope.name,),
                    seeks.placed(body),
                    first.markers if first else None,
                    continues,
                    1.0 * reads,
                    first.name_parts if first else (),
                )


def _is_statement_or_loop(node: Node) -> bool:
    return isinstance(node, Record) or (isinstance(node, Block) and bool(records_in(node.body)))


def _unite_units(nodes: Sequence[Node]) -> None:
    """A unit that each branch of an `if` gets in its own way is one unit after it, and so within it too."""
    users = [node for node in within(nodes) if isinstance(node, Opening | Record)]
    arms = {node.unit: _arms(node.unit) for node in users}
    widest = sorted(arms, key=lambda unit: -len(arms[unit]))
    for node in users:
        node.unit = next((unit for unit in widest if arms[unit] & arms[node.unit]), node.unit)


def _arms(unit: Term) -> set[Term]:
    """Without numbers, each of which may be a file of its own elsewhere."""
    if isinstance(unit, Op) and unit.name == "?":
        return _arms(unit.args[1]) | _arms(unit.args[2])
    return set() if isinstance(unit, Const) else {unit}


def _kept(nodes: Sequence[Node], unit: Term, reads: bool) -> list[Node]:
    kept: list[Node] = []
    for node in nodes:
        if isinstance(node, Block) and (body := _kept(node.body, unit, reads)):
            kept.append(replace(node, body=body))
        elif isinstance(node, Branch):
            branch = replace(
                node, body=_kept(node.body, unit, reads), otherwise=_kept(node.otherwise, unit, reads)
            )
            kept += [branch] if branch.body or branch.otherwise else []
        elif isinstance(node, Opening | Record) and node.unit == unit:
            kept += [node] if isinstance(node, Opening) or node.reads == reads else []
    return kept


def _after_openings(nodes: Sequence[Node]) -> Iterator[tuple[Opening, list[Node]]]:
    """What follows each `open`. The loops and conditions around it decide on files, not on what is in one."""
    for at, node in enumerate(nodes):
        if isinstance(node, Opening):
            yield node, list(nodes[at + 1 :])
        elif isinstance(node, Block | Branch):
            for arm in (node.body, node.otherwise if isinstance(node, Branch) else []):
                yield from ((opening, [*rest, *nodes[at + 1 :]]) for opening, rest in _after_openings(arm))


def _until_reopened(nodes: Sequence[Node], is_fresh: bool) -> list[Node]:
    """Until the unit starts another file. While it `is_fresh`, nothing is written that this would end."""
    kept: list[Node] = []
    for node in nodes:
        fresh = is_fresh and not kept
        if isinstance(node, Opening) and not node.appends and not fresh:
            break
        if isinstance(node, Block) and (body := _until_reopened(node.body, False)):
            kept.append(replace(node, body=body))
        elif isinstance(node, Branch):
            yes, no = _until_reopened(node.body, fresh), _until_reopened(node.otherwise, fresh)
            kept += [replace(node, body=yes, otherwise=no)] if yes or no else []
        elif isinstance(node, Record):
            kept.append(node)
    return kept
