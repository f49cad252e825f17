"""Follows a routine once, with symbols for its values, and notes what it does to files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from formatkit.tools.infer.fortran import calls, intrinsics
from formatkit.tools.infer.fortran.changes import Changes, merged
from formatkit.tools.infer.fortran.flow import Choice, Loop, Step, statements_in
from formatkit.tools.infer.fortran.items import Items, bytes_in, padding
from formatkit.tools.infer.fortran.lines import Statement
from formatkit.tools.infer.fortran.scopes import Scope
from formatkit.tools.infer.fortran.syntax import NAME, TEXT, assignment, bracketed, parse, split
from formatkit.tools.infer.fortran.things import Thing, turns, width
from formatkit.tools.infer.fortran.values import Evaluator
from formatkit.tools.infer.fortran.variables import Frame
from formatkit.tools.infer.layout import Axis, Block, Branch, Node, Opening, Record, Value, records_in, within
from formatkit.tools.infer.terms import (
    ARITHMETIC,
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Const,
    Index,
    Op,
    Place,
    Term,
    Var,
    expanded,
    joined,
    op,
)

_DEEPEST_CALL = 6
_MOST_STEPS = 5_000
_STOPS = re.compile(r"stop|errorstop|call(exit|abort|mpi_abort)(\(|$)")


class Trace(NamedTuple):
    """`jumps` has, for each label or word that the steps may leave for, the condition on which they do."""

    nodes: list[Node]
    jumps: dict[str, Term]


class Tracer:
    def __init__(self, known: calls.Calls) -> None:
        self._calls = known
        self._evaluator = Evaluator(known.program, known.sites)
        self._changes = Changes(self._evaluator, known)
        self._record_lengths: dict[Term, Term | None] = {}
        self._stack: list[Scope] = []
        self._budget = _MOST_STEPS

    def routine(self, frame: Frame) -> list[Node]:
        self._stack.append(frame.scope)
        steps = self._calls.steps(frame.scope)
        while steps and len(self._stack) == 1 and not self._touches_files(steps[-1:], frame):
            steps = steps[:-1]
        nodes = self._block(steps, frame).nodes
        self._stack.pop()
        return nodes

    def _touches_files(self, steps: Sequence[Step], frame: Frame) -> bool:
        for statement in statements_in(steps):
            if (found := calls.transfer(statement.text)) and (
                "newunit" in found[1] or calls.is_binary(found[1])
            ):
                return True
            call = calls.invocation(statement.text)
            if call and any(map(self._calls.is_followed, self._calls.possible(frame.scope, call[0]))):
                return True
        return False

    def _block(self, steps: Sequence[Step], frame: Frame) -> Trace:
        nodes: list[Node] = []
        jumps: dict[str, Term] = {}
        at = 0
        while at < len(steps) and (self._budget > 0 or len(self._stack) == 1):
            self._budget -= 1
            step, stop = steps[at], at + 1
            jumps.pop(step.label, None)
            if jumps:  # Up to the next label that a jump leads to, steps run only if none was made.
                stop = next((k for k in range(stop, len(steps)) if steps[k].label in jumps), len(steps))
                stays = op("not", joined("or", list(jumps.values()), FALSE))
                trace = self._either(steps[at - 1].place, stays, steps[at:stop], [], frame)
            else:
                trace = self._step(step, frame)
            nodes += trace.nodes
            jumps |= {
                target: op("or", jumps.get(target, FALSE), test) for target, test in trace.jumps.items()
            }
            at = stop
        return Trace(nodes, jumps)

    def _step(self, step: Step, frame: Frame) -> Trace:
        self._evaluator.place = step.place
        if isinstance(step, Loop):
            return self._loop(step, frame)
        if isinstance(step, Choice):
            test = self._evaluator.value(step.test, frame) if isinstance(step.test, str) else step.test
            return self._either(step.place, test, step.body, step.otherwise, frame)
        text = step.text
        if not assignment(text):
            if _STOPS.match(text):
                return Trace([], {"stop": TRUE})
            if jump := re.fullmatch(rf"goto0*(\d+)|(return).*|((?:exit|cycle)(?:{NAME})?)", text):
                return Trace([], {jump[1] or jump[2] or jump[3]: TRUE})
        return Trace(self._statement(step, frame), {})

    def _either(
        self, place: Place, test: Term, yes: Sequence[Step], no: Sequence[Step], frame: Frame
    ) -> Trace:
        evaluator = self._evaluator
        before = evaluator.memory
        if isinstance(test, Const):
            return self._block(yes if test.value else no, frame)
        traces, memories = [], []
        for steps in (yes, no):
            evaluator.memory = dict(before)
            traces.append(self._block(steps, frame))
            memories.append(evaluator.memory)
        for dead, alive in ((0, 1), (1, 0)):  # A file that was finished did not take the way to an error.
            if traces[dead].jumps.get("stop") == TRUE and not traces[dead].nodes:
                evaluator.memory = memories[alive]
                return traces[alive]
        for dead, alive in ((0, 1), (1, 0)):
            if traces[dead].jumps.get("return") == TRUE:
                memories[dead] = memories[alive]
        evaluator.memory = merged(test, memories[0], memories[1], place)
        jumps: dict[str, Term] = {}
        for trace, taken in zip(traces, (test, op("not", test)), strict=True):
            jumps |= {
                to: op("or", jumps.get(to, FALSE), op("and", taken, t)) for to, t in trace.jumps.items()
            }
        branch = Branch(place, test, traces[0].nodes, traces[1].nodes)
        return Trace([branch] if branch.body or branch.otherwise else [], jumps)

    def _loop(self, loop: Loop, frame: Frame) -> Trace:
        evaluator, texts = self._evaluator, [each.text for each in statements_in(loop.body)]
        assigned = list(dict.fromkeys(target for text in texts for target in calls.targets(text)))
        if not self._touches_files(loop.body, frame):
            self._changes.forget([*assigned, loop.variable], frame)
            for sides in filter(None, map(assignment, texts)):
                self._changes.note_origin(*sides, frame)
            return Trace([], {})
        turn = Index(loop.variable or "k")
        count: Term = Var("the turns of the loop", loop.place)
        if loop.variable:
            first, last, stride = (evaluator.value(each, frame) for each in [*loop.limits, "1"][:3])
            count = turns(first, last, stride)
        self._changes.forget(assigned, frame)
        if loop.variable:
            evaluator.memory[evaluator.variable(loop.variable, frame).term] = op(
                "+", first, op("*", stride, turn)
            )
        nodes, jumps = self._block(loop.body, frame)
        self._changes.forget([*assigned, loop.variable], frame)
        may_leave = set(jumps) - {"cycle", f"cycle{loop.name}", loop.name}
        may_skip = len(nodes) == 1 and isinstance(nodes[0], Branch) and not nodes[0].otherwise
        if loop.variable and (may_leave or may_skip or any(re.search(r"[(,]end=\d", text) for text in texts)):
            count = Var("the turns of the loop", loop.place, count, firm=False)
        return Trace(
            [Block(loop.name if not loop.label else "", loop.place, nodes, Axis(turn, count))]
            if nodes
            else [],
            {},
        )

    def _statement(self, statement: Statement, frame: Frame) -> list[Node]:
        text, evaluator = statement.text, self._evaluator
        nodes = self._call(*call, frame, not assignment(text)) if (call := calls.invocation(text)) else []
        if sides := assignment(text):
            self._changes.assign(*sides, frame)
        elif found := calls.transfer(text):
            return self._transfer(*found, frame)
        elif text.startswith("allocate("):
            self._changes.allocate(text.removeprefix("allocate"), frame)
        elif text.startswith("associate("):
            pairs = (each.partition("=>") for each in split(bracketed(text.removeprefix("associate"))[0]))
            frame.aliases = frame.aliases | {
                name: evaluator.thing(parse(tree), frame) for name, _, tree in pairs
            }
        elif asked := re.fullmatch(rf"inquire\(iolength=({NAME})\)(.+)", text):
            size = bytes_in(Items(evaluator, frame, False, {}).nodes([*map(parse, split(asked[2]))]))
            evaluator.memory[evaluator.variable(asked[1], frame).term] = Var(asked[1], statement.place, size)
        elif text.startswith("read"):
            self._changes.forget(list(calls.targets(text)), frame)
        return nodes

    def _transfer(self, verb: str, controls: dict[str, str], items: str, frame: Frame) -> list[Node]:
        evaluator, place = self._evaluator, self._evaluator.place
        for key in controls.keys() & {"iostat", "newunit"}:
            location = evaluator.thing(parse(controls[key]), frame).term
            evaluator.memory[location] = ZERO if key == "iostat" else Var(controls[key], place)
        if verb in ("read", "write") and not calls.is_binary(controls):
            self._changes.forget(split(items) if verb == "read" else [], frame)
            return []
        unit = expanded(evaluator.value(controls.get("unit") or controls.get("newunit") or "0", frame))
        if verb == "rewind":
            return [Opening(place, unit, None, False)]
        if verb == "open":
            words = {
                key: expanded(evaluator.value(controls[key], frame))
                for key in ("access", "form", "position")
                if key in controls
            }
            said = {str(each.value).lower().strip() for each in words.values() if isinstance(each, Const)}
            recl = evaluator.value(controls.get("recl", "0"), frame)
            is_known = not isinstance(recl, Var) or recl.definition is not None
            self._record_lengths[unit] = recl if "direct" in said and is_known else None
            bare = bool(said & {"stream", "direct", "binary", "transparent"}) or "recordtype" in controls
            known = all(isinstance(each, Const) for each in words.values())
            return [
                Opening(
                    place,
                    unit,
                    False if bare else known or None,
                    "append" in said,
                    _name_parts(controls.get("file", ""), frame.scope, place),
                )
            ]
        texts = split(items)
        body = Items(evaluator, frame, verb == "read", self._changes.origins).nodes([*map(parse, texts)])
        for node, text in zip(body, texts, strict=True):
            if isinstance(node, Value) and isinstance(tree := parse(text), Op) and tree.name in ARITHMETIC:
                node.formula = text
        position = evaluator.value(controls["pos"], frame) if "pos" in controls else None
        if length := self._record_lengths.get(unit) if "rec" in controls else None:
            body += padding(body, length, place)
            before = op("-", expanded(evaluator.value(controls["rec"], frame)), ONE)
            position = op("+", op("*", before, length), ONE)
        seeks = bool(controls.keys() & {"pos", "rec"})
        return [Record(place, body, unit, verb == "read", seeks, position, length)]

    def _call(self, name: str, arguments: str, frame: Frame, is_call: bool) -> list[Node]:
        evaluator, texts = self._evaluator, split(arguments)
        callees = self._calls.possible(frame.scope, name)
        if not any(self._calls.is_followed(each) or self._calls.allocates(each) for each in callees):
            if is_call:
                self._changes.pass_by(name, callees, texts, frame)
            return []
        trees = [
            Op("=", (parse(m[1]), parse(m[2])))
            if (m := re.fullmatch(rf"({NAME})=(?!=)(.*)", t))
            else parse(t)
            for t in texts
        ]
        given, named = evaluator.arguments(trees, frame)
        # An expression is named after a variable in it, which says less than the dummy's name.
        given = [
            each if assignment(f"{text}=") and not _is_intrinsic(text) else replace(each, name="", doc="")
            for each, text in zip(given, texts, strict=False)
        ]
        if "%" in name:
            owner, _, binding = name.rpartition("%")
            given.insert(0, this := evaluator.thing(parse(owner), frame))
            lineage = evaluator.lineage(this.type.derived) if this.type.derived else []
            callees = next(filter(None, (self._calls.bound(each, binding) for each in lineage)), callees)
        callee = max(callees, key=lambda each: self._suitability(each, given, named))
        if callee in self._stack or len(self._stack) >= _DEEPEST_CALL:
            return []
        hosts = [frame, *filter(None, [frame.host])]
        actuals = dict(zip(callee.dummies, given, strict=False)) | named
        place = evaluator.place
        nodes = self.routine(
            Frame(callee, actuals, next((each for each in hosts if each.scope is callee.host), None))
        )
        evaluator.place = place
        if (
            len(records_in(nodes)) == 1
        ):  # The call says more than a helper's one statement, which all calls share.
            for node in within(nodes):
                node.place = node.place if isinstance(node, Branch) else place
        return nodes

    def _suitability(self, callee: Scope, given: list[Thing], named: dict[str, Thing]) -> int:
        """How well the arguments suit one of the routines behind a generic name."""
        score, frame = -4 * abs(len(callee.dummies) - len(given) - len(named)), Frame(callee)
        for dummy, actual in (dict(zip(callee.dummies, given, strict=False)) | named).items():
            wanted = self._evaluator.variable(dummy, frame)
            score -= 9 * (
                bool(actual.type.base)
                and (wanted.type.base, wanted.type.derived) != (actual.type.base, actual.type.derived)
            )
            score -= 9 * (actual.dims is not None and len(wanted.dims or ()) != len(actual.dims))
            score -= wanted.type.base != "char" and width(wanted.type.kind) != width(actual.type.kind)
        return score


def _name_parts(file: str, scope: Scope, place: Place) -> tuple[str, ...]:
    """The words in the texts that a file's name is made of, in the `open` or last before it."""
    setters = tuple(
        start for name in re.findall(NAME, re.sub(TEXT, "", file)) for start in (f"{name}=", f"write({name},")
    )
    earlier = [each.text for each in scope.body if each.place <= place and each.text.startswith(setters)]
    texts = [
        each[1:-1] for text in (*earlier[-1:], file) for each in re.findall(TEXT, text) if each[1] != "("
    ]
    return tuple(re.findall(r"[a-z]{2,}", " ".join(texts).rpartition("/")[2].lower()))


def _is_intrinsic(text: str) -> bool:
    name, bracket, _ = text.partition("(")
    return bool(bracket) and name in intrinsics.NAMES and name not in ("real", "dble", "sngl", "int")
