"""Collects `*.cases.yaml`, case files in a `cases` folder, and schemas in a `schemas` folder.

pytest loads this in every project of the environment, so it imports nothing heavy until a file is ours.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from formatkit.errors import FormatError, SchemaError
from formatkit.tools.conform.kinds import is_surely_ours

if TYPE_CHECKING:
    from _pytest._code.code import TerminalRepr, TracebackStyle

_FOLDERS = ("cases", "schemas")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix not in (".yaml", ".yml"):
        return None
    asked_for = file_path.stem.endswith(".cases") or parent.session.isinitpath(file_path)
    if (asked_for or file_path.parent.name in _FOLDERS) and is_surely_ours(file_path):
        return _Conformance.from_parent(parent, path=file_path)
    return None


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
    def __init__(self, *, name: str, parent: pytest.Collector, line: int, run: Callable[[], None]) -> None:
        super().__init__(name, parent)
        self._line, self._run = line, run

    def runtest(self) -> None:
        self._run()

    def repr_failure(
        self, excinfo: pytest.ExceptionInfo[BaseException], style: TracebackStyle | None = None
    ) -> str | TerminalRepr:
        if isinstance(excinfo.value, AssertionError | FormatError | SchemaError | OSError) and str(
            excinfo.value
        ):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self._line - 1, self.name
