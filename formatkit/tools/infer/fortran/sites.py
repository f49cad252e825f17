"""Where a program allocates and sets what its routines share, which is seldom where it writes them."""

from __future__ import annotations

import re

from formatkit.tools.infer.fortran.scopes import Program, Scope
from formatkit.tools.infer.fortran.syntax import NAME, bracketed, split
from formatkit.tools.infer.terms import Place


class Sites:
    """`allocations` has each target and its bounds by its last name, and `assignments` each formula."""

    def __init__(self, program: Program) -> None:
        self.allocations: dict[str, list[tuple[Scope, Place, str, str]]] = {}
        self.assignments: dict[str, list[tuple[Scope, Place, str]]] = {}
        for scope in program.routines:
            for statement in scope.body:
                text, place = statement.text, statement.place
                if match := re.search(r"(?:^|\))allocate(?=\()", text):
                    for target, bounds in allocated(text[match.end() :]):
                        self.allocations.setdefault(target.rpartition("%")[2], []).append(
                            (scope, place, target, bounds)
                        )
                elif match := re.fullmatch(rf"({NAME})=([-+*/()\w%]+)", text):
                    names = re.findall(NAME, match[2])
                    if names and match[1] not in names:
                        self.assignments.setdefault(match[1], []).append((scope, place, match[2]))


def allocated(text: str) -> list[tuple[str, str]]:
    """Each array in the brackets of an `allocate`, and its bounds."""
    found = []
    for item in split(bracketed(text)[0].rpartition("::")[2]):
        starts = (at for at, mark in enumerate(item) if mark == "(" and not bracketed(item[at:])[1])
        if not re.match(rf"{NAME}=", item) and (start := next(starts, None)):
            found.append((item[:start], item[start + 1 : -1]))
    return found
