"""Collects `*.cases.yaml`, case files in a `cases` folder, and schemas in a `schemas` folder.

pytest loads this in every project of the environment, so it imports nothing heavy until a file is ours.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest

from formatkit.errors import FormatError, SchemaError

_SIGNS = {
    "cases": (rb"^[-\s]+file:", rb"^[-\s]+(expect|error):"),
    "schemas": (rb"^format:", rb"^(framing|extends):"),
}


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix not in (".yaml", ".yml"):
        return None
    if not (
        file_path.stem.endswith(".cases")
        or parent.session.isinitpath(file_path)
        or file_path.parent.name in _SIGNS
    ):
        return None
    text = file_path.read_bytes().replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    ours = any(all(re.search(sign, text, re.MULTILINE) for sign in signs) for signs in _SIGNS.values())
    return (
        _Conformance.from_parent(parent, path=file_path)
        if ours or file_path.stem.endswith(".cases")
        else None
    )


class _Conformance(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        from formatkit.tools.conform.suite import checks_in

        try:
            checks = checks_in(self.path)
        except SchemaError as error:
            raise self.CollectError(str(error)) from None
        for check in checks:
            yield _Check.from_parent(self, name=check.name, line=check.line, run=check.run)


class _Check(pytest.Item):
    def __init__(self, *, line: int, run: Callable[[], None], **node: Any) -> None:
        super().__init__(**node)
        self._line, self._run = line, run

    def runtest(self) -> None:
        self._run()

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, AssertionError | FormatError | SchemaError | OSError) and str(
            excinfo.value
        ):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self._line - 1, self.name
