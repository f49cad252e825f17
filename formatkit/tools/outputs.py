"""Keeps what a command writes from replacing files that the user did not ask it to."""

from __future__ import annotations

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import IO

from formatkit.errors import FormatError, option
from formatkit.runtime.files import sets
from formatkit.runtime.storage import replace
from formatkit.tools import registry


@contextmanager
def guarded(path: str, overwrite: bool, module: ModuleType | None = None) -> Iterator[None]:
    """Without `overwrite`, no file is replaced or removed. The name of a set of `module` counts as taken."""
    token = replace.may_replace.set(overwrite)
    try:
        if not overwrite and (taken := _taken(path, module)):
            raise FileExistsError(errno.EEXIST, "It exists", taken)
        yield
    except FileExistsError as error:
        raise FileExistsError(
            errno.EEXIST, f"It exists; pass {option('overwrite', True)} to replace it", error.filename
        ) from None
    finally:
        replace.may_replace.reset(token)


def write_whole(path: str, write: Callable[[IO[bytes], str], None]) -> None:
    """Write a file so that a failure leaves the old one. `write` gets the new file, and its name for now."""

    def fill(descriptor: int, temporary: str) -> None:
        with os.fdopen(descriptor, "r+b", closefd=False) as stream:
            write(stream, temporary)

    replace.replace_files({path: fill})


def _taken(path: str, module: ModuleType | None) -> str | None:
    if os.path.lexists(path):
        return path
    if parts := module and registry.format_of(module).parts:
        with suppress(FileNotFoundError, FormatError):
            first = str(sets.locate(parts, path).first)
            numbered = sets.split_name(parts, first)
            return None if numbered and numbered[1] > 1 else first  # A later number alone is a neighbour.
    return None
