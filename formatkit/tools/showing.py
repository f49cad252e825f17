"""Where a page or a picture of a file goes: never over that file, and over another only when asked."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO

from formatkit.tools import outputs


@contextmanager
def output(path: str, overwrite: bool, inputs: Sequence[str]) -> Iterator[Callable[[bytes], object]]:
    """Refuses a bad name before any work, and gives the function that writes. `-` is standard output."""
    if path == "-":
        yield sys.stdout.buffer.write
        return
    if os.path.exists(path) and any(os.path.exists(name) and os.path.samefile(name, path) for name in inputs):
        raise FileExistsError(
            errno.EEXIST, "It is the file to show; choose another name for the output", path
        )

    def write(raw: bytes) -> None:
        def fill(stream: IO[bytes], temporary: str) -> None:
            stream.write(raw)

        outputs.write_whole(path, fill)

    with outputs.guarded(path, overwrite):
        yield write
