"""Opens a folder of files as one data set. Its first text file stands for it, and names the others."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from typing import NoReturn, Unpack

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.datasets import texts
from formatkit.runtime.datasets.beside import Beside, Surroundings
from formatkit.runtime.datasets.formulas import At, failure
from formatkit.runtime.datasets.members import MemberFiles
from formatkit.runtime.files.facts import Options, Stated
from formatkit.runtime.files.formats import Format
from formatkit.runtime.files.opened import Block, Found, Opened
from formatkit.runtime.files.parts import Scanned
from formatkit.runtime.files.sets import Place, locate_folder
from formatkit.runtime.storage.sources import Openable, Source, Target, open_source, path_of
from formatkit.runtime.tree.branches import Branch
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.views.nodes import face_of

_SURE = 1 << 20
"""A score that no reading of the same text as binary data reaches."""


class _Anchor(Scanned):
    def __init__(self, source: Source, read: texts.Read) -> None:
        super().__init__(source, {})
        self.read = read

    @property
    def score(self) -> tuple[int, ...]:
        return _SURE, 0

    @property
    def complete(self) -> bool:
        return True


class FolderFormat(Format[_Anchor]):
    """`anchor` is the template of the text file's name."""

    extra_options = ()

    def __init__(self, *, anchor: str, **stated: Unpack[Stated]) -> None:
        super().__init__(stated)
        self.anchor, self.choices = anchor, {}

    def locate(self, what: Openable) -> Place:
        if not isinstance(what, str | os.PathLike):
            problem = f"{self.name} is a folder of files, which a file object cannot stand for"
            raise FormatError(problem, file=open_source(what).name, advice="Give the folder's name.")
        return locate_folder(self.anchor, path_of(what))

    def scan(self, source: Source, options: Options, before: _Anchor | None = None) -> _Anchor:
        try:
            return _Anchor(source, texts.read(next(iter(self._beside.texts.values())), source.name))
        except FormatError as error:
            error.progress = (1, True, 0)
            raise

    def join(self, found: Found, parts: Sequence[_Anchor], options: Options) -> OpenedFolder:
        beside, source = self._beside, parts[0].source
        surroundings = Surroundings(self, source, {next(iter(beside.texts)): parts[0].read}, None)
        folder, name = os.path.split(source.name)
        number, there = (
            re.search("[0-9]+|$", name.removeprefix(self.anchor.partition("{")[0])),
            set(os.listdir(folder or ".")),
        )
        for kind, spec in beside.files.items():
            at = At(surroundings.find, {})
            try:
                count = spec.size(at)
            except ArithmeticError as error:
                raise failure(at, str(error), kind) from None
            surroundings.files[kind] = MemberFiles.listed(
                spec, folder, number[0] if number else "", count, there
            )
        return OpenedFolder(self, found._replace(name=folder or source.name), parts, surroundings)

    def refuse_to_write(self, path: Target) -> NoReturn:
        kinds = ", ".join(dict.fromkeys(spec.format().name for spec in self._beside.files.values()))
        advice = f"Write its files with their own formats ({kinds}), or extract a table."
        raise FormatError(
            f"{self.name} is computed from a folder's files, and can only be read",
            file=os.fspath(path),
            advice=advice,
        )

    @property
    def _beside(self) -> Beside:
        beside = self.beside and self.beside()
        assert isinstance(beside, Beside)
        return beside


class OpenedFolder(Opened):
    def __init__(
        self, format: FolderFormat, found: Found, parts: Sequence[_Anchor], surroundings: Surroundings
    ) -> None:
        root = Branch(found.name, "", face_of(format.view))
        root.members = {name: surroundings.member(name) for name in surroundings.names()}
        super().__init__(format, found, parts, root, {})
        self.surroundings = surroundings

    def located(self) -> Iterator[tuple[Block, Column | None]]:
        return iter(())

    def to_data(self, load: bool) -> Struct:
        self.check() if load else self.root.check()
        return self.root.to_data(load)

    def leftovers(self) -> list[str]:
        return []

    def check(self) -> None:
        found = self.surroundings
        for kind, files in found.files.items():
            for position in range(len(files.paths)):
                files.scanned(position, found.beside.files[kind], found.find).check()
        for member in self.root.members.values():
            if isinstance(member, FormatError):
                raise member
        super().check()

    def close(self) -> None:
        super().close()
        for files in self.surroundings.files.values():
            files.close()
