"""Finds formats: on the search path, from installed packages, and built in, in that order of precedence."""

from __future__ import annotations

import importlib
import importlib.machinery
import importlib.util
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from types import ModuleType
from typing import TYPE_CHECKING, Any

from formatkit.errors import SchemaError, did_you_mean, warn
from formatkit.runtime.files.detection import Candidate, detect
from formatkit.runtime.files.formats import Format as Reader
from formatkit.runtime.files.probes import Outline
from formatkit.runtime.files.views import File, opened_of
from formatkit.runtime.storage.sources import Openable, Target, path_of
from formatkit.tuples import NamedTuple

if TYPE_CHECKING:
    from pathlib import Path

    from formatkit.schema.model import Format

SEARCH_PATH = "FORMATKIT_PATH"
ENTRY_POINTS = "formatkit.formats"
BUILT_IN = "formatkit_formats"

_models: dict[str, Format] = {}
_compiled: dict[tuple[tuple[str, str], ...], ModuleType] = {}


class _Package(NamedTuple):
    """A generated package, not yet imported. `point` is the entry point that brought it, if one did."""

    name: str
    folder: str
    point: str = ""

    def load(self) -> ModuleType | None:
        try:
            return importlib.import_module(self.name)
        except Exception as error:  # Another package's fault must not stop all reading.
            if not self.point:
                raise
            _leave_out(self.point, repr(error))
            return None


def open_file(path: Openable, format: str | None, schema: Target | None, options: dict[str, Any]) -> File:
    if reader := chosen(format, schema):
        file: File = reader.open(path, **options)
        return file
    return detect(path, candidates(), {name: value for name, value in options.items() if value is not None})


def chosen(format: str | None, schema: Target | None) -> Reader[Any] | None:
    """The format that the caller named, if any."""
    if format is not None and schema is not None:
        raise TypeError("give either a format or a schema, not both")
    if format is None and schema is None:
        return None
    return format_of(named(format) if schema is None else compiled(schema))


def candidates() -> list[Candidate]:
    """Every format, for detection. None is imported yet."""
    return [
        Candidate(partial(_reader, each), _outline(each.folder), built_in=not each.point)
        if isinstance(each, _Package)
        else Candidate(partial(_reader, each))
        for each in _everything().values()
    ]


def known() -> dict[str, ModuleType]:
    """Every format's module, by name. A user's format that is broken is left out, with a warning."""
    return {name: module for name, each in _everything().items() if (module := _module(each))}


def named(name: str | None) -> ModuleType:
    for path in _on_search_path():
        if path.stem == name:
            return compiled(path)
    found = _everything()
    if name in found and (module := _module(found[name])):
        return module
    others = [each for each in found if each != name]
    hint = did_you_mean(str(name), others) or f"The formats are: {', '.join(others)}."
    raise ValueError(f"there is no format '{name}'. {hint}")


def format_of(module: ModuleType) -> Reader[Any]:
    """What a generated package hands to the runtime."""
    reader: Reader[Any] = module._FORMAT
    return reader


def module_of(file: File) -> ModuleType:
    return importlib.import_module(opened_of(file).format.package)


def load_model(path: Target) -> Format:
    from formatkit import schema

    return schema.load(_path(path_of(path)), _schema_files)


def model_of(module: ModuleType) -> Format:
    """The model that a format's module was made from. A package on disk keeps its schema beside it."""
    if module.__name__ not in _models:
        _models[module.__name__] = load_model(_schema_file(module))
    return _models[module.__name__]


def compiled(path: Target) -> ModuleType:
    return module_for(load_model(path))


def module_for(model: Format) -> ModuleType:
    import hashlib

    from formatkit.emit.package import files_of
    from formatkit.runtime.files import modules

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
    for entry in (_path(path_of(text)) for text in os.environ.get(SEARCH_PATH, "").split(os.pathsep) if text):
        if not entry.exists():
            warn(f"{entry} is on {SEARCH_PATH}, but does not exist.")
        found += schemas_in(entry) if entry.is_dir() else [entry] if entry.exists() else []
    return found


def _everything() -> dict[str, _Package | ModuleType]:
    found: dict[str, _Package | ModuleType] = {**_packages_in(BUILT_IN), **_installed()}
    for path in reversed(_on_search_path()):
        try:
            module = compiled(path)
            found[format_of(module).name] = module
        except SchemaError as error:
            warn(f"{path} is on {SEARCH_PATH}, but is left out: {str(error).splitlines()[0]}")
    return found


def _module(each: _Package | ModuleType) -> ModuleType | None:
    return each.load() if isinstance(each, _Package) else each


def _reader(each: _Package | ModuleType) -> Reader[Any] | None:
    module = _module(each)
    return None if module is None else format_of(module)


@cache
def _outline(folder: str) -> Outline | None:
    """Run by its path, which leaves the package unimported. One that 0.1 generated has none."""
    loader, names = (
        importlib.machinery.SourceFileLoader("_outline", f"{folder}/_outline.py"),
        dict[str, Any](),
    )
    try:
        exec(loader.get_code(loader.name) or "", names)
    except Exception:  # The package is then tried, and says what is wrong with it.
        return None
    return names.get("OUTLINE")


@cache
def _installed() -> dict[str, _Package]:
    """An entry point names a generated package, or a package of several."""
    if not _may_have_entry_points():
        return {}
    from importlib.metadata import entry_points

    found: dict[str, _Package] = {}
    for point in entry_points(group=ENTRY_POINTS):
        try:
            folder = next(_folders(point.module), "")
            if outline := _outline(folder):
                packages = {outline.name: _Package(point.module, folder)}
            elif hasattr(module := importlib.import_module(point.module), "_FORMAT"):
                packages = {format_of(module).name: _Package(point.module, folder)}
            else:
                packages = _packages_in(point.module)
            found |= {name: package._replace(point=point.name) for name, package in packages.items()}
        except Exception as error:
            _leave_out(point.name, repr(error))
    return found


@cache
def _leave_out(point: str, error: str) -> None:
    warn(f"the formats of the entry point '{point}' are left out: {error}")


def _may_have_entry_points() -> bool:
    """A quick look, since importing importlib.metadata and asking it take half as long as importing NumPy."""
    if any(
        hasattr(f, "find_distributions") for f in sys.meta_path if f is not importlib.machinery.PathFinder
    ):
        return True
    for folder in map(str, sys.path):
        if folder.endswith(".egg") or os.path.isfile(folder):
            return True
        # The name of every folder of metadata has a hyphen, and that of no package does.
        paths = (f"{folder or '.'}/{name}/entry_points.txt" for name in _listed(folder or ".") if "-" in name)
        for path in (path for path in paths if os.access(path, os.R_OK)):
            with suppress(OSError), open(path, "rb", buffering=0) as file:
                if ENTRY_POINTS.encode() in file.read():
                    return True
    return False


def _packages_in(parent: str) -> dict[str, _Package]:
    """Found without importing, so that compiling works while generated code is stale."""
    return {
        name: _Package(f"{parent}.{name}", os.path.join(folder, name))
        for folder in _folders(parent)
        for name in sorted(_listed(folder))
        if os.path.isfile(os.path.join(folder, name, f"{name}.yaml"))
    }


def _folders(package: str) -> Iterator[str]:
    spec = importlib.util.find_spec(package)
    return iter((spec and spec.submodule_search_locations) or ())


def _listed(folder: str) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []


def _path(text: str) -> Path:
    from pathlib import Path  # It takes longer to import than a format does, and detection needs none.

    return Path(text)


def _schema_file(module: ModuleType) -> Path:
    return _path(module.__file__ or "").with_name(f"{format_of(module).name}.yaml")


def _schema_files() -> dict[str, Path]:
    packages = {**_packages_in(BUILT_IN), **_installed()}
    found = {name: _path(package.folder) / f"{name}.yaml" for name, package in packages.items()}
    return found | {path.stem: path for path in reversed(_on_search_path())}
