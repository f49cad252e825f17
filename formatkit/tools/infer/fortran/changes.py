"""Keeps track of what assignments and calls do to variables."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from formatkit.tools.infer.fortran import calls, intrinsics
from formatkit.tools.infer.fortran.scopes import Scope
from formatkit.tools.infer.fortran.sites import allocated
from formatkit.tools.infer.fortran.syntax import NAME, assignment, bracketed, keywords, parse, split
from formatkit.tools.infer.fortran.things import filled, root_of
from formatkit.tools.infer.fortran.values import Evaluator
from formatkit.tools.infer.fortran.variables import Frame
from formatkit.tools.infer.terms import (
    Const,
    Op,
    Place,
    Term,
    Var,
    op,
    weight,
)

_HEAVIEST = 80
_RESULT_OF_MPI = {"mpi_allreduce": 1, "mpi_reduce": 1, "mpi_scan": 1, "mpi_exscan": 1, "mpi_recv": 0}


class Changes:
    """`origins` has the name and doc of the array that was last copied into each buffer."""

    def __init__(self, evaluator: Evaluator, known: calls.Calls) -> None:
        self._evaluator, self._calls = evaluator, known
        self.origins: dict[Term, tuple[str, str]] = {}

    def assign(self, target: str, source: str, frame: Frame) -> None:
        evaluator, name = self._evaluator, re.findall(NAME, target)[0]
        self.note_origin(target, source, frame)
        is_whole = not target.endswith(")")
        if not is_whole and not self._matters(name, frame):
            return
        thing, points = evaluator.thing(parse(target), frame), source.startswith(">")
        if (
            thing.type.base in ("f", "c")
            and thing.dims == ()
            and not re.match(r"(real|dble|float)\(|\w+$", source)
        ):
            evaluator.memory[thing.term] = Var(thing.name, evaluator.place)
            return
        given = evaluator.loaded(evaluator.thing(parse(source.removeprefix(">")), frame))
        if points and target == name:
            frame.aliases = (
                frame.aliases
                | {
                    name: replace(
                        given,
                        name=name,
                        type=thing.type if thing.type.base else given.type,
                        dims=given.dims if given.dims is not None else thing.dims,
                    )
                }
                if given.dims is not None
                else frame.aliases
            )
            return
        if thing.dims or thing.type.derived or not _is_fixed(thing.term):
            self.forget([target], frame)
        if thing.dims and given.dims and thing.whole and len(thing.dims) == len(given.dims):
            shape = Op("shape", (thing.whole,))
            if all(isinstance(dim.length, Var) and not dim.length.firm for dim in thing.dims):
                evaluator.memory[shape] = Op("list", tuple(t for dim in given.dims for t in dim))
        if thing.dims and isinstance(given.term, Op) and given.term.name == "list":
            for k, item in enumerate(given.term.args):
                evaluator.memory[filled(thing.term, [Const(k)])] = _named(thing.name, item, evaluator.place)
        elif not thing.dims and not given.dims and not thing.type.derived and _is_fixed(thing.term):
            evaluator.memory[thing.term] = _named(thing.name, given.term, evaluator.place)

    def allocate(self, brackets: str, frame: Frame) -> None:
        evaluator, items = self._evaluator, keywords(bracketed(brackets)[0])
        shapes = {}
        if model := items.get("source") or items.get("mold"):
            dims = list(evaluator.thing(parse(model), frame).dims or ())
            shapes = {text: dims for key, text in items.items() if key.isdecimal() and not text.endswith(")")}
        shapes |= {target: evaluator.bounds(split(bounds), frame) for target, bounds in allocated(brackets)}
        for target, dims in shapes.items():
            if dims and (location := evaluator.thing(parse(target), frame).whole):
                evaluator.memory[Op("shape", (location,))] = Op("list", tuple(t for dim in dims for t in dim))

    def note_origin(self, target: str, source: str, frame: Frame) -> None:
        """A buffer that is written several times is better named after what was copied into it."""
        buffer = re.fullmatch(rf"({NAME})(\([^%]*\))?", target)
        if buffer and any(each.bounds for each in frame.scope.variables.get(buffer[1], ())):
            root = root_of(self._evaluator.variable(buffer[1], frame).term)
            converted = re.fullmatch(r"(?:real|dble|sngl|int)\((.*)\)", source)
            copied = split(converted[1])[0] if converted and converted[1] else source
            name = (re.findall(NAME, re.sub(r"\(.*?\)(?=%)|\(.*", "", copied)) or [""])[-1]
            is_copy = assignment(f"{copied}=") and ("(" in copied or not buffer[2])
            if is_copy and name != buffer[1] and name not in intrinsics.NAMES:
                found = self._calls.program.find(frame.scope, name, lambda scope: scope.variables)
                self.origins[root] = (name, found[1][0].doc if found and "%" not in copied else "")
            elif name:
                self.origins.pop(root, None)

    def forget(self, targets: Sequence[str], frame: Frame) -> None:
        evaluator = self._evaluator
        for target in targets:
            if not (name := re.match(NAME, target)) or not self._matters(name[0], frame):
                continue
            thing = evaluator.variable(name[0], frame)
            if name[0] == target and not thing.dims and not thing.type.derived:
                evaluator.memory[thing.term] = Var(target, evaluator.place)
                continue
            root, last = root_of(thing.term), re.findall(r"%(\w+)$", target)
            for key in [key for key in evaluator.memory if isinstance(key, Op) and key.name != "shape"]:
                if root_of(key) == root and (
                    key.args[1:] == (Const(last[0]),) if last else key.name == "item" or "%" not in target
                ):
                    del evaluator.memory[key]

    def pass_by(self, name: str, callees: list[Scope], texts: list[str], frame: Frame) -> None:
        """A call that is not followed may still change its arguments."""
        for position, text in enumerate(texts):
            if not re.fullmatch(NAME, text) or not self._matters(text, frame):
                continue
            dummies = [(each, each.dummies[position]) for each in callees if position < len(each.dummies)]
            if _RESULT_OF_MPI.get(name) == position or any(self._calls.changes(*each) for each in dummies):
                self.forget([text], frame)
            elif isinstance(
                held := self._evaluator.memory.get(self._evaluator.variable(text, frame).term), Var
            ):
                held.firm = held.firm and not isinstance(held.definition, Const)

    def _matters(self, name: str, frame: Frame) -> bool:
        """Real numbers seldom shape a file, and most of a code is about them."""
        found = self._calls.program.find(frame.scope, name, lambda scope: scope.variables)
        spec = found[1][0].type if found else None
        return not (spec and spec.base in ("f", "c") and found and found[1][0].bounds)


def _is_fixed(location: Term) -> bool:
    """Whether it is a variable, a component, or an array's item at constant subscripts."""
    if isinstance(location, Op) and location.name == "item":
        return all(isinstance(each, Const) for each in location.args[1:])
    return not isinstance(location, Const)


def _named(name: str, definition: Term, place: Place) -> Var:
    return Var(name, place, definition if weight(definition) <= _HEAVIEST else None)


def merged(test: Term, yes: dict[Term, Term], no: dict[Term, Term], place: Place) -> dict[Term, Term]:
    both = no | yes
    for location, held in both.items():
        one, other = yes.get(location, location), no.get(location, location)
        if one is other or one == other:
            continue
        if isinstance(location, Op) and location.name == "shape":
            if (
                isinstance(one, Op)
                and isinstance(other, Op)
                and one.name == other.name
                and len(one.args) == len(other.args)
            ):
                both[location] = Op(
                    "list", tuple(op("?", test, *pair) for pair in zip(one.args, other.args, strict=True))
                )
        else:
            both[location] = _named(
                held.name if isinstance(held, Var) else "a value", op("?", test, one, other), place
            )
    return both
