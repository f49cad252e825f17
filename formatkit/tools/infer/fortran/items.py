"""Turns the items of a `write` or a `read` into the values that they put in the file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from formatkit.tools.infer.fortran.syntax import Name
from formatkit.tools.infer.fortran.things import INTEGER, Thing, filled, root_of, turns, width
from formatkit.tools.infer.fortran.values import Evaluator
from formatkit.tools.infer.fortran.variables import Frame
from formatkit.tools.infer.layout import Axis, Block, Branch, Node, Value
from formatkit.tools.infer.terms import (
    ONE,
    TRUE,
    ZERO,
    Const,
    Index,
    Op,
    Place,
    Term,
    Var,
    joined,
    number,
    op,
    parts,
    plain,
)

_LONGEST_LIST = 128
_DEEPEST_TYPE = 8


class Items:
    """`origins` has the array that was last copied into each buffer."""

    def __init__(
        self, evaluator: Evaluator, frame: Frame, reads: bool, origins: dict[Term, tuple[str, str]]
    ) -> None:
        self._evaluator, self._frame, self._reads, self._origins = evaluator, frame, reads, origins

    def nodes(self, trees: Sequence[Term]) -> list[Node]:
        found: list[Node] = []
        for tree in trees:
            match tree:
                case Op("do", (Name(variable), *rest)):
                    found.append(self._implied_loop(variable, rest[:3], rest[3:]))
                case _:
                    found.append(self._node(self._evaluator.thing(tree, self._frame), 0))
        return found

    def _implied_loop(self, variable: str, limits: Sequence[Term], items: Sequence[Term]) -> Node:
        evaluator, frame = self._evaluator, self._frame
        first, last, stride = (evaluator.loaded(evaluator.thing(each, frame)).term for each in limits)
        axis, outer = Axis(Index(variable), turns(first, last, stride)), frame.aliases
        frame.aliases = outer | {
            variable: Thing(op("+", first, op("*", stride, axis.turn)), INTEGER, name=variable)
        }
        body = self.nodes(items)
        frame.aliases = outer
        if len(body) == 1 and isinstance(value := body[0], Value):
            sizes = [value.kind, *(each.length for each in value.axes)]
            if not value.unranked and not any(axis.turn in parts(plain(each)) for each in sizes):
                holds = [(term, (axis.turn, *subscripts)) for term, subscripts in value.holds]
                return replace(value, axes=(axis, *value.axes), holds=holds)
        return Block("", evaluator.place, body, axis)

    def _node(self, thing: Thing, depth: int) -> Node:
        evaluator, place = self._evaluator, self._evaluator.place
        axes = [Axis(Index(), dim.length) for dim in thing.dims or ()]
        if thing.type.derived and depth < _DEEPEST_TYPE:
            return self._derived(thing, axes, depth)
        if self._reads and not thing.dims:
            evaluator.memory[thing.term] = Var(thing.name, place)
        elif self._reads:
            root = root_of(thing.term)
            stale = [
                key
                for key in evaluator.memory
                if isinstance(key, Op) and key.name == "item" and key.args[0] == root
            ]
            for key in stale:
                del evaluator.memory[key]
        item = filled(thing.term, [axis.turn for axis in axes])
        value = Value(
            thing.name,
            place,
            thing.type.base if not thing.type.derived else "",
            thing.type.kind,
            doc=thing.doc,
        )
        value.axes, value.filled_from = tuple(reversed(axes)), self._origins.get(root_of(thing.term))
        value.holds = [(evaluator.memory.get(item, item), tuple(axis.turn for axis in value.axes))]
        if thing.dims is None:
            turn = Index()
            value.axes, value.unranked = (
                (Axis(turn, Var(f"size({thing.name})", place, ONE, firm=False)),),
                True,
            )
            value.holds.append((Op("item", (thing.term, op("+", ONE, turn))), (turn,)))
        elif len(axes) == 1 and thing.type.base in ("i", "l", ""):
            for k in range(min(number(axes[0].length) or 0, _LONGEST_LIST)):
                location = filled(thing.term, [Const(k)])
                if location in evaluator.memory or not (isinstance(location, Op) and location.name == "item"):
                    value.holds.append((evaluator.memory.get(location, location), (Const(k),)))
        return value

    def _derived(self, thing: Thing, axes: list[Axis], depth: int) -> Node:
        """gfortran transfers the components one by one, without padding."""
        derived = thing.type.derived
        assert derived
        evaluator, axis = self._evaluator, None
        if axes:
            axis = Axis(Index(), joined("*", [each.length for each in reversed(axes)], ONE))
            offsets = [axis.turn] if len(axes) == 1 else [Var("an index") for _ in axes]
            thing = replace(thing, term=filled(thing.term, offsets), dims=())
        body: list[Node] = []
        for name, owner in evaluator.members(derived).items():
            node, declarations = (
                self._node(evaluator.component(thing, name), depth + 1),
                owner.variables[name],
            )
            tests = [joined("and", [guard.test for guard in each.guards], TRUE) for each in declarations]
            test = joined("or", tests, op("not", TRUE))
            body.append(node if test == TRUE else Branch(declarations[0].place, test, [node], []))
        return Block(thing.name, evaluator.place, body, axis, thing.doc)


def bytes_in(body: Sequence[Node]) -> Term | None:
    """The likely size of a statement's items, if all are declared."""
    total: Term = ZERO
    for node in body:
        if not isinstance(node, Value) or not node.base or node.unranked:
            return None
        unit = node.kind if node.base == "char" else Const(width(node.kind) * (1 + (node.base == "c")))
        total = op("+", total, joined("*", [axis.length for axis in node.axes], unit))
    return total


def padding(body: Sequence[Node], length: Term, place: Place) -> list[Node]:
    """What fills a record of direct access up to its length."""
    if not (size := bytes_in(body)):
        return []
    left = op("-", length, size)
    if (number(left) or 0) < 0 or plain(left) == ZERO or number(left) == 0:
        return []
    return [gap(op("max", ZERO, left), place)]


def gap(length: Term, place: Place) -> Value:
    """Compilers differ in the unit of `recl` and in default kinds, so the samples have the last word."""
    return Value("padding", place, "u", axes=(Axis(Index(), Var("padding", place, length, firm=False)),))
