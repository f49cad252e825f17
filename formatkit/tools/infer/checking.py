"""Tries a draft on its samples, with the reader that a user would get."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

import formatkit
from formatkit.errors import FormatError, FormatWarning
from formatkit.runtime.files.views import opened_of


@dataclass
class Draft:
    """`faults` has where the schema stops in each sample that it does not read to the last byte."""

    text: str
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)

    def check(self, paths: Sequence[str], options: Mapping[str, str] | None = None) -> None:
        """`options` are what the draft takes a file to be, where the reader cannot tell."""
        with tempfile.TemporaryDirectory() as folder:
            (schema := Path(folder, "draft.yaml")).write_text(self.text, encoding="utf-8")
            try:
                module = formatkit.compile(schema)
            except formatkit.SchemaError as error:
                problem = str(error).splitlines()[0].partition("error: ")[2]
                self.faults = dict.fromkeys(
                    paths[:1], f"line {error.line} of the draft needs an edit: {problem}"
                )
                return
        for path in paths:
            fault = _fault(module, path, {})
            if fault and options and not (remaining := _fault(module, path, options)):
                said = ", ".join(f"{key}={value!r}" for key, value in options.items())
                self.warnings.append(
                    f"{path} reads only with {said}, since the draft fits it in other ways too"
                )
            elif fault:
                self.faults[path] = remaining if options else fault


def _fault(module: ModuleType, path: str, options: Mapping[str, str]) -> str:
    try:
        with (
            warnings.catch_warnings(action="ignore", category=FormatWarning),
            module.open(path, **options) as file,
        ):
            left = opened_of(file).leftovers()
    except FormatError as error:
        error.advice = ""  # It is the draft that is in doubt, and not the file.
        return str(error)
    return (
        f"{path}: {left[0]} comes after the last entry" + f", and {len(left) - 1} more" * (len(left) > 1)
        if left
        else ""
    )
