"""Evaluates expressions with symbols for values: what is this, of which type, and of what shape?"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from formatkit.tools.infer.fortran import intrinsics
from formatkit.tools.infer.fortran.scopes import Scope, type_spec
from formatkit.tools.infer.fortran.syntax import ABSENT, NAME, Name, assignment
from formatkit.tools.infer.fortran.things import INTEGER, Dim, Thing, Type, filled, reshaped, turns, whole
from formatkit.tools.infer.fortran.variables import Frame, Variables
from formatkit.tools.infer.layout import DEFAULT_INTEGER, DEFAULT_REAL
from formatkit.tools.infer.terms import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Const,
    Op,
    Term,
    Var,
    joined,
    op,
)


class Evaluator(Variables):
    def thing(self, tree: Term, frame: Frame) -> Thing:
        match tree:
            case Name(name):
                return self.variable(name, frame)
            case Const(value, kind):
                return self._literal(value, kind and self.loaded(self.thing(kind, frame)).term)
            case Op(".", (owner, Name(name))):
                return self.component(self.thing(owner, frame), name)
            case Op("()", (Name(name), *arguments)) if found := self._function(name, arguments, frame):
                return found
            case Op("()", (Op(".", (owner, Name(name))), *subscripts)) if not any(map(_is_range, subscripts)):
                parent = self.thing(owner, frame)
                member = self.component(parent, name)
                if parent.dims:  # As in `p(:n)%x(1)`: one item of each.
                    return reshaped(member, [dim.length for dim in parent.dims])
                return self._subscripted(member, subscripts, frame)
            case Op("()", (owner, *subscripts)):
                return self._subscripted(self.thing(owner, frame), subscripts, frame)
            case Op("[]", items):
                return self._constructed(items, frame)
            case Op("typed", (Const(str(text)), items)):
                spec = type_spec(text)
                return replace(self.thing(items, frame), type=self._type(spec and spec[0], frame))
            case Op("hollerith", (length,)):
                padded = Var("len(text)", self.place, length, firm=False)
                return Thing(Var("text"), Type("char", padded))  # Compilers differ in how they store one.
            case Op("complex", (real, _)):
                part = self.thing(real, frame).type
                return Thing(Var("value"), Type("c", part.kind if part.base == "f" else DEFAULT_REAL))
            case Op(name, operands) if name not in ("rejected", "=", ":", "do"):
                return intrinsics.combined(name, [self.loaded(self.thing(each, frame)) for each in operands])
            case Op("rejected", (Const(str(text)),)):
                name = (re.findall(NAME, text) or [""])[0]
                return Thing(Var(text, self.place), dims=None, name=name)
        return Thing(Var("value", self.place), dims=None)

    def _literal(self, value: float | str, kind: Term | None) -> Thing:
        if isinstance(value, str):
            return Thing(Const(value), Type("char", Const(len(value))))
        base = "l" if isinstance(value, bool) else "i" if isinstance(value, int) else "f"
        return Thing(Const(value), Type(base, kind or (DEFAULT_REAL if base == "f" else DEFAULT_INTEGER)))

    def _function(self, name: str, arguments: Sequence[Term], frame: Frame) -> Thing | None:
        declared = self.program.find(frame.scope, name, lambda scope: scope.variables)
        if name in frame.aliases or (declared and any(each.bounds for each in declared[1])):
            return None
        if any(map(_is_range, arguments)):
            return None
        if name == "present" and frame.actuals is not None and arguments and isinstance(arguments[0], Name):
            return Thing(TRUE if arguments[0].text in frame.actuals else FALSE, Type("l", DEFAULT_INTEGER))
        given, named = self.arguments(arguments, frame)
        if name in ("present", "allocated", "associated") and given:
            asked = Op("call", (Const(name), given[0].whole or given[0].term))
            return Thing(asked, Type("l", DEFAULT_INTEGER), name=f"has_{given[0].name}")
        if defined := frame.scope.formulas.get(name):
            aliases = frame.aliases | dict(zip(defined[0], map(self.loaded, given), strict=False))
            outer, frame.aliases = frame.aliases, aliases | {name: self.variable(name, frame)}
            result = Thing(self.value(defined[1], frame), frame.aliases[name].type, name=name)
            frame.aliases = outer
            return result
        callees = self.program.callees(frame.scope, name)
        if name in intrinsics.NAMES and not callees and (given or named):
            given, named = (
                list(map(self.loaded, given)),
                {key: self.loaded(each) for key, each in named.items()},
            )
            return intrinsics.called(name, given or list(named.values()), named)
        if not callees or not callees[0].result:
            return None
        actuals = dict(zip(callees[0].dummies, given, strict=False)) | named
        inner = Frame(callees[0], actuals)
        result = self.variable(callees[0].result, inner)
        term: Term = Op("call", (Const(name), *(self.loaded(each).term for each in given)))
        if result.type.base in ("i", "l") and (formula := _formula_of(callees[0])):
            term = self.value(formula, inner)
        label = next((each.name for each in given if each.name), name)
        return replace(result, term=result.term if result.dims else term, whole=None, name=label, doc="")

    def arguments(self, trees: Sequence[Term], frame: Frame) -> tuple[list[Thing], dict[str, Thing]]:
        given, named = [], {}
        for tree in trees:
            match tree:
                case Op("=", (Name(key), argument)):
                    named[key] = self.thing(argument, frame)
                case _:
                    given.append(self.thing(tree, frame))
        return given, named

    def _subscripted(self, array: Thing, subscripts: Sequence[Term], frame: Frame) -> Thing:
        def limit(tree: Term, default: Term) -> Term:
            return default if tree == ABSENT else self.loaded(self.thing(tree, frame)).term

        ranges = [each.args if isinstance(each, Op) and each.name == ":" else None for each in subscripts]
        if (
            array.type.base == "char"
            and len(ranges) == 1
            and ranges[0]
            and (array.dims == () or not array.whole)
        ):
            first, last = limit(ranges[0][0], ONE), limit(ranges[0][1], array.type.kind)
            term = (
                array.term
                if array.dims or first == ONE
                else Op("call", (Const("part"), array.term, first, last))
            )
            return replace(array, term=term, type=Type("char", turns(first, last, ONE)), whole=None)
        if len(array.dims or ()) != len(subscripts):
            sizes = (
                self._root(array.term, f"size({array.name}, {k + 1})", self.place)
                for k in range(len(subscripts))
            )
            array = whole(array.term, array.type, [Dim(ONE, size) for size in sizes], array.name, array.doc)
        offsets: list[Term] = []
        lengths, is_gathered = [], False
        for tree, limits, dim in zip(subscripts, ranges, array.dims or (), strict=True):
            if limits:
                first, stride = limit(limits[0], dim.lower), limit(limits[2], ONE)
                lengths.append(turns(first, limit(limits[1], op("-", op("+", *dim), ONE)), stride))
                offsets.append(Op(":", (op("-", first, dim.lower), stride)))
            else:
                subscript = self.loaded(self.thing(tree, frame))
                lengths += [each.length for each in subscript.dims or ()]
                is_gathered |= bool(subscript.dims)
                offsets.append(op("-", subscript.term, dim.lower))
        if is_gathered:
            return reshaped(array, lengths)
        dims = tuple(Dim(ONE, length) for length in lengths)
        return replace(array, term=filled(array.term, offsets), dims=dims, whole=None)

    def _constructed(self, trees: Sequence[Term], frame: Frame) -> Thing:
        things = []
        for tree in trees:
            if isinstance(tree, Op) and tree.name == "do":
                inner = self._constructed(tree.args[4:], frame)
                count = turns(*(self.loaded(self.thing(each, frame)).term for each in tree.args[1:4]))
                things.append(reshaped(inner, [count, *(dim.length for dim in inner.dims or ())]))
            else:
                things.append(self.loaded(self.thing(tree, frame)))
        first = next(
            (each for each in things if each.type.base), things[0] if things else Thing(ZERO, INTEGER)
        )
        name = "_".join([each.name for each in things if each.name][:3])
        if not any(each.dims for each in things):
            return Thing(
                Op("list", tuple(t.term for t in things)),
                first.type,
                (Dim(ONE, Const(len(things))),),
                name=name,
            )
        sizes = [joined("*", [dim.length for dim in each.dims or ()], ONE) for each in things]
        return reshaped(replace(first, name=name), [joined("+", sizes, ZERO)])


def _is_range(tree: Term) -> bool:
    return isinstance(tree, Op) and tree.name == ":"


def _formula_of(function: Scope) -> str:
    """What a function returns, if that is all that it does."""
    texts = [each.text for each in function.body if each.text != "return"]
    sides = assignment(texts[0]) if len(texts) == 1 else None
    return sides[1] if sides and sides[0] == function.result and f"{function.name}(" not in sides[1] else ""
