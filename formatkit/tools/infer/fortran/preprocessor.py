"""Follows `#if` and `#define`. A condition that the files do not decide stays open, as a guard on lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from formatkit.tools.infer.fortran.syntax import TEXT, Name, bracketed, parse, split
from formatkit.tools.infer.terms import (
    ARITHMETIC,
    FALSE,
    TRUE,
    ZERO,
    Const,
    Op,
    Place,
    Term,
    Var,
    op,
    parts,
    rewritten,
)

_WORDS = re.compile(TEXT + r"|[A-Za-z_]\w*")
_AS_FORTRAN = {"&&": ".and.", "||": ".or.", "!=": "/=", "!": ".not."}
_TESTS = (*ARITHMETIC, "and", "or", "not")
_MOST_EXPANSIONS = 32


@dataclass(eq=False)
class Conditional:
    """An `#if` with its `#elif` and `#else`. Each test excludes those before it."""

    place: Place
    tests: list[Term] = field(default_factory=list)


class Guard(NamedTuple):
    conditional: Conditional
    arm: int

    @property
    def test(self) -> Term:
        return self.conditional.tests[self.arm]

    @property
    def by_default(self) -> bool:
        return holds_by_default(self.test)


Guards = tuple[Guard, ...]


class Macro(NamedTuple):
    guards: Guards
    parameters: list[str] | None
    text: str


def holds_by_default(test: Term) -> bool:
    """Whether it holds in a build that defines nothing."""
    return rewritten(test, lambda part: ZERO if isinstance(part, Var) else None) not in (FALSE, ZERO)


class Preprocessor:
    """The state within one file and its includes. `symbols` are the build's, and all files share them."""

    def __init__(self, symbols: dict[str, Var]) -> None:
        self._symbols = symbols
        self._open: list[Guard] = []
        self._macros: dict[str, list[Macro]] = {}

    @property
    def skipping(self) -> bool:
        return any(guard.test == FALSE for guard in self._open)

    @property
    def guards(self) -> Guards:
        return tuple(guard for guard in self._open if not isinstance(guard.test, Const))

    def obey(self, word: str, text: str, place: Place) -> None:
        if word in ("if", "ifdef", "ifndef"):
            text = text if word == "if" else f"{'!' * (word == 'ifndef')}defined {(text.split() or [''])[0]}"
            self._open.append(Guard(Conditional(place, [self._test(text, place)]), 0))
        elif word in ("elif", "else") and self._open:
            conditional, arm = self._open[-1]
            test = self._test(text, place) if word == "elif" else TRUE
            for earlier in conditional.tests:
                test = op("and", op("not", earlier), test)
            conditional.tests.append(test)
            self._open[-1] = Guard(conditional, arm + 1)
        elif word == "endif" and self._open:
            self._open.pop()
        elif word == "undef" and not self.skipping:
            self._macros.pop(text, None)
        elif word == "define" and not self.skipping and (match := re.match(r"(\w+)(\([^)]*\))?(.*)", text)):
            parameters = re.findall(r"\w+", match[2]) if match[2] else None
            others = [each for each in self._macros.get(match[1], ()) if self.guards and each.guards]
            self._macros[match[1]] = [*others, Macro(self.guards, parameters, match[3].strip())]

    def expansions(self, text: str, guards: Guards) -> Iterator[tuple[str, Guards]]:
        """A statement with its macros expanded, once for each definition that a build may choose."""
        pending, budget = [(text, guards, frozenset[str]())], _MOST_EXPANSIONS
        while pending:
            text, guards, done = pending.pop(0)
            words = (word for word in _WORDS.findall(text) if word in self._macros and word not in done)
            if not self._macros or not (name := next(words, None)) or (budget := budget - 1) < 0:
                yield text, guards
                continue
            chosen = dict(guards)
            macros = [m for m in self._macros[name] if all(chosen.get(c, arm) == arm for c, arm in m.guards)]
            for macro in macros:
                more = tuple(guard for guard in macro.guards if guard not in guards and len(macros) > 1)
                pending.append((_expanded(text, name, macro), guards + more, done | {name}))
            pending += [] if macros else [(text, guards, done | {name})]

    def _test(self, text: str, place: Place) -> Term:
        def symbol(name: str) -> Var:
            return self._symbols.setdefault(name, Var(name, place))

        leaves: list[Term] = []

        def leaf(match: re.Match[str]) -> str:
            known = [each for each in self._macros.get(match[1] or match[2], ()) if not each.guards]
            if match[1]:
                leaves.append(TRUE if known else symbol(f"defined({match[1]})"))
            else:
                leaves.append(
                    Const(int(known[0].text)) if known and known[0].text.isdecimal() else symbol(match[2])
                )
            return f"v{len(leaves) - 1}"

        bare = re.sub(r"defined\s*\(\s*(\w+)\s*\)", r"defined \1", text)
        bare = re.sub(r"\bdefined\s+(\w+)|\b([A-Za-z_]\w*)", leaf, bare)
        tree = parse(re.sub(r"&&|\|\||!=?|\s", lambda match: _AS_FORTRAN.get(match[0], ""), bare))
        if "$" in text or any(isinstance(part, Op) and part.name not in _TESTS for part in parts(tree)):
            return symbol(text)
        test = rewritten(tree, lambda part: leaves[int(part.text[1:])] if isinstance(part, Name) else None)
        return Const(bool(test.value)) if isinstance(test, Const) else test


def _expanded(text: str, name: str, macro: Macro) -> str:
    for word in reversed([word for word in _WORDS.finditer(text) if word[0] == name]):
        body, rest = macro.text, text[word.end() :]
        if macro.parameters is not None:
            inner, rest = bracketed(rest.lstrip())
            body = _replaced(body, dict(zip(macro.parameters, split(inner), strict=False)))
        text = text[: word.start()] + body + rest
    return text


def _replaced(text: str, words: dict[str, str]) -> str:
    return _WORDS.sub(lambda word: words.get(word[0], word[0]), text)
