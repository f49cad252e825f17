"""The type of a file whose format is not known until it is opened. Only type checkers import this."""

from __future__ import annotations

from typing import Any

from formatkit.runtime.files.views import File


class AnyFile(File):
    """The methods of every file, with their types, and fields of any name."""

    def __getattr__(self, name: str) -> Any: ...

    def __setattr__(self, name: str, value: object) -> None: ...

    def __delattr__(self, name: str) -> None: ...
