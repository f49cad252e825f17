"""Nests a routine's statements into loops and choices, whether it says them by blocks, labels or `#if`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import TypeAlias

from formatkit.tools.infer.fortran.lines import Statement
from formatkit.tools.infer.fortran.preprocessor import Conditional, Guards
from formatkit.tools.infer.fortran.syntax import NAME, assignment, bracketed, split
from formatkit.tools.infer.terms import Place, Term

_DO = re.compile(rf"do(?:0*([0-9]+),?)?(?:({NAME})=(.*,.*)|(?:while|concurrent)\(.*\))?")
_CLOSER = re.compile(rf"end(if|do|select)({NAME})?")
_ARM = re.compile(
    rf"(?:elseif\((.*)\)then|else(?!where)|case\((.*)\)|casedefault|(?:type|class)is\(.*\)|classdefault)({NAME})?"
)


@dataclass(eq=False)
class Choice:
    """`test` is Fortran, or the term of an `#if`."""

    place: Place
    test: str | Term
    body: list[Step] = field(default_factory=list)
    otherwise: list[Step] = field(default_factory=list)
    label: str = ""
    guards: Guards = ()


@dataclass(eq=False)
class Loop:
    """Without a variable, it runs any number of times. A jump to `name` starts its next turn."""

    place: Place
    variable: str = ""
    limits: list[str] = field(default_factory=list)
    body: list[Step] = field(default_factory=list)
    name: str = ""
    label: str = ""
    guards: Guards = ()


Step: TypeAlias = Statement | Choice | Loop


@dataclass
class _Open:
    """A construct that has not ended. `closer` is a word or a label."""

    closer: str
    steps: list[Step]
    choice: Choice | None = None
    selector: str = ""
    default: list[Step] = field(default_factory=list)


def statements_in(steps: Sequence[Step]) -> Iterator[Statement]:
    for step in steps:
        if isinstance(step, Statement):
            yield step
        else:
            yield from statements_in(step.body)
            yield from statements_in(step.otherwise if isinstance(step, Choice) else ())


def nested(statements: Sequence[Statement]) -> list[Step]:
    stack = [_Open("", [])]
    for statement in _balanced(statements):
        _add(stack, statement)
        while statement.label and stack[-1].closer == statement.label:
            stack.pop()
    return _finished(stack[0].steps, ())


def _unnamed(text: str) -> tuple[str, str]:
    name = re.match(rf"({NAME}):(?!:)", text)
    return (name[1], text[name.end() :]) if name else ("", text)


def _add(stack: list[_Open], statement: Statement) -> None:
    top, place, (name, text) = stack[-1], statement.place, _unnamed(statement.text)
    label, guards = statement.label, statement.guards
    if assignment(text):
        top.steps.append(statement)
    elif closer := _CLOSER.fullmatch(text):
        top.steps += [replace(statement, text="continue")] * bool(label)
        if top.closer == closer[1]:
            stack.pop()
            if top.choice and top.default:
                top.choice.otherwise += top.default
    elif (arm := _ARM.fullmatch(text)) and top.choice:
        if text.startswith("else") and not arm[1]:
            top.steps = top.choice.otherwise
        elif text.startswith(("casedefault", "classdefault")):
            top.steps = top.default
        else:
            choice = Choice(place, arm[1] or (_case(top.selector, arm[2]) if arm[2] else text))
            top.choice.otherwise.append(choice)
            top.choice, top.steps = choice, choice.body
    elif select := re.match(r"select(?:case|type|rank)(?=\()", text):
        top.steps.append(choice := Choice(place, ".false.", label=label, guards=guards))
        stack.append(_Open("select", [], choice, bracketed(text[select.end() :])[0]))
    elif do := _DO.fullmatch(text):
        top.steps.append(loop := Loop(place, do[2] or "", split(do[3] or ""), [], name, label, guards))
        stack.append(_Open(do[1] or "do", loop.body))
    elif text.startswith("if("):
        test, rest = bracketed(text[2:])
        top.steps.append(choice := Choice(place, test, label=label, guards=guards))
        if rest == "then":
            stack.append(_Open("if", choice.body, choice))
        elif re.fullmatch(r"\d+,\d+,\d+", rest):
            below, zero, above = (Statement(f"goto{target}", place) for target in rest.split(","))
            choice.test, choice.body = f"({test})<0", [below]
            choice.otherwise = [Choice(place, f"({test})==0", [zero], [above])]
        else:
            choice.body.append(Statement(rest, place))
    elif computed := re.fullmatch(r"goto\(([\d,]+)\),?(.+)", text):
        for number, target in enumerate(computed[1].split(","), 1):
            jump = Statement(f"goto{target}", place)
            top.steps.append(
                Choice(place, f"({computed[2]})=={number}", [jump], [], label * (number == 1), guards)
            )
    else:
        top.steps.append(replace(statement, text=text))


def _case(selector: str, values: str) -> str:
    tests = []
    for value in split(values):
        low, *high = split(value, ":") or [""]
        limits = [(">=", low), ("<=", high[0])] if high else [("==", low)]
        tests.append(".and.".join(f"({selector}){sign}({limit})" for sign, limit in limits if limit))
    return ".or.".join(tests)


def _balanced(statements: Sequence[Statement]) -> Iterator[Statement]:
    """Of an `#if` that holds only a part of a construct, keep what a build without macros would have."""
    depths: dict[tuple[Conditional, int], int] = {}
    crossing: set[Conditional] = set()
    for statement in (each for each in statements if each.guards and not assignment(each.text)):
        text = _unnamed(statement.text)[1]
        do = _DO.fullmatch(text)
        opens = bool(do and not do[1]) or bool(re.fullmatch(r"if\(.*\)then|select\w+\(.*\)", text))
        for guard in statement.guards:
            depth = depths[guard] = depths.get(guard, 0) + opens - bool(_CLOSER.fullmatch(text))
            if depth < 0 or (not depth and _ARM.fullmatch(text)):
                crossing.add(guard.conditional)
    crossing |= {conditional for (conditional, _), depth in depths.items() if depth}
    for statement in statements:
        if all(guard.by_default for guard in statement.guards if guard.conditional in crossing):
            yield replace(
                statement, guards=tuple(g for g in statement.guards if g.conditional not in crossing)
            )


def _finished(steps: list[Step], active: Guards) -> list[Step]:
    """With guards made into choices, and jumps backwards into loops."""
    found: list[Step] = []
    for guard, run in groupby(steps, lambda step: next((g for g in step.guards if g not in active), None)):
        if guard:
            found.append(Choice(guard.conditional.place, guard.test, _finished(list(run), (*active, guard))))
            continue
        for step in run:
            if not isinstance(step, Statement):
                step.body = _finished(step.body, active)
            if isinstance(step, Choice):
                step.otherwise = _finished(step.otherwise, active)
            found.append(step)
    for start in reversed(range(len(found))):
        if label := found[start].label:
            jumps = [
                k
                for k in range(start, len(found))
                if any(s.text == f"goto{label}" for s in statements_in(found[k : k + 1]))
            ]
            inner = found[start]
            if jumps and not (isinstance(inner, Loop) and inner.name == label):
                body = found[start : jumps[-1] + 1]
                found[start : jumps[-1] + 1] = [Loop(inner.place, body=body, name=label, label=label)]
    return found
