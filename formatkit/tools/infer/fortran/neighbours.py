"""Finds the modules that the given files use and lack, in the folders of those files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from formatkit.tools.infer.fortran import lines
from formatkit.tools.infer.fortran.scopes import Program

_MODULE = re.compile(r"(?im)^[ \t]*module[ \t]+(\w+)[ \t]*(?:!.*)?\r?$")


def add_modules(program: Program, reader: lines.Reader, given: Sequence[Path]) -> list[Path]:
    """The files that were added. A module that two files define stays missing, since builds choose."""
    added: list[Path] = []
    homes = _homes(given) if _lacking(program) else {}
    while found := sorted(
        {homes[name][0] for name in _lacking(program) if len(homes.get(name, ())) == 1} - {*added}
    ):
        for path in found:
            program.add(reader.statements(path))
        added += found
    return added


def _lacking(program: Program) -> set[str]:
    scopes = (*program.modules.values(), *program.routines)
    return {use.module for scope in scopes for use in scope.uses} - program.modules.keys()


def _homes(given: Sequence[Path]) -> dict[str, list[Path]]:
    homes: dict[str, list[Path]] = {}
    known = {path.resolve() for path in given}
    for folder in sorted({path.parent.resolve() for path in given}):
        for path in sorted(folder.glob("*.[fF]*")):
            is_source = path.suffix.lower() in (*lines.FIXED_SUFFIXES, *lines.FREE_SUFFIXES)
            if is_source and path.is_file() and path.resolve() not in known:
                with suppress(OSError):
                    for name in set(_MODULE.findall(lines.decoded(path.read_bytes()).lower())):
                        homes.setdefault(name, []).append(path)
    return homes
