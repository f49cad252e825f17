"""Where a program allocates and sets what its routines share, which is seldom where it writes them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from formatkit.tools.infer.fortran.scopes import Program, Scope
from formatkit.tools.infer.fortran.syntax import NAME, bracketed, keywords, split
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
        self._note_helpers(program)

    def _note_helpers(self, program: Program) -> None:
        """A call such as `reserve(x, n)` counts as the `allocate` that it makes."""
        helpers: dict[Scope, list[tuple[str, str]]] = {}
        for scope, _, target, bounds in (site for sites in self.allocations.values() for site in sites):
            if target in scope.dummies and set(re.findall(NAME, bounds)) <= set(scope.dummies):
                helpers.setdefault(scope, []).append((target, bounds))
        for scope in program.routines if helpers else ():
            for statement in scope.body:
                call = re.search(rf"(?:^|\))call({NAME})\((.*)\)$", statement.text)
                for helper in program.callees(scope, call[1]) if call else ():
                    if call and helper in helpers and (actuals := _actuals(helper, call[2])):
                        for target, bounds in _as_called(helpers[helper], actuals):
                            sites = self.allocations.setdefault(target.rpartition("%")[2], [])
                            sites.append((scope, statement.place, target, bounds))


def _actuals(callee: Scope, arguments: str) -> dict[str, str]:
    """By the dummies' names; nothing if they do not suit this routine."""
    actuals = keywords(arguments, *callee.dummies)
    needed = (
        dummy
        for dummy in callee.dummies
        if not any("optional" in each.attributes for each in callee.variables.get(dummy, ()))
    )
    return actuals if set(needed) <= actuals.keys() <= set(callee.dummies) else {}


def _as_called(sites: list[tuple[str, str]], actuals: dict[str, str]) -> Iterator[tuple[str, str]]:
    for target, bounds in sites:
        if {target, *re.findall(NAME, bounds)} <= actuals.keys():
            yield actuals[target], re.sub(NAME, lambda name: f"({actuals[name[0]]})", bounds)


def allocated(text: str) -> list[tuple[str, str]]:
    """Each array in the brackets of an `allocate`, and its bounds."""
    found = []
    for item in split(bracketed(text)[0].rpartition("::")[2]):
        starts = (at for at, mark in enumerate(item) if mark == "(" and not bracketed(item[at:])[1])
        if not re.match(rf"{NAME}=", item) and (start := next(starts, None)):
            found.append((item[:start], item[start + 1 : -1]))
    return found
