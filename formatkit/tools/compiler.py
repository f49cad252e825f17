"""Compiles schema files into a folder, or says what in the folder is out of date."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from formatkit.emit import package, page
from formatkit.errors import SchemaError
from formatkit.schema.model import Format
from formatkit.tools import registry

Outputs = dict[Path, str | None]
"""The text that each file should have; None if it should not be there."""

_PARENT = f'{package.MARK}.\n"""One package for each format."""\n'


def load_all(paths: Iterable[Path]) -> list[Format]:
    """The models of these files, and of those in these folders. One error reports the mistakes of all."""
    models: dict[str, tuple[Path, Format]] = {}
    errors: dict[str, SchemaError] = {}
    for given in paths:
        files = registry.schemas_in(given) if given.is_dir() else [given]
        if not files:
            raise SchemaError(f"{given}: this folder holds no .yaml file", str(given))
        for path in files:
            try:
                model = registry.load_model(path)
                other, _ = models.setdefault(model.name, (path, model))
                if not other.samefile(path):
                    raise SchemaError(
                        f"{path}:1:1: error: {other} is the format '{model.name}' too", str(path)
                    )
            except SchemaError as error:
                errors[str(error)] = error
    if first := next(iter(errors.values()), None):
        raise SchemaError("\n\n".join(errors), first.file, first.line, first.column)
    return [model for _, model in models.values()]


def packages(models: Iterable[Format], folder: Path) -> Outputs:
    outputs: Outputs = {}
    # A folder that holds someone's own files is theirs, and does not become a package.
    if not folder.exists() or not any(folder.iterdir()) or _is_generated(folder / "__init__.py"):
        outputs |= {folder / "__init__.py": _PARENT, folder / "py.typed": ""}
    for model in models:
        home = folder / model.name
        if _is_generated(home / "__init__.py"):
            outputs |= dict.fromkeys(path for path in home.rglob("*.py") if _is_generated(path))
        elif home.exists() and (home.is_file() or any(home.iterdir())):
            raise FileExistsError(
                f"{home} was not made by formatkit, and is left as it is. Choose another folder."
            )
        outputs |= {home / name: text for name, text in package.files_of(model).items()}
    return outputs


def pages(models: Iterable[Format], folder: Path, module_folder: Path) -> Outputs:
    outputs: Outputs = {}
    for model in models:
        path = folder / f"{model.name}.md"
        if path.exists() and not _is_generated(path, page.MARK):
            raise FileExistsError(
                f"{path} was not made by formatkit, and is left as it is. Choose another folder."
            )
        outputs[path] = page.page_of(model, module_folder.resolve().name)
    return outputs


def orphans(models: Iterable[Format], folder: Path | None, docs: Path | None) -> dict[Path, list[Path]]:
    """The generated packages and pages that none of the models makes, each with its generated files."""
    names = {model.name for model in models}
    homes = (path.parent for path in sorted(folder.glob("*/__init__.py"))) if folder else ()
    found = {
        home: _generated_in(home)
        for home in homes
        if home.name not in names and _is_generated(home / "__init__.py") and not (home / "py.typed").exists()
    }
    for path in sorted(docs.glob("*.md")) if docs else ():
        if path.stem not in names and _is_generated(path, page.MARK):
            found[path] = [path]
    return found


def _generated_in(home: Path) -> list[Path]:
    names = [home.name]
    with suppress(SchemaError, OSError):
        names = [name for name, _ in registry.load_model(home / f"{home.name}.yaml").sources]
    code = [path for path in home.rglob("*.py") if _is_generated(path)]
    cached = [each for path in code for each in home.glob(f"__pycache__/{path.stem}.*.pyc")]
    return [*code, *cached, *(home / f"{name}.yaml" for name in names)]


def stale(outputs: Outputs) -> list[Path]:
    return [path for path, text in outputs.items() if _text_of(path) != text]


def write(outputs: Outputs) -> None:
    for path in stale(outputs):
        if (text := outputs[path]) is None:
            path.unlink()
            for folder in (path.parent / "__pycache__", path.parent) if path.suffix != ".md" else ():
                with suppress(OSError):  # It goes only with its last file.
                    folder.rmdir()
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8", newline="\n")


def _text_of(path: Path) -> str | None:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else None


def _is_generated(path: Path, mark: str = package.MARK) -> bool:
    return (_text_of(path) or "").startswith(mark)
