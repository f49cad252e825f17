"""Gives each variable and component a symbol, with the type and shape that its declaration says."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from formatkit.tools.infer.fortran.scopes import Declaration, Program, Scope, TypeSpec
from formatkit.tools.infer.fortran.sites import Sites
from formatkit.tools.infer.fortran.syntax import parse, split
from formatkit.tools.infer.fortran.things import INTEGER, Dim, Thing, Type, turns, whole
from formatkit.tools.infer.layout import DEFAULT_INTEGER, DEFAULT_REAL
from formatkit.tools.infer.terms import (
    NOWHERE,
    ONE,
    TRUE,
    Const,
    Op,
    Place,
    Term,
    Var,
    joined,
    op,
    rewritten,
)

_MOST_SITES = 3
_DEEPEST_SUGGESTION = 3


@dataclass(eq=False)
class Frame:
    """One call of a routine, or a module. `actuals` is None if the caller is not known."""

    scope: Scope
    actuals: dict[str, Thing] | None = None
    host: Frame | None = None
    aliases: dict[str, Thing] = field(default_factory=dict)


class Variables(ABC):
    """`memory` has what was last assigned to each location. One that is not in it stands for itself."""

    def __init__(self, program: Program, sites: Sites) -> None:
        self.program, self._sites = program, sites
        self.memory: dict[Term, Term] = {}
        self.place = NOWHERE
        self._roots: dict[tuple[object, str], Var] = {}
        self._frames: dict[Scope, Frame] = {}
        self._shapes: dict[Term, list[Dim]] = {}
        self._sought: set[int] = set()
        self._busy: set[tuple[Frame, str]] = set()

    @abstractmethod
    def thing(self, tree: Term, frame: Frame) -> Thing:
        """What an expression stands for. Kinds and bounds are expressions too."""

    def value(self, text: str, frame: Frame) -> Term:
        return self.loaded(self.thing(parse(text), frame)).term

    def loaded(self, thing: Thing) -> Thing:
        return thing if thing.dims else replace(thing, term=self.memory.get(thing.term, thing.term))

    def variable(self, name: str, frame: Frame) -> Thing:
        chain = [frame]
        while chain[-1].host:
            chain.append(chain[-1].host)
        for each in chain:
            if name in each.aliases:
                return each.aliases[name]
            if name in each.scope.dummies or name in each.scope.variables:
                return self._declared(name, each, each.scope.variables.get(name, []))
        if found := self.program.find(frame.scope, name, lambda scope: scope.variables):
            return self._declared(found[1][0].name, self._frame_of(found[0]), found[1])
        if self._may_come_from_elsewhere(name, frame.scope):
            return whole(self._root(None, name, self.place), self._doubted(name, frame), None, name)
        return self._declared(name, chain[-1], [])

    def component(self, owner: Thing, name: str) -> Thing:
        location, derived = Op(".", (owner.term, Const(name))), owner.type.derived
        members = self.members(derived) if derived else {}
        if name not in members:
            return Thing(location, Type(), owner.dims or None, None if owner.dims else location, name)
        frame, declarations = self._frame_of(members[name]), members[name].variables[name]
        type, declaration = self._either_type(declarations, frame), _usual(declarations)
        if owner.dims:
            return Thing(location, type, owner.dims, None, name, declaration.doc)
        return whole(location, type, self._dims(declaration, location, frame, None), name, declaration.doc)

    def members(self, derived: Scope) -> dict[str, Scope]:
        """The components in their order, each with the type that declares it."""
        lineage = self.lineage(derived)
        return {name: each for each in reversed(lineage) for name in each.variables}

    def lineage(self, derived: Scope) -> list[Scope]:
        found = [derived]
        while parent := self.program.find(found[-1], found[-1].extends, lambda scope: scope.types):
            if parent[1] in found:
                break
            found.append(parent[1])
        return found

    def bounds(self, texts: Sequence[str], frame: Frame) -> list[Dim]:
        limits = [
            [self.value(each, frame) for each in ["1", *(split(text, ":") or [""])][-2:]] for text in texts
        ]
        return [Dim(lower, turns(lower, upper, ONE)) for lower, upper in limits]

    def _frame_of(self, scope: Scope) -> Frame:
        if scope not in self._frames:
            self._frames[scope] = Frame(scope)
        return self._frames[scope]

    def _root(self, owner: object, name: str, place: Place) -> Var:
        return self._roots.setdefault((owner, name), Var(name, place))

    def _may_come_from_elsewhere(self, name: str, scope: Scope) -> bool:
        missing = self.program.missing_modules(scope)
        lacks_include = any(each.lacks_include for each in scope.outwards())
        return lacks_include or any(not use.only or name in use.names for use in missing)

    def _doubted(self, name: str, frame: Frame) -> Type:
        """The implicit type is likely for a name that a missing file may declare."""
        if not (spec := _implicit(name, frame.scope)) or spec.base not in "if" or not spec.kind.isdecimal():
            return Type()
        return Type("", Const(spec.base + spec.kind))

    def _declared(self, name: str, frame: Frame, declarations: list[Declaration]) -> Thing:
        if (frame, name) in self._busy:  # As in `ndim = NDIM`, where the build defines the macro.
            return whole(self._root(None, name.upper(), self.place), INTEGER, (), name)
        self._busy.add((frame, name))
        try:
            return self._defined(name, frame, declarations or [Declaration(name, self.place)])
        finally:
            self._busy.discard((frame, name))

    def _defined(self, name: str, frame: Frame, declarations: list[Declaration]) -> Thing:
        declaration, actual = _usual(declarations), (frame.actuals or {}).get(name)
        owner = frame if declaration.common is None else declaration.common
        is_new = (owner, name) not in self._roots
        root = self._root(owner, name, declaration.place)
        type = self._either_type(declarations, frame)
        if is_new and declaration.initial and not declaration.bounds:
            options = [(each, self.value(each.initial, frame)) for each in declarations if each.initial]
            root.definition, root.firm = _either(options), "parameter" in declaration.attributes
        is_shared = frame.scope.sort == "module" or declaration.common is not None
        if (
            is_new
            and is_shared
            and type.base == "i"
            and not declaration.bounds
            and len(self._busy) < _DEEPEST_SUGGESTION
        ):
            root.suggestions = self._assigned_elsewhere(declaration)
        if declaration.type and declaration.type.kind in ("*", ":"):
            type = self._assumed_type(type, root, actual)
        elif actual and (not type.base or type.base == actual.type.base != "char"):
            type = actual.type
        dims: Sequence[Dim] | None = self._dims(declaration, root, frame, actual)
        if not dims and not declaration.type and frame.scope.lacks_include and not actual:
            type, dims = self._doubted(name, frame), None
        label = (
            (actual.name, actual.doc or declaration.doc)
            if actual and actual.name
            else (name, declaration.doc)
        )
        if actual and len(actual.dims or ()) == len(dims or ()):
            return Thing(actual.term, type, tuple(dims or ()), actual.whole, *label)
        return whole(
            actual.whole if actual and actual.whole and actual.dims is None else root, type, dims, *label
        )

    def _assumed_type(self, type: Type, root: Var, actual: Thing | None) -> Type:
        if actual and (actual.type.base == "char" or type.base != "char"):
            return actual.type
        if isinstance(root.definition, Const):
            return Type("char", Const(len(str(root.definition.value))))
        return (
            Type("char", self._root(root, f"len({root.name})", root.place)) if type.base == "char" else Type()
        )

    def _either_type(self, declarations: list[Declaration], frame: Frame) -> Type:
        types = {
            id(each): self._type(each.type or _implicit(each.name, frame.scope), frame)
            for each in declarations
        }
        usual = types[id(_usual(declarations))]
        kinds = [(each, types[id(each)].kind) for each in declarations if types[id(each)].base == usual.base]
        return usual._replace(kind=_either(kinds))

    def _type(self, spec: TypeSpec | None, frame: Frame) -> Type:
        if spec is None or (spec.kind in ("*", ":") and spec.base != "char"):
            return Type()
        if spec.base == "type":
            found = self.program.find(frame.scope, spec.kind, lambda scope: scope.types)
            return Type("type", ONE, found[1]) if found else Type()
        if spec.kind in ("", "*", ":"):
            return Type(spec.base, DEFAULT_REAL if spec.base in "fc" else DEFAULT_INTEGER)
        return Type(spec.base, self.value(spec.kind, frame))

    def _dims(
        self, declaration: Declaration, location: Term, frame: Frame, actual: Thing | None
    ) -> list[Dim]:
        texts = declaration.bounds or []
        if not texts or not texts[-1].endswith((":", "*", "..")):
            return self.bounds(texts, frame)
        if texts[-1].endswith("*"):
            last = self._root(location, f"size({declaration.name})", declaration.place)
            return [*self.bounds(texts[:-1], frame), Dim(self.value(texts[-1][:-2] or "1", frame), last)]
        location = actual.whole if actual and actual.whole else location
        stored = self.memory.get(Op("shape", (location,)))
        if isinstance(stored, Op) and len(stored.args) == 2 * len(texts):
            dims = list(map(Dim, stored.args[::2], stored.args[1::2]))
        elif actual and len(actual.dims or ()) == len(texts):
            dims = list(actual.dims or ())
        else:
            if len(self._shapes.get(location, ())) != len(texts):
                self._shapes[location] = [Dim(ONE, ONE)] * len(texts)  # A size may be given by itself.
                if id(declaration) not in self._sought:  # Or by the same component of another variable.
                    self._sought.add(id(declaration))
                    self._shapes[location] = self._allocated_elsewhere(declaration, location, len(texts))
                    self._sought.remove(id(declaration))
                else:
                    self._shapes[location] = [Dim(ONE, Var(f"size({declaration.name})")) for _ in texts]
            dims = self._shapes[location]
        if declaration.attributes & {"allocatable", "pointer"}:
            return dims
        return [
            Dim(self.value(text.rstrip(":.") or "1", frame), dim.length)
            for text, dim in zip(texts, dims, strict=True)
        ]

    def _allocated_elsewhere(self, declaration: Declaration, location: Term, rank: int) -> list[Dim]:
        """The shape that a module's array or a component gets in a routine that is not being followed."""
        options: list[tuple[Place, list[Dim]]] = []
        for scope, place, target, bounds in self._sites.allocations.get(declaration.name, ()):
            frame, owner = Frame(scope), target.rpartition("%")[0]
            if (
                len(split(bounds)) != rank
                or bool(owner) != isinstance(location, Op)
                or len(options) == _MOST_SITES
            ):
                continue
            if isinstance(location, Op) and location.name == ".":
                theirs = self.thing(parse(owner), frame)
                members = self.members(theirs.type.derived) if theirs.type.derived else {}
                if declaration.name in members and not any(
                    declaration is d for d in members[declaration.name].variables[declaration.name]
                ):
                    continue
                swap = {theirs.term: location.args[0]}.get
                dims = [
                    Dim(*(rewritten(term, swap) for term in dim)) for dim in self.bounds(split(bounds), frame)
                ]
            else:
                found = self.program.find(scope, target, lambda each: each.variables)
                if not found or not any(declaration is each for each in found[1]):
                    continue
                dims = self.bounds(split(bounds), frame)
            if all(dims != other for _, other in options):
                options.append((place, dims))
        result = []
        for axis in range(rank):
            length: Term | None = None
            for place, dims in reversed(options):
                there = Var(f"{declaration.name} as allocated", place, TRUE, firm=False)
                length = dims[axis].length if length is None else op("?", there, dims[axis].length, length)
            name = f"size({declaration.name}{f', {axis + 1}' * (rank > 1)})"
            place = options[0][0] if options else declaration.place
            result.append(
                Dim(options[0][1][axis].lower if options else ONE, Var(name, place, length, firm=False))
            )
        return result

    def _assigned_elsewhere(self, declaration: Declaration) -> list[Term]:
        """The formulas that other routines have for a shared variable."""
        found = []
        for scope, place, formula in self._sites.assignments.get(declaration.name, ())[:_MOST_SITES]:
            theirs = self.program.find(scope, declaration.name, lambda each: each.variables)
            if theirs and any(
                each is declaration or each.common == declaration.common is not None for each in theirs[1]
            ):
                found.append(Var(declaration.name, place, self.value(formula, Frame(scope))))
        return [*found]


def _usual(declarations: list[Declaration]) -> Declaration:
    usual = (each for each in reversed(declarations) if all(guard.by_default for guard in each.guards))
    return next(usual, declarations[0])


def _either(options: Sequence[tuple[Declaration, Term]]) -> Term:
    """The term of whichever declaration the preprocessor keeps."""
    ordered = sorted(options, key=lambda option: bool(option[0].guards))
    term = ordered[0][1]
    for declaration, other in ordered[1:]:
        term = op("?", joined("and", [guard.test for guard in declaration.guards], TRUE), other, term)
    return term


def _implicit(name: str, scope: Scope) -> TypeSpec | None:
    rules = (each.implicit[name[0]] for each in scope.outwards() if name[:1] in each.implicit)
    return next(rules, TypeSpec("i" if name[:1] in "ijklmn" else "f"))
