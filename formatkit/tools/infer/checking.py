"""Tries a draft on its samples, with the reader that a user would get."""

from __future__ import annotations

import re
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

    def check(self, paths: Sequence[str], byte_order: str | None = None) -> None:
        """Without markers, a file may fit in both byte orders. The draft is then held to `byte_order`."""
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
        self.faults = {path: fault for path in paths if (fault := _fault(module, path, {}))}
        if byte_order and self.faults:
            ordered = {path: _fault(module, path, {"byte_order": byte_order}) for path in self.faults}
            self.faults = {path: fault for path, fault in ordered.items() if fault}
            if len(self.faults) < len(ordered):
                line = (
                    f"byte_order: [{byte_order}]  # guess: the other order fits too, but gives odder values"
                )
                self.text = re.sub(
                    r"(?m)^framing: none\n(byte_order: big\n)?", f"framing: none\n{line}\n", self.text
                )
                self.check(paths)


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
