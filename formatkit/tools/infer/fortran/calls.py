"""Which routines read or write binary files, themselves or through others, and what a call may change."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property

from formatkit.tools.infer.fortran import flow
from formatkit.tools.infer.fortran.scopes import Program, Scope
from formatkit.tools.infer.fortran.sites import Sites
from formatkit.tools.infer.fortran.syntax import NAME, assignment, bracketed, keywords, split

_SHORT = 60


def action(text: str) -> str:
    """A statement without the `if` that it may start with."""
    return bracketed(text[2:])[1] if text.startswith("if(") and not assignment(text) else text


def transfer(text: str) -> tuple[str, dict[str, str], str] | None:
    """The verb, the controls and the items of a `read`, a `write` or an `open`."""
    verb = re.match(r"(read|write|open|rewind)(?=\()", text)
    if not verb or assignment(text):
        return None
    controls, items = bracketed(text[verb.end() :])
    return verb[1], keywords(controls, "unit", "fmt"), items.lstrip(",")


def is_binary(controls: dict[str, str]) -> bool:
    return "fmt" not in controls and "nml" not in controls and "unit" in controls


def invocation(text: str) -> tuple[str, str] | None:
    """What a `call` calls and its arguments; or the same of a function whose result is just assigned."""
    sides = assignment(text)
    if not sides and not text.startswith("call"):
        return None
    callee = sides[1] if sides else text.removeprefix("call")
    starts = (at for at, mark in enumerate(callee) if mark == "(" and not bracketed(callee[at:])[1])
    start = next(starts, 0) if callee.endswith(")") else 0
    name, arguments = (callee[:start], callee[start + 1 : -1]) if start else (callee, "")
    return (
        (name, arguments)
        if (start or not sides) and re.fullmatch(rf"{NAME}((\(.*\))?%{NAME})*", name)
        else None
    )


def targets(text: str) -> Iterator[str]:
    """What a statement assigns to or reads into."""
    if sides := assignment(text):
        yield sides[0]
    elif text.startswith("read"):
        found = transfer(text)
        items = split(found[2]) if found else split(text)[1:]
        yield from (item.lstrip("(") for item in items)


class Calls:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.sites = Sites(program)
        self._steps: dict[Scope, list[flow.Step]] = {}
        self._changed: dict[Scope, set[str]] = {}

    def steps(self, scope: Scope) -> list[flow.Step]:
        if scope not in self._steps:
            self._steps[scope] = flow.nested(scope.body)
        return self._steps[scope]

    @cached_property
    def roots(self) -> list[Scope]:
        """The routines from which a file's layout may be seen."""
        routines = (scope for scope in self.program.routines if scope.sort != "block")
        return [scope for scope in routines if "transfer" in self._effects.get(scope, ())]

    def is_followed(self, scope: Scope) -> bool:
        """A routine that opens its own file and writes it tells its caller nothing."""
        return "shared" in self._effects.get(scope, ())

    def allocates(self, scope: Scope) -> bool:
        """Whether it is a short routine that gives one of its arguments a shape."""
        return len(scope.body) <= _SHORT and any(
            site[0] is scope for dummy in scope.dummies for site in self.sites.allocations.get(dummy, ())
        )

    def possible(self, scope: Scope, name: str) -> list[Scope]:
        """The routines that a name, or a binding of any type, may call."""
        if "%" not in name:
            return self.program.callees(scope, name)
        return self._bindings.get(name.rpartition("%")[2], [])

    def bound(self, derived: Scope, name: str) -> list[Scope]:
        specifics = [
            each for name in derived.generics.get(name, ()) for each in derived.generics.get(name, [name])
        ]
        return [each for name in specifics for each in self.program.callees(derived.host or derived, name)]

    def changes(self, scope: Scope, dummy: str) -> bool:
        if scope not in self._changed:
            texts = (target for statement in scope.body for target in targets(action(statement.text)))
            self._changed[scope] = set(texts)
        declarations = scope.variables.get(dummy, ())
        return dummy in self._changed[scope] or any("intent(out)" in each.attributes for each in declarations)

    @cached_property
    def _bindings(self) -> dict[str, list[Scope]]:
        found: dict[str, list[Scope]] = {}
        for derived in (each for module in self.program.modules.values() for each in module.types.values()):
            for name in derived.generics:
                found.setdefault(name, []).extend(self.bound(derived, name))
        return found

    @cached_property
    def _effects(self) -> dict[Scope, set[str]]:
        effects: dict[Scope, set[str]] = {}
        callers: dict[Scope, list[Scope]] = {}
        names = {scope.name for scope in self.program.routines} | set(self._bindings)
        names |= {
            name
            for scope in (*self.program.modules.values(), *self.program.routines)
            for name in scope.generics
        }
        for scope in self.program.routines:
            opened, used = set(), set()
            for text in (action(statement.text) for statement in scope.body):
                if found := transfer(text):
                    verb, controls, _ = found
                    unit = controls.get("unit") or controls.get("newunit", "")
                    if verb == "open" and opens_binary(controls):
                        opened.add(unit)
                    elif verb in ("read", "write") and is_binary(controls):
                        used.add(unit)
                elif (call := invocation(text)) and (
                    call[0].rpartition("%")[2] in names or text.startswith("call")
                ):
                    for callee in self.possible(scope, call[0]):
                        callers.setdefault(callee, []).append(scope)
            shared = used - opened or opened & set(scope.dummies) or (opened and not _closes(scope))
            flags = {"open": opened, "transfer": used, "shared": shared or scope.sort == "block"}
            effects |= {scope: {name for name, has in flags.items() if has}} if any(flags.values()) else {}
        self._spread(effects, callers)
        return effects

    def _spread(self, effects: dict[Scope, set[str]], callers: dict[Scope, list[Scope]]) -> None:
        """A caller has the effects of the routines that leave a file open or take it open."""
        pending = [scope for scope, own in effects.items() if "shared" in own]
        for callee in pending:
            for caller in callers.get(callee, ()):
                own = effects.setdefault(caller, set())
                before = set(own)
                own |= effects[callee] - {"shared"}
                own |= set() if "open" in own and _closes(caller) else {"shared"}
                pending += [caller] if own != before and "shared" in own else []


def opens_binary(controls: dict[str, str]) -> bool:
    form, access = (controls.get(key, "").lower().strip("'\" ") for key in ("form", "access"))
    return form != "formatted" and (bool(form) or access not in ("", "sequential", "append"))


def _closes(scope: Scope) -> bool:
    return any(action(statement.text).startswith("close(") for statement in scope.body)
