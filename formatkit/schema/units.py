"""Resolves `units`, and turns each `unit` that names the run's base units into a formula and a label."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping
from typing import TypeVar, cast

from formatkit import measures
from formatkit.measures import BASES, Measure, NotAUnit, System
from formatkit.schema import analysis, expressions
from formatkit.schema.diagnostics import Diagnostics, Mistake, Place, suggest
from formatkit.schema.document import List, Map, Text
from formatkit.schema.grammar.words import PARTICLE_ROLES
from formatkit.schema.model import About, Expr, Field, Format
from formatkit.schema.model.units import Pairs, Statement, Units

T = TypeVar("T")

_NUMBER_IN_FILE = re.compile(r"\{([^{}]+)\}")
_NUMBERS = ("int", "float", "number", "bool")


def resolved(format: Format, tree: Map, diagnostics: Diagnostics) -> Format:
    section, resolver = tree.map("units"), _Resolver(format, diagnostics)
    units = Units(
        resolver.bases(section.map("default"), stated=False),
        tuple(map(resolver.statement, _maps(section, "stated"))),
        tuple(map(resolver.attributes, _maps(section, "attributes"))),
        *resolver.epoch(section),
    )
    if "units" in tree:
        format = _Labels(dict(units.default)).rewritten(format)
    return dataclasses.replace(format, units=None if units == Units() else units)


def _maps(section: Map, key: str) -> list[Map]:
    listed = section.nodes.get(key)
    return [each for each in listed.items if isinstance(each, Map)] if isinstance(listed, List) else []


class _Resolver:
    def __init__(self, format: Format, diagnostics: Diagnostics) -> None:
        self._format, self._diagnostics = format, diagnostics
        self._fields = dict(analysis.fields_by_path(format.root))

    def bases(self, spec: Map, *, stated: bool) -> Pairs:
        found, system = [], System()
        for base in (name for name in spec.nodes if name in BASES):
            text = spec.text(base)
            with self._diagnostics.attempt():
                unit = _unit(text, self._with_numbers(text) if stated else text.value)
                if unit.dimension != BASES[base] or unit.power("a"):
                    hint = "Each field says its own power of a." if unit.power("a") else ""
                    raise Mistake(text.place, f"this is no unit of {base}", hint)
                if not system.state(base, unit):
                    raise Mistake(spec.keys[base].place, f"the unit of {base} follows from the others")
                found.append((base, " ".join(text.value.split())))
        return tuple(found)

    def statement(self, spec: Map) -> Statement:
        if not any(_NUMBER_IN_FILE.search(spec.word(base)) for base in BASES):
            hint = 'Write a unit like "{header.unit_l} cm", or put these under `default`.'
            self._diagnostics.add(Mistake(spec.place, "this takes no number from the file", hint))
        roles = spec.map("roles")
        for role, _ in roles.entries():
            with self._diagnostics.attempt():
                if role.value not in PARTICLE_ROLES:
                    hint = suggest(role.value, PARTICLE_ROLES)
                    raise Mistake(role.place, f"there is no role '{role.value}'", hint)
                _unit(roles.text(role.value), roles.word(role.value))
        return Statement(self.bases(spec, stated=True), tuple((k, roles.word(k)) for k in roles.nodes))

    def attributes(self, spec: Map) -> Pairs:
        if self._format.framing != "hdf5":
            self._diagnostics.add(Mistake(spec.place, "only `framing: hdf5` has attributes"))
        elif "cgs" not in spec:
            self._diagnostics.add(Mistake(spec.place, "a set of attributes needs `cgs`"))
        return tuple((key, spec.word(key)) for key in spec.nodes)

    def epoch(self, section: Map) -> list[Expr | None]:
        """Whether the run is cosmological, a, and h: as the section says, or else by the fields' roles."""
        paths = {each.about.role: path for path, each in self._fields.items() if _is_number(each)}
        a, z, h = (paths.get(role) for role in ("scale_factor", "redshift", "hubble_param"))
        expands = f"{a} != 1" if a else z and f"{z} != 0"
        by_roles = {
            "cosmological": paths.get("cosmological")
            or (expands and (f"{expands} or {h} > 0" if h else "true")),
            "a": a or (z and f"1 / (1 + {z})"),
            "h": h,
        }
        found: list[Expr | None] = []
        for key, usual in by_roles.items():
            found.append(None)
            with self._diagnostics.attempt():
                if key in section or usual:
                    text = section.text(key) if key in section else Text(usual or "", section.place)
                    found[-1] = expressions.parse_as(text, self, "bool", f"`{key}`")
        return found

    def resolve(self, name: str, place: Place) -> Expr:
        if name not in self._fields:
            raise Mistake(place, f"there is no field '{name}'", suggest(name, self._fields))
        return expressions.reference("field", self._fields[name].body, name)

    def choice(self, name: str, place: Place) -> Expr:
        raise Mistake(place, "units cannot depend on the dialect")

    def length(self, path: str, place: Place) -> None:
        return None

    def compared(self, value: Expr, other: Expr, place: Place) -> Expr:
        return value

    def _with_numbers(self, text: Text) -> str:
        """The unit with 1 for each number that the file gives, once their paths are checked."""
        for match in _NUMBER_IN_FILE.finditer(text.value):
            path, place = match[1], text.at(*match.span(1))
            if path.startswith("/"):
                if self._format.framing != "hdf5":
                    raise Mistake(place, "only `framing: hdf5` has attributes")
            elif path not in self._fields:
                raise Mistake(place, f"there is no field '{path}'", suggest(path, self._fields))
            elif not _is_number(self._fields[path]):
                raise Mistake(place, f"'{path}' must be a single number")
        return _NUMBER_IN_FILE.sub("(1)", text.value)


def _is_number(field: Field) -> bool:
    value = expressions.reference("field", field.body, field.name)
    return value.kind in _NUMBERS and not value.rank


def _unit(text: Text, source: str) -> Measure:
    try:
        return measures.parse(source, bases=True)
    except NotAUnit as error:
        hint = f"The units are {', '.join(measures.SYMBOLS)}, and h."
        raise Mistake(text.place, f"this is not a unit: {error}", hint) from None


class _Labels:
    """Spells formulas in the code's default units, for docstrings and pages."""

    def __init__(self, default: Mapping[str, str]) -> None:
        system = System()
        for base, text in default.items():
            system.state(base, measures.parse(text, bases=True))
        self._spelled = {}
        for base in BASES:
            unit = system.solve(measures.symbol(base))[0]
            plain = default[base] if measures.parsed(default.get(base, "")) else str(unit)
            self._spelled[base] = f"code {base}" if unit.only(BASES).powers else plain
        self._done: dict[int, object] = {}

    def rewritten(self, part: T) -> T:
        """A part of the model, with every `About` in it labelled. What was shared stays shared."""
        if id(part) not in self._done:
            self._done[id(part)] = self._labelled(part) if isinstance(part, About) else self._inside(part)
        return cast(T, self._done[id(part)])

    def _inside(self, part: object) -> object:
        if dataclasses.is_dataclass(part) and not isinstance(part, type):
            old = {each.name: getattr(part, each.name) for each in dataclasses.fields(part)}
            new = {name: each for name in old if (each := self.rewritten(old[name])) is not old[name]}
            return dataclasses.replace(part, **new) if new else part
        if isinstance(part, tuple):
            items = [self.rewritten(each) for each in part]
            if any(new is not old for new, old in zip(items, part, strict=True)):
                return tuple(items) if type(part) is tuple else type(part)(*items)
        return part

    def _labelled(self, about: About) -> About:
        unit = measures.parsed(about.unit, bases=True)
        if unit is None or measures.parsed(about.unit):
            return about

        def spelled(match: re.Match[str]) -> str:
            text, before, after = (
                self._spelled[match[0]],
                about.unit[: match.start()],
                about.unit[match.end() :],
            )
            bound = before.rstrip().endswith("/") or re.match(r"\s*(\^|\*\*|[\w(])", after)
            return f"({text})" if bound and not text.isalpha() else text

        label = re.sub(rf"(?<![A-Za-z_])({'|'.join(BASES)})(?![A-Za-z_])", spelled, about.unit)
        return dataclasses.replace(about, unit=label, formula=about.unit)
