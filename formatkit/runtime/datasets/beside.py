"""What a schema says lies beside a file, and those things as found for one opened file."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime.datasets import texts
from formatkit.runtime.datasets.extras import Extras
from formatkit.runtime.datasets.formulas import At
from formatkit.runtime.datasets.members import MemberFiles, Numbered, filled
from formatkit.runtime.datasets.tables import ComputedTable, Rule
from formatkit.runtime.datasets.texts import Read
from formatkit.runtime.files.facts import Facts, Options
from formatkit.runtime.storage.sources import Source, path_of
from formatkit.runtime.tree.branches import Branch, Face, Listing, Member
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.views.items import ITEMS
from formatkit.runtime.views.nodes import Node

_MEANT = (4, True, 1 << 62)
"""The progress of a fault in a text that plainly belongs to the file."""


class Input(NamedTuple):
    """An option that the user may give, where nothing in the files says."""

    default: int | float
    shape: tuple[int, ...] = ()


class TextName(str):
    """A text file's path in a dialect. It carries what was read, so a copy does not need the file."""

    read: texts.Read


class Beside(NamedTuple):
    """`needed` are the texts that give the records' lengths, each with the name of such data files."""

    texts: Mapping[str, texts.Text] = {}
    needed: Mapping[str, str] = {}
    inputs: Mapping[str, Input] = {}
    files: Mapping[str, Numbered] = {}
    extras: Sequence[Extras] = ()
    tables: Mapping[str, Rule] = {}
    data: Mapping[str, type[Struct]] = {}

    def settled(self, options: Options, file: str | None) -> Options:
        """The options, with each input as expressions take it. A text not given is read beside `file`."""
        found = {
            name: _input(name, spec, options.get(name, spec.default)) for name, spec in self.inputs.items()
        }
        for name in self.needed:
            given = options.get(name)
            if isinstance(given, TextName | Mapping):
                found[name] = given.read if isinstance(given, TextName) else given
            elif given is not None:
                found[name] = self._given(name, path_of(given))
            else:
                found[name] = self._needed(name, file and text_path(self.texts[name], file), file)
        return options | found

    def shown(self, dialect: Options) -> Options:
        """A dialect with its inputs as users would give them."""
        shown = {name: np.asarray(dialect[name]).tolist() for name in self.inputs}
        for name in (name for name in self.needed if isinstance(dialect[name], texts.Read)):
            shown[name] = TextName(dialect[name].file)
            shown[name].read = dialect[name]
        return dialect | shown

    def attach(self, format: Facts, root: Branch, source: Source, dialect: Options) -> None:
        """Add what lies beside a file of records to its tree. Nothing is looked for until it is asked for."""
        for extras in self.extras if source.path else ():
            extras.attach(root, source)
        if self.texts or self.tables:
            # A twin without the tables, since a circle would keep arrays and descriptors alive.
            twin = Branch(root.file, root.path, root.face)
            twin.members, twin.cells = dict(root.members), root.cells
            known = {name: self.settled(dialect, None)[name] for name in self.needed}
            root.further = Surroundings(format, source, known, twin)

    def notes_on_writing(self, file: str) -> list[str]:
        """What older files beside a new one would add to it."""
        older = [path for extras in self.extras for path in extras.lying_beside(file)]
        note = f"{file}: {', '.join(older)} were not written with it, and will be read as its arrays."
        return [f"{note} Remove any that belong to other data."] if older else []

    def _given(self, name: str, path: str) -> Read:
        try:
            return texts.read(self.texts[name], path)
        except FormatError as error:
            error.progress = _MEANT
            raise

    def _needed(self, name: str, path: str | None, file: str | None) -> Read:
        """A fault counts for detection only if the data file has the name that the schema expects."""
        try:
            if path and os.path.isfile(path):
                return texts.read(self.texts[name], path)
            where = f"{os.path.basename(path)} is not beside it" if path else "nothing says where that is"
            raise FormatError(
                f"its sizes are in a text file like {self.texts[name].name}, and {where}",
                file=file,
                advice=f"Put it there, or give its path with {option(name)}.",
            )
        except FormatError as error:
            pattern = re.escape(self.needed[name]).replace(r"\{number\}", "[0-9]+")
            named_so = pattern and re.fullmatch(pattern, os.path.basename(file or ""))
            error.progress = _MEANT if named_so else (0, False, -1)
            raise


def text_path(text: texts.Text, file: str) -> str | None:
    """None if the template needs a number, and the file's name has none."""
    folder, name = os.path.split(file)
    number = re.search(r"[0-9]+", name)
    if "{number}" in text.name and not number:
        return None
    return os.path.join(folder, filled(text.name, name=name, number=number[0] if number else ""))


class Surroundings:
    """The names that one data set's tables can use: the file's own fields, texts and numbered files."""

    in_data = False

    def __init__(self, format: Facts, source: Source, known: Mapping[str, Any], own: Branch | None) -> None:
        self.format, self.source, self.own = format, source, own
        self.texts, self.files = dict(known), dict[str, MemberFiles]()

    @property
    def beside(self) -> Beside:
        beside = self.format.beside and self.format.beside()
        assert isinstance(beside, Beside)
        return beside

    def rule(self, name: str) -> Rule:
        return self.beside.tables[name]

    def find(self, name: str) -> object:
        if name in self.files:
            return _Kind(self, name)
        if name in self.beside.texts:
            return self._text(name) or self.beside.texts[name].empty()
        return self.own.member(name) if self.own and self.own.members.get(name) is not None else None

    def sources(self) -> tuple[Source, ...]:
        """None of a file's own tables, whose arrays the user may edit."""
        kinds = self.files.values()
        return () if self.own else (self.source, *(f.source(k) for f in kinds for k in range(len(f.paths))))

    def names(self) -> list[str]:
        return [*self.beside.texts, *self.beside.tables]

    def member(self, name: str) -> Member | FormatError:
        """A text or a table as a member of the tree."""
        beside, file = self.beside, self.source.name
        try:
            if name in beside.texts:
                return _tree(self._text(name), file, name, beside.data.get(name, Struct))
            rule = beside.tables[name]
            there = rule.when is None or rule.when(At(self.find, {}))
            return ComputedTable(self, name, file, derived=self.own is not None) if there else None
        except FormatError as error:
            return error

    def _text(self, name: str) -> texts.Read | None:
        if name not in self.texts:
            text, file = self.beside.texts[name], self.source.path
            path = file and text_path(text, file)
            there = bool(path) and os.path.isfile(path or "")
            if not there and not text.optional:
                raise FormatError("this file of the data set is missing", file=path or text.name)
            self.texts[name] = texts.read(text, path) if there and path else None
        found: texts.Read | None = self.texts[name]
        return found


class _Kind:
    def __init__(self, surroundings: Surroundings, name: str) -> None:
        self._surroundings, self._name = surroundings, name

    def __len__(self) -> int:
        return len(self._surroundings.files[self._name].paths)

    def root(self, position: int) -> Branch:
        found = self._surroundings
        return found.files[self._name].scanned(position, found.beside.files[self._name], found.find)


def _tree(value: object, file: str, path: str, data: type[Struct] = Struct) -> Member:
    if isinstance(value, Mapping):
        branch = Branch(file, path, Face(Node, data))
        branch.members = {key: _tree(each, file, join_path(path, key)) for key, each in value.items()}
        return branch
    if isinstance(value, list):
        listing = Listing(file, path, ITEMS)
        listing.members = [_tree(item, file, join_path(path, k)) for k, item in enumerate(value)]
        return listing
    assert isinstance(value, np.ndarray | int | float | str | None)
    return value


def _input(name: str, spec: Input, given: object) -> object:
    values = np.asarray(given)
    whole = isinstance(spec.default, int)
    if values.dtype.kind not in ("iu" if whole else "iuf") or values.shape not in ((), spec.shape):
        count = f"one or {spec.shape[0]} " if spec.shape else "one "
        raise ValueError(f"{option(name)} takes {count}{'whole ' * whole}number(s), not {given!r}")
    return np.array(np.broadcast_to(values, spec.shape)) if spec.shape else values.item()
