"""Imports a generated package from text in memory, here or in the process that unpickles it."""

from __future__ import annotations

import importlib
import importlib.abc
import importlib.machinery
import sys
from collections.abc import Mapping, Sequence
from types import ModuleType


class _Importer(importlib.abc.MetaPathFinder, importlib.abc.InspectLoader):
    def __init__(self) -> None:
        self.packages: dict[str, Mapping[str, str]] = {}

    def find_spec(
        self, fullname: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        if self.get_source(fullname) is None:
            return None
        return importlib.machinery.ModuleSpec(fullname, self, is_package=self.is_package(fullname))

    def is_package(self, fullname: str) -> bool:
        package, *steps = fullname.split(".")
        return "/".join([*steps, "__init__.py"]) in self.packages.get(package, {})

    def get_source(self, fullname: str) -> str | None:
        package, *steps = fullname.split(".")
        file = "/".join([*steps, "__init__"] if self.is_package(fullname) else steps)
        return self.packages.get(package, {}).get(f"{file}.py")


_importer = _Importer()


def load(package: str, files: Mapping[str, str] | None) -> ModuleType:
    """Import a package by name, from `files` (name to text) if they are given."""
    if files is not None:
        _importer.packages.setdefault(package, files)
        if _importer not in sys.meta_path:
            sys.meta_path.append(_importer)
    return importlib.import_module(package)


def files_of(package: str) -> Mapping[str, str] | None:
    """The text of a package that was loaded from memory."""
    return _importer.packages.get(package)


def format_in(package: str, files: Mapping[str, str] | None = None) -> object:
    """The `Format` of a generated package."""
    return load(package, files)._FORMAT
