"""Says a layout's sizes and conditions by what the file holds before them. The rest are questions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from formatkit.tools.infer.fitting.questions import (
    AGAINST_A_CONSTANT,
    LETTER,
    Field,
    Question,
    Role,
    is_field,
)
from formatkit.tools.infer.layout import (
    DEFAULT_INTEGER,
    DEFAULT_REAL,
    Axis,
    Block,
    Branch,
    Node,
    Record,
    Value,
    within,
)
from formatkit.tools.infer.spelling import described
from formatkit.tools.infer.terms import (
    ARITHMETIC,
    FALSE,
    NOWHERE,
    ONE,
    TRUE,
    ZERO,
    Const,
    Index,
    Op,
    Term,
    Var,
    expanded,
    linear,
    number,
    op,
    parts,
    plain,
    rewritten,
)

UNREAD = "unread"
_MOST_GUESSES = 32
_MOST_EXPANSIONS = 200
_LONGEST_HEADER_ARRAY = 20
_KINDS = {"i": (4, 8, 2, 1), "l": (4, 8, 1, 2), "f": (8, 4), "c": (8, 4)}


class _Binding(NamedTuple):
    """The program's `pattern` is the file's `term`, for any values of the indices that are no longer open."""

    pattern: Term
    term: Term
    tests: tuple[Term, ...]


class Binder:
    def __init__(self, markers: bool) -> None:
        self._markers = markers
        self._bindings: dict[Term, list[_Binding]] = {}
        self._fields: list[Field] = []
        self._turns: tuple[Index, ...] = ()
        self._tests: tuple[Term, ...] = ()
        self._settings: dict[tuple[str, Term], Question] = {}
        self._earlier: dict[Term, list[Term]] = {}
        self._in_record: dict[Term, Question] = {}
        self._place, self._budget = NOWHERE, 0
        self.looked_into: set[Index] = set()

    def nodes(self, nodes: Sequence[Node]) -> list[Node]:
        return [self._node(node) for node in nodes]

    def _node(self, node: Node) -> Node:
        self._place, self._budget = node.place, _MOST_EXPANSIONS
        if isinstance(node, Value):
            return self._value(node)
        if isinstance(node, Record):
            body = list(node.body)
            if node.reads and self._markers:  # A READ may leave the end of its record unread.
                left = Var(UNREAD, node.place, ZERO, firm=False)
                body.append(Value(UNREAD, node.place, "u", axes=(Axis(Index(), left),)))
            self._in_record = {}
            record = replace(node, body=self.nodes(body))
            self._in_record = {}
            return record
        if isinstance(node, Branch):
            wanted = sum(1 for _ in within(node.body)) >= sum(1 for _ in within(node.otherwise))
            test = self._test(node.test, wanted)
            body = self._inside(node.body, test=test)
            return replace(
                node, test=test, body=body, otherwise=self._inside(node.otherwise, test=op("not", test))
            )
        assert isinstance(node, Block)
        if node.axis is None:
            return replace(node, body=self.nodes(node.body))
        is_loop = any(isinstance(each, Record) for each in within(node.body))
        count = self._number(node.axis.length, "count" if is_loop else "size")
        if is_loop:
            self._in_record = {}
        if node.assumed:  # Each call of a routine may take other branches than the calls before.
            self._settings = {key: each for key, each in self._settings.items() if key[0] != "flag"}
        return replace(
            node, axis=node.axis._replace(length=count), body=self._inside(node.body, node.axis.turn)
        )

    def _inside(self, nodes: Sequence[Node], turn: Index | None = None, test: Term = TRUE) -> list[Node]:
        before = self._turns, self._tests, self._earlier
        self._turns += (turn,) if turn else ()
        self._tests, self._earlier = (*self._tests, test), dict(self._earlier)
        found = self.nodes(nodes)
        self._turns, self._tests, self._earlier = before
        return found

    def _value(self, value: Value) -> Value:
        axes = tuple(axis._replace(length=self._number(axis.length, "size")) for axis in value.axes)
        kind = self._number(value.kind, "size") if value.base == "char" else self._kind(value)
        literal = (
            expanded(value.holds[0][0]) if value.holds and not axes and _is_firm(value.holds[0][0]) else None
        )
        is_tag = isinstance(literal, Const) and isinstance(literal.value, str) and value.base == "char"
        bound = replace(value, axes=axes, kind=kind, holds=[(literal, ())] if literal and is_tag else [])
        field = Field(bound, self._turns)
        if value.base != "c":
            for held, subscripts in value.holds:
                scalar = value.unranked and subscripts == ()
                self._bind(
                    plain(held), Op("field", (field, *self._turns, *((ZERO,) if scalar else subscripts)))
                )
        whole = Op("field", (field, *self._turns))
        if (
            axes
            and value.holds
            and isinstance(item := value.holds[-1 if value.unranked else 0][0], Op)
            and item.name == "item"
        ):
            self._bind(Op("sum", (plain(item.args[0]),)), Op("sum", (whole,)))
        if axes and isinstance(axes[0].length, Question):
            self._earlier[plain(value.axes[0].length)] = [axes[0].length, Op("len", (whole,))]
        self._fields += [field] * (value.base in ("i", ""))
        return bound

    def _bind(self, pattern: Term, term: Term) -> None:
        multiples = {atom: times for atom, times in linear(pattern).items() if atom != ONE}
        if isinstance(pattern, Const) or all(isinstance(atom, Index) for atom in multiples):
            return
        if len(multiples) == 1 and pattern not in multiples:  # Of `3 * n` or `n + 1`, n is known too.
            ((atom, times),) = multiples.items()
            if self._bound(atom) is None:
                self._bind(atom, op("//", op("-", term, Const(linear(pattern).get(ONE, 0))), Const(times)))
        self._bindings.setdefault(_outline(pattern), []).append(_Binding(pattern, term, self._tests))

    def _matches(self, term: Term) -> Iterator[tuple[Term, Term]]:
        """The fields that hold a term, the latest first, each with the condition on which it is there."""
        for pattern, field, tests in reversed(self._bindings.get(_outline(term), ())):
            indices: dict[Term, Term] = {}
            if not _unify(pattern, term, self._turns, indices):
                continue
            self.looked_into.update(part for part in indices if isinstance(part, Index))
            test: Term = TRUE
            for each in tests:
                test = test if each in self._tests else op("and", test, each)

            def chosen(part: Term, indices: dict[Term, Term] = indices) -> Term | None:
                closed = isinstance(part, Index) and part not in self._turns
                return self._number(indices.get(part, ZERO), "size") if closed else None

            yield rewritten(test, chosen), rewritten(field, chosen)

    def _bound(self, term: Term) -> Term | None:
        return next((field for _, field in self._matches(term)), None)

    def _number(self, term: Term, role: Role) -> Term:
        if isinstance(term, Const) or term in self._turns:
            return term
        options = []
        for test, field in self._matches(plain(term)):
            options.append((test, field))
            if test == TRUE:
                break
        found = options.pop()[1] if options and options[-1][0] == TRUE else self._unwritten(term, role)
        for test, field in reversed(options):
            found = op("?", test, field, found)
        return found

    def _unwritten(self, term: Term, role: Role) -> Term:
        self._budget -= 1
        match term:
            case _ if self._budget < 0:
                pass
            case Op("?", (test, yes, no)):
                return op("?", self._test(test, True), self._number(yes, role), self._number(no, role))
            case Op("and" | "or" | "not", _):
                return self._test(term, True)
            case Op(name, args) if name in ARITHMETIC:
                return op(name, *(self._number(each, role) for each in args))
            case Var() if term.definition is not None:
                known = dict(self._in_record), dict(self._earlier)
                inner = self._number(term.definition, role)
                if not _is_open(inner) and term.firm and _varies(inner):
                    return inner
                if not _is_open(inner):
                    constant = expanded(term)
                    hint = constant if isinstance(constant, Const) and not _varies(inner) else inner
                    doubt = AGAINST_A_CONSTANT if _is_firm(term) else 0.5 * (constant not in (ZERO, ONE))
                    return self._question(term, role, [hint], doubt)
                self._in_record, self._earlier = known
        return self._question(term, role, [], 0.0)

    def _question(self, term: Term, role: Role, hints: list[Term], doubt: float) -> Question:
        key, name = plain(term), described(term)
        if key in self._in_record:
            return self._in_record[key]
        place = term.place if isinstance(term, Var) and term.place.file else self._place
        visible = [field for field in self._fields if set(field.turns) <= set(self._turns)]
        question = Question(role, name, place, hints, doubt, self._guesses(visible))
        scalars = [field for field in reversed(visible) if not field.value.axes or field.value.unranked]
        namesakes = [_first_item(field) for field in scalars if field.value.name == name.rpartition("%")[2]]
        if earlier := self._earlier.get(key):
            question.hints, question.doubt = [*earlier, *hints], max(doubt, 1.5)
        elif namesakes and doubt < 1:
            question.hints, question.by_name = [*namesakes[:4], *hints], True
            question.doubt = 1.0
        self._in_record[key] = question
        if isinstance(term, Var) and not earlier and not question.by_name and doubt < 1:
            formulas = [
                self._peek(each.definition)
                for each in term.suggestions
                if isinstance(each, Var) and each.definition
            ]
            question.hints[:0] = [
                each
                for each in formulas
                if _varies(each) and not _is_open(each) and question not in parts(each)
            ]
        self._earlier.setdefault(key, [question])
        return question

    def _guesses(self, visible: list[Field]) -> list[Term]:
        guesses: list[Term] = []
        for field in visible:
            axes, whole = field.value.axes, (field, *field.turns)
            if not axes or field.value.unranked:
                guesses.append(_first_item(field))
            elif len(axes) == 1:
                length = axes[0].length.value if isinstance(axes[0].length, Const) else 0
                if isinstance(length, int) and length <= _LONGEST_HEADER_ARRAY:
                    guesses += [Op("field", (*whole, Const(k))) for k in range(length)]
                if self._turns[len(field.turns) :]:
                    guesses.append(Op("field", (*whole, self._turns[-1])))
                guesses.append(Op("sum", (Op("field", whole),)))
        return guesses[-_MOST_GUESSES:]

    def _test(self, term: Term, wanted: bool) -> Term:
        """`wanted` is the value to try first, if the source suggests none."""
        match term:
            case Const():
                return term
            case Op("not", (inner,)):
                return op("not", self._test(inner, not wanted))
            case Op("and" | "or" as name, (left, right)):
                return op(name, self._test(left, wanted), self._test(right, wanted))
            case Op("!=" | ">=" | "<=", _) if not _varies(self._peek(term)):
                return op("not", self._test(op("not", term), not wanted))
            case Op("?", (test, yes, no)):
                test = self._test(test, wanted)
                return op(
                    "or",
                    op("and", test, self._test(yes, wanted)),
                    op("and", op("not", test), self._test(no, wanted)),
                )
            case Var() if (
                term.firm and isinstance(term.definition, Op | Var) and not self._bound(plain(term))
            ):
                return self._test(term.definition, wanted)
        found = self._peek(term)
        unhinted = [part for part in parts(found) if isinstance(part, Question) and not part.hints]
        counts = any(part in self._turns for part in _compared(found)) and not any(
            "(" in each.name for each in unhinted
        )
        if _varies(found) and (counts or not _is_open(found)):
            return self._number(term, "count")
        constant = expanded(term)
        is_macro = isinstance(term, Var) and term.name.startswith("defined(")
        constant = FALSE if is_macro else constant
        hints: list[Term] = [Const(bool(constant.value))] if isinstance(constant, Const) else []
        doubt = 0.7 if is_macro else 3.0 if hints and _is_firm(term) else 0.3 if hints else 0.2
        question = Question("flag", described(term), self._place, hints, doubt, [Const(wanted)])
        return self._settings.setdefault(("flag", plain(term)), question)

    def _peek(self, term: Term) -> Term:
        """As `_number`, but later questions will not lean on those that it makes."""
        before = self._in_record, self._earlier
        self._in_record, self._earlier = dict(before[0]), dict(before[1])
        found = self._number(term, "count")
        self._in_record, self._earlier = before
        return found

    def _kind(self, value: Value) -> Term:
        if not value.base:
            codes: list[Term] = [Const(code) for code in ("i4", "f8", "f4", "i8", "i1", "i2", LETTER)]
            question = Question(
                "type", value.name, value.place, [value.kind] * (value.kind in codes), 0.3, codes
            )
            return self._settings.setdefault(("type", Const(value.name)), question)
        if isinstance(value.kind, Const):
            return value.kind
        kind, name = expanded(value.kind), described(value.kind)
        origin = kind if kind in (DEFAULT_REAL, DEFAULT_INTEGER) else value.kind
        place = origin.place if isinstance(origin, Var) and origin.place.file else value.place
        family = "f" if value.base in "fc" else "i"
        question = Question(
            "kind", described(origin), place, [], 0.3, [*map(Const, _KINDS[value.base])], family
        )
        if origin is kind and origin in (DEFAULT_REAL, DEFAULT_INTEGER):
            question.hints, question.doubt, question.guesses = (
                [Const(4)],
                1.0 + (family == "i"),
                [Const(4), Const(8)],
            )
        elif isinstance(kind, Const) and number(kind):
            question.hints, question.doubt = [kind], AGAINST_A_CONSTANT
            question.guesses = list(dict.fromkeys([kind, Const(4), Const(8)]))
        elif (size := _size_in(name)) in _KINDS[value.base]:
            question.hints, question.doubt, question.by_name = [Const(size)], 1.5, True
        return self._settings.setdefault((family, origin), question)


def _size_in(name: str) -> int:
    """The bytes that a kind's name suggests, as `dp`, `i8b` and `real32` do."""
    if digits := re.search(r"(?<!\d)(1|2|4|8|16|32|64)(?!\d)", name):
        return int(digits[1]) // (8 if len(digits[1]) == 2 else 1)
    return 8 if re.search("dp|double|dbl", name) else 4 if re.search("sp|single|sgl", name) else 0


def _compared(test: Term) -> list[Term]:
    return [
        atom
        for side in (test.args if isinstance(test, Op) and not is_field(test) else ())
        for atom in linear(side)
    ]


def _first_item(field: Field) -> Term:
    return Op("field", (field, *field.turns, *[ZERO] * field.value.unranked))


def _is_firm(term: Term) -> bool:
    """Whether nothing in it can differ from what the source says."""
    return all(
        part.firm and (not part.definition or _is_firm(part.definition))
        for part in parts(term)
        if isinstance(part, Var)
    )


def _is_open(term: Term) -> bool:
    """Whether it needs something of which neither the file nor the source gives a hint."""
    if isinstance(term, Question):
        return term.role != "flag" and all(map(_is_open, term.hints))
    if isinstance(term, Op) and term.name == "?":
        return all(map(_is_open, term.args[1:]))
    return isinstance(term, Op) and term.name != "len" and any(map(_is_open, term.args))


def _varies(term: Term) -> bool:
    """Whether it depends on the file, or on a loop's turn."""
    hints = (
        hint
        for part in parts(term)
        if isinstance(part, Question) and part.role != "flag"
        for hint in part.hints[:1]
    )
    return any(isinstance(part, Field | Index) for part in parts(term)) or any(map(_varies, hints))


def _outline(term: Term) -> Term:
    """A term without its subscripts."""
    if not isinstance(term, Op):
        return ZERO if isinstance(term, Index) else term
    return Op(term.name, tuple(map(_outline, term.args[:1] if term.name == "item" else term.args)))


def _unify(pattern: Term, term: Term, open_turns: Sequence[Index], indices: dict[Term, Term]) -> bool:
    multiples = linear(pattern)
    free = [atom for atom in multiples if isinstance(atom, Index) and atom not in open_turns]
    if len(free) == 1 and multiples[free[0]] == 1:
        offset = op("-", term, op("-", pattern, free[0]))
        return indices.setdefault(free[0], offset) == offset
    if (
        isinstance(pattern, Op)
        and isinstance(term, Op)
        and (pattern.name, len(pattern.args)) == (term.name, len(term.args))
    ):
        return all(_unify(*pair, open_turns, indices) for pair in zip(pattern.args, term.args, strict=True))
    return pattern == term
