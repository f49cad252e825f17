"""Sorts statements into modules, routines and derived types, and notes what each declares."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple, TypeVar

from formatkit.tools.infer.fortran.lines import Statement
from formatkit.tools.infer.fortran.preprocessor import Guards
from formatkit.tools.infer.fortran.syntax import NAME, assignment, bracketed, keywords, outside, split
from formatkit.tools.infer.terms import Place

T = TypeVar("T")
_BASES = {"integer": "i", "real": "f", "complex": "c", "logical": "l", "character": "char", "byte": "i"}
_BASES |= {"doubleprecision": "f", "doublecomplex": "c", "type": "type", "class": "type"}
_TYPE = re.compile("|".join(word + r"(?=\()" * (base == "type") for word, base in _BASES.items()))
_PREFIXES = re.compile(r"(?:recursive|pure|impure|elemental|module|non_recursive|attributes\(\w+\))*")
_END = re.compile(rf"end(?:(?:subroutine|function|program|module|submodule|procedure|blockdata)(?:{NAME})?)?")
_BLOCK = re.compile(rf"({NAME}:)?block")
_IGNORED = re.compile(r"(public|private|save|external|intrinsic|equivalence|namelist|format|import|entry)")

_INTRINSIC_KINDS = {
    "iso_fortran_env": "int8=1,int16=2,int32=4,int64=8,real32=4,real64=8,real128=16",
    "iso_c_binding": "c_int8_t=1,c_int16_t=2,c_int32_t=4,c_int64_t=8,c_bool=1,c_char=1,c_signed_char=1,"
    "c_short=2,c_int=4,c_long=8,c_long_long=8,c_size_t=8,c_float=4,c_double=8,c_float_complex=4,"
    "c_double_complex=8",
}


class TypeSpec(NamedTuple):
    """`kind` is an expression, empty for the default; or a text's length; or a derived type's name."""

    base: str
    kind: str = ""


@dataclass
class Declaration:
    name: str
    place: Place
    guards: Guards = ()
    type: TypeSpec | None = None
    bounds: list[str] | None = None
    initial: str = ""
    attributes: frozenset[str] = frozenset()
    common: str | None = None
    doc: str = ""


class Use(NamedTuple):
    module: str
    names: dict[str, str]
    only: bool
    place: Place


@dataclass(eq=False)
class Scope:
    """A module, a routine, a main program or a derived type."""

    sort: str
    name: str
    place: Place
    host: Scope | None = None
    guards: Guards = ()
    dummies: list[str] = field(default_factory=list)
    result: str = ""
    variables: dict[str, list[Declaration]] = field(default_factory=dict)
    """Several declarations of one name are under different guards."""
    types: dict[str, Scope] = field(default_factory=dict)
    routines: dict[str, Scope] = field(default_factory=dict)
    generics: dict[str, list[str]] = field(default_factory=dict)
    """The routines behind a generic name, or behind a type's binding."""
    uses: list[Use] = field(default_factory=list)
    implicit: dict[str, TypeSpec | None] = field(default_factory=dict)
    body: list[Statement] = field(default_factory=list)
    formulas: dict[str, tuple[list[str], str]] = field(default_factory=dict)
    """The dummies and the expression of each statement function."""
    enumerator: str = ""
    """The last one so far, in an ENUM."""
    extends: str = ""
    lacks_include: bool = False

    def outwards(self) -> Iterator[Scope]:
        yield self
        yield from self.host.outwards() if self.host else ()


def type_spec(text: str) -> tuple[TypeSpec, str] | None:
    """The type that a statement starts with, and the rest."""
    if not (word := _TYPE.match(text)):
        return None
    base, rest = _BASES[word[0]], text[word.end() :]
    kind = "8" if word[0].startswith("double") else "1" if word[0] in ("byte", "character") else ""
    if size := re.match(r"\*([0-9]{1,9})", rest):
        return TypeSpec(base, str(int(size[1]) // 2) if base == "c" else size[1]), rest[size.end() :]
    if rest.startswith(("(", "*(")):
        inner, rest = bracketed(rest.removeprefix("*"))
        key = "len" if base == "char" else "kind"
        kind = keywords(inner, key).get(key, kind)
    return TypeSpec(base, kind), rest


def _intrinsic_module(name: str, kinds: str) -> Scope:
    module = Scope("module", name, Place(name, 0))
    _declare(module, Statement("", module.place), TypeSpec("i"), f",parameter::{kinds}")
    return module


class Program:
    """All that the given files define."""

    def __init__(self) -> None:
        self.modules = {name: _intrinsic_module(name, kinds) for name, kinds in _INTRINSIC_KINDS.items()}
        self.externals: dict[str, Scope] = {}
        self.routines: list[Scope] = []

    def add(self, statements: Sequence[Statement]) -> None:
        scope: Scope | None = None
        contains = False
        inline = [0]  # How many BLOCKs are open that are no scope of their own, within each that is.
        numbered = enumerate(statements)
        stream = (statement for _, statement in numbered)
        for at, statement in numbered:
            text = statement.text
            if not assignment(text):
                if _END.fullmatch(text):
                    if scope and statement.label:
                        scope.body.append(replace(statement, text="continue"))
                    scope, contains = scope and scope.host, True
                    continue
                if (scope is None or contains) and (unit := self._unit(statement, scope)):
                    scope, contains = unit, False
                    continue
                if scope and scope.sort == "block" and text.startswith("endblock") and not inline[-1]:
                    scope = scope.host
                    inline.pop()
                    continue
                if scope and _BLOCK.fullmatch(text):
                    if _shadows(scope, islice(statements, at + 1, None)):
                        scope = self._block(statement, scope)
                        inline.append(0)
                        continue
                    inline[-1] += 1
                inline[-1] -= text.startswith("endblock")
                if text == "contains":
                    contains = True
                    continue
            if scope is None and text == "include":
                continue
            if scope is None:  # A main program needs no first line.
                scope, contains = Scope("program", "main", statement.place), False
                self.routines.append(scope)
            statement.guards = tuple(guard for guard in statement.guards if guard not in scope.guards)
            if not (self._defines(scope, text) if assignment(text) else _specify(scope, statement, stream)):
                scope.body.append(statement)

    def _defines(self, scope: Scope, text: str) -> bool:
        """Note a statement function. Where a declaration may be missing, it may be an array's item."""
        match = re.fullmatch(rf"({NAME})\(({NAME}(?:,{NAME})*)\)=(.*)", text)
        if not match or scope.body or any(each.uses or each.lacks_include for each in scope.outwards()):
            return False
        found = self.find(scope, match[1], lambda each: each.variables)
        if found and any(each.bounds for each in found[1]):
            return False
        scope.formulas[match[1]] = (split(match[2]), match[3])
        return True

    def find(self, scope: Scope, name: str, table: Callable[[Scope], dict[str, T]]) -> tuple[Scope, T] | None:
        """What a name means in a scope, and where it is declared."""
        for each in scope.outwards():
            if found := self._exported(each, name, table, set()):
                return found
        return None

    def _exported(
        self, scope: Scope, name: str, table: Callable[[Scope], dict[str, T]], seen: set[tuple[Scope, str]]
    ) -> tuple[Scope, T] | None:
        if name in table(scope):
            return scope, table(scope)[name]
        seen.add((scope, name))
        for use in scope.uses:
            module, theirs = self.modules.get(use.module), use.names.get(name, "" if use.only else name)
            visible = module and theirs and (module, theirs) not in seen
            if module and visible and (found := self._exported(module, theirs, table, seen)):
                return found
        return None

    def missing_modules(self, scope: Scope) -> list[Use]:
        """Those that it uses, itself or through others, and that no given file defines."""
        scopes, missing = list(scope.outwards()), []
        for each in scopes:
            for use in each.uses:
                if (module := self.modules.get(use.module)) is None:
                    missing += [] if re.match(r"ieee_|omp_lib|mpi(_f08|_mod)?$", use.module) else [use]
                elif module not in scopes:
                    scopes.append(module)
        return missing

    def callees(self, scope: Scope, name: str) -> list[Scope]:
        generic = self.find(scope, name, lambda each: each.generics)
        found = []
        for specific in generic[1] if generic and generic[1] else [name]:
            routine = self.find(generic[0] if generic else scope, specific, lambda each: each.routines)
            found.append(routine[1] if routine else self.externals.get(specific))
        return [each for each in found if each]

    def _block(self, statement: Statement, host: Scope) -> Scope:
        """A BLOCK, as a routine that is called in its place."""
        block = Scope("block", f"block${len(self.routines)}", statement.place, host, statement.guards)
        host.routines[block.name] = block
        host.body.append(replace(statement, text=f"call{block.name}"))
        self.routines.append(block)
        return block

    def _unit(self, statement: Statement, host: Scope | None) -> Scope | None:
        text, place = statement.text, statement.place
        if host is None and (
            match := re.fullmatch(rf"(module|program|blockdata|submodule\((\w+).*\))({NAME})?", text)
        ):
            scope = Scope("program" if match[1] == "program" else "module", match[3] or "", place)
            scope.guards = statement.guards
            scope.uses += [Use(match[2], {}, False, place)] if match[2] else []
            self.routines += [scope] * (scope.sort == "program")
            self.modules.setdefault(scope.name if scope.sort == "module" else "", scope)
            return scope
        if not (routine := _routine(statement, host)):
            return None
        for table in (
            (host.routines, self.externals)[: 1 + (host.sort == "module")] if host else (self.externals,)
        ):
            known = table.get(routine.name)
            if not known or not all(guard.by_default for guard in known.guards) or (known.host and not host):
                table[routine.name] = routine
        self.routines.append(routine)
        return routine


def _shadows(scope: Scope, statements: Iterator[Statement]) -> bool:
    """Whether a BLOCK declares a name anew. Others stay in line, where jumps out of them are followed."""
    own = Scope("block", "", scope.place)
    for statement in statements:
        if assignment(statement.text) or not _specify(own, statement, statements):
            break
    return any(name in each.variables for each in scope.outwards() for name in own.variables)


def _routine(statement: Statement, host: Scope | None) -> Scope | None:
    text = _PREFIXES.sub("", statement.text, count=1)
    spec, text = type_spec(text) or (None, text)
    if not (
        match := re.match(rf"(subroutine|function|procedure)({NAME})(.*)", _PREFIXES.sub("", text, count=1))
    ):
        return None
    dummies, rest = bracketed(match[3])
    scope = Scope(match[1], match[2], statement.place, host, statement.guards, split(dummies))
    scope.result = (re.findall(r"result\((\w+)\)", rest) or [scope.name])[0] if match[1] == "function" else ""
    if spec:
        scope.variables[scope.result] = [Declaration(scope.result, statement.place, type=spec)]
    return scope


def _specify(scope: Scope, statement: Statement, stream: Iterator[Statement]) -> bool:
    """Note a statement if it is no executable one. A type or an interface takes its lines from `stream`."""
    text = statement.text
    if match := re.fullmatch(rf"use(?:,\w+)?(?:::)?({NAME})(,only:|,|)(.*)", text):
        names = {each.partition("=>")[0]: each.rpartition("=>")[2] for each in split(match[3])}
        scope.uses.append(Use(match[1], names, match[2] == ",only:", statement.place))
    elif text.startswith("implicit"):
        _implicit(scope, text.removeprefix("implicit"))
    elif text == "include":
        scope.lacks_include = True
    elif re.fullmatch(rf"(abstract)?interface({NAME}(\(.*\))?)?", text):
        _interface(scope, text.partition("interface")[2], stream)
    elif match := re.fullmatch(rf"type(?!is\()(?:(,.*)?::)?({NAME})(\(.*\))?", text):
        derived = scope.types[match[2]] = Scope("type", match[2], statement.place, scope)
        derived.extends = "".join(re.findall(r"extends\((\w+)\)", match[1] or ""))
        _components(derived, statement, stream)
    elif typed := type_spec(text):
        if not (typed[1].startswith("function") and _routine(statement, None) and scope.sort == "function"):
            _declare(scope, statement, *typed)
    elif match := re.match(
        r"(dimension|allocatable|pointer|target|optional|intent\(\w+\))(?:::)?(?=[a-z])", text
    ):
        _declare(scope, statement, None, f",{match[1]}::{text[match.end() :]}")
    elif text.startswith("parameter("):
        _declare(scope, statement, None, f",parameter::{bracketed(text.removeprefix('parameter'))[0]}")
    elif text in ("enum,bind(c)", "endenum"):
        scope.enumerator = ""
    elif text.startswith("enumerator"):
        for each in split(text.removeprefix("enumerator").removeprefix("::")):
            name, _, value = each.partition("=")
            value = value or (f"{scope.enumerator}+1" if scope.enumerator else "0")
            _declare(scope, statement, TypeSpec("i", "4"), f",parameter::{name}={value}")
            scope.enumerator = name
    elif text.startswith("common"):
        runs = split(text.removeprefix("common"), "/")
        for block, members in zip(["", *runs[1::2]], runs[::2], strict=False):
            for declaration in _declare(scope, statement, None, members.strip(",")):
                declaration.common = block
    elif text.startswith("data"):
        for name, value in re.findall(rf"(?:^|(?<=/),?)({NAME})/([^/,*]+)/", text.removeprefix("data")):
            _declare(scope, statement, None, f"{name}={value}")
    else:
        return bool(_IGNORED.match(text)) and ":" not in text.replace("::", "").partition("(")[0]
    return True


def _implicit(scope: Scope, text: str) -> None:
    if text.startswith("none"):
        scope.implicit = dict.fromkeys("abcdefghijklmnopqrstuvwxyz_")
    for rule in split(text):
        letters = rule.rfind("(")
        if typed := type_spec(rule[:letters]):
            for first, last in re.findall(r"([a-z])(?:-([a-z]))?", rule[letters:]):
                scope.implicit |= {chr(code): typed[0] for code in range(ord(first), ord(last or first) + 1)}


def _interface(scope: Scope, name: str, stream: Iterator[Statement]) -> None:
    depth = 1
    for statement in stream:
        text = statement.text
        depth += bool(re.match(r"(abstract)?interface", text)) - text.startswith("endinterface")
        if not depth:
            return
        if name and (listed := re.match(r"(?:module)?procedure(?:::)?(?=[a-z])", text)):
            scope.generics.setdefault(name, []).extend(split(text[listed.end() :]))
        elif name and (routine := _routine(statement, None)):
            scope.generics.setdefault(name, []).append(routine.name)


def _components(derived: Scope, start: Statement, stream: Iterator[Statement]) -> None:
    for statement in stream:
        if statement.text.startswith("endtype"):
            return
        statement.guards = tuple(guard for guard in statement.guards if guard not in start.guards)
        if binding := re.match(r"generic.*?::(\w+)=>(.*)", statement.text):
            derived.generics.setdefault(binding[1], []).extend(split(binding[2]))
        elif binding := re.match(r"procedure(?:.*?::)?(.*)", statement.text):
            derived.generics |= {b.partition("=>")[0]: [b.rpartition("=>")[2]] for b in split(binding[1])}
        elif typed := type_spec(statement.text):
            _declare(derived, statement, *typed)


def _declare(scope: Scope, statement: Statement, spec: TypeSpec | None, text: str) -> list[Declaration]:
    colons = next((at for at, _ in outside(text) if text.startswith("::", at)), None)
    attributes = split(text[1:colons]) if colons else []
    entities = text.lstrip(",") if colons is None else text[colons + 2 :]
    if colons is None and "=" not in entities:  # Drop initial values in the style of DATA.
        entities = "".join(split(entities, "/")[::2])
    shared = next((split(each[10:-1]) for each in attributes if each.startswith("dimension(")), None)
    touched = []
    for entity in split(entities):
        if not (name := re.match(NAME, entity)):
            continue
        bounds, rest = bracketed(entity[name.end() :])
        own = spec
        if (
            spec
            and rest.startswith("*")
            and (sized := type_spec(("complex" if spec.base == "c" else "real") + rest))
        ):
            own, rest = spec._replace(kind=sized[0].kind), sized[1]
        known = scope.variables.setdefault(name[0], [])
        matching = [each for each in known if each.guards == statement.guards]
        if not matching and known and not statement.guards:
            matching = known
        elif not matching:
            general = next((each for each in known if not each.guards), Declaration(name[0], statement.place))
            matching = [replace(general, guards=statement.guards)]
            known += matching
        for each in matching:
            each.type, each.bounds = own or each.type, split(bounds) or shared or each.bounds
            each.attributes |= frozenset(attributes)
            each.doc = each.doc or _doc(statement, name[0])
            if rest.startswith("=") and not rest.startswith("=>"):
                each.initial, each.place = rest[1:], statement.place
        touched += matching
    return touched


def _doc(statement: Statement, name: str) -> str:
    """The comment on the line that names it, with any lines of comment that continue that one."""
    found: list[str] = []
    for code, comment in statement.comments:
        if found and code:
            break
        names = re.sub(r"\([^()]*\)", "", code.rpartition("::")[2])
        first = "::" not in code and _TYPE.match(code) and name in names
        if found or first or re.search(rf"(?<![\w=]){re.escape(name)}(?!\w)", names):
            found.append(comment)
    return " ".join(
        found
        or [comment for code, comment in statement.comments if len(statement.comments) == 1 and not code]
    )
