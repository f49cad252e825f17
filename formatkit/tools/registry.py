"""Finds formats: on the search path, from installed packages, and built in, in that order of precedence."""

from __future__ import annotations

import importlib
import importlib.util
import os
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from formatkit.errors import SchemaError, did_you_mean, warn
from formatkit.runtime import File, Openable, Target
from formatkit.runtime.files import modules
from formatkit.runtime.files.detection import detect
from formatkit.runtime.files.views import opened_of

if TYPE_CHECKING:
    from formatkit.schema.model import Format

SEARCH_PATH = "FORMATKIT_PATH"
ENTRY_POINTS = "formatkit.formats"
BUILT_IN = "formatkit_formats"

_models: dict[str, Format] = {}
_compiled: dict[tuple[tuple[str, str], ...], ModuleType] = {}


def open_file(path: Openable, format: str | None, schema: Target | None, options: dict[str, Any]) -> File:
    if format is not None and schema is not None:
        raise TypeError("give either a format or a schema, not both")
    if format is None and schema is None:
        given = {name: value for name, value in options.items() if value is not None}
        return detect(path, [module._FORMAT for module in known().values()], given)
    file: File = (named(format) if schema is None else compiled(schema)).open(path, **options)
    return file


def known() -> dict[str, ModuleType]:
    """Every format's module, by name. A user's format that is broken is left out, with a warning."""
    found = {name: importlib.import_module(package) for name, package in _packages_in(BUILT_IN).items()}
    found |= _installed()
    for path in reversed(_on_search_path()):
        try:
            module = compiled(path)
            found[module._FORMAT.name] = module
        except SchemaError as error:
            warn(f"{path} is on {SEARCH_PATH}, but is left out: {str(error).splitlines()[0]}")
    return found


def named(name: str | None) -> ModuleType:
    for path in _on_search_path():
        if path.stem == name:
            return compiled(path)
    formats = known()
    if name not in formats:
        hint = did_you_mean(str(name), formats) or f"The formats are: {', '.join(formats)}."
        raise ValueError(f"there is no format '{name}'. {hint}")
    return formats[name]


def module_of(file: File) -> ModuleType:
    return importlib.import_module(opened_of(file).format.package)


def load_model(path: Target) -> Format:
    from formatkit import schema

    return schema.load(Path(path), _schema_files)


def model_of(module: ModuleType) -> Format:
    """The model that a format's module was made from. A package on disk keeps its schema beside it."""
    if module.__name__ not in _models:
        _models[module.__name__] = load_model(_schema_file(module))
    return _models[module.__name__]


def compiled(path: Target) -> ModuleType:
    import hashlib

    from formatkit.emit.package import files_of

    model = load_model(path)
    if model.sources not in _compiled:
        files = files_of(model)
        digest = hashlib.sha256(repr(files).encode()).hexdigest()[:16]
        module = _compiled[model.sources] = modules.load(f"formatkit_{model.name}_{digest}", files)
        _models[module.__name__] = model
    return _compiled[model.sources]


def schemas_in(folder: Path) -> list[Path]:
    """The schemas in a folder, leaving out case files and hidden ones."""
    found = (path for path in folder.iterdir() if path.suffix in (".yaml", ".yml") and path.is_file())
    return sorted(path for path in found if not path.stem.endswith(".cases") and path.name[0] != ".")


def _on_search_path() -> list[Path]:
    found: list[Path] = []
    for entry in map(Path, filter(None, os.environ.get(SEARCH_PATH, "").split(os.pathsep))):
        if not entry.exists():
            warn(f"{entry} is on {SEARCH_PATH}, but does not exist.")
        found += schemas_in(entry) if entry.is_dir() else [entry] if entry.exists() else []
    return found


@cache
def _installed() -> dict[str, ModuleType]:
    """An entry point names a generated package, or a package of several."""
    from importlib.metadata import entry_points

    found: dict[str, ModuleType] = {}
    for point in entry_points(group=ENTRY_POINTS):
        try:
            module = importlib.import_module(point.module)
            packages = [point.module] if hasattr(module, "_FORMAT") else _packages_in(point.module).values()
            found |= {each._FORMAT.name: each for each in map(importlib.import_module, packages)}
        except Exception as error:  # Another package's fault must not stop all reading.
            warn(f"the formats of the entry point '{point.name}' are left out: {error!r}")
    return found


def _packages_in(parent: str) -> dict[str, str]:
    return {name: f"{parent}.{name}" for name in _schemas_in_package(parent)}


def _schemas_in_package(parent: str) -> dict[str, Path]:
    """Found without importing, so that compiling works while generated code is stale."""
    spec = importlib.util.find_spec(parent)
    folders = (spec and spec.submodule_search_locations) or ()
    paths = (path for folder in folders for path in sorted(Path(folder).glob("*/*.yaml")))
    return {path.stem: path for path in paths if path.stem == path.parent.name}


def _schema_file(module: ModuleType) -> Path:
    return Path(module.__file__ or "").with_name(f"{module._FORMAT.name}.yaml")


def _schema_files() -> dict[str, Path]:
    installed = {name: _schema_file(module) for name, module in _installed().items()}
    return _schemas_in_package(BUILT_IN) | installed | {p.stem: p for p in reversed(_on_search_path())}
