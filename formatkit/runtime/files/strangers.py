"""Recognises files that no schema describes, to say what they are instead of where they stop fitting."""

from __future__ import annotations

import os
from collections.abc import Iterable

from formatkit.errors import FormatError
from formatkit.runtime.storage.sources import Source
from formatkit.tuples import NamedTuple

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"

_PACKED = {
    b"\x1f\x8b\x08": ("gzip", "gunzip"),
    b"BZh": ("bzip2", "bunzip2"),
    b"\xfd7zXZ\0": ("xz", "unxz"),
    b"\x28\xb5\x2f\xfd": ("zstd", "unzstd"),
    b"PK\x03\x04": ("zip", "unzip"),
}


class LookAlike(NamedTuple):
    """A kind of file that people mistake for a format, known by its first bytes or its name."""

    advice: str
    starts: tuple[bytes, ...] = ()
    name: str = ""


def recognise(source: Source, look_alikes: Iterable[LookAlike]) -> FormatError | None:
    """The error for a file that did not fit, if it is of a kind that can be named."""
    import fnmatch

    def error(problem: str, advice: str) -> FormatError:
        return FormatError(problem, file=source.name, advice=advice)

    start = source.peek(0, 512)
    if not start:
        return error("the file is empty", "The run or the copy that should have filled it probably failed.")
    if start.startswith(b"version https://git-lfs"):
        return error("this is a Git LFS pointer, not the data", "Run `git lfs pull` in its repository.")
    for magic, (kind, tool) in _PACKED.items():
        if start.startswith(magic):
            return error(f"the file is compressed with {kind}", f"Run `{tool}` on it and open the result.")
    text = _is_text(start)
    problem = "this is a text file, not binary data" if text else "this is another kind of file"
    for advice, starts, name in look_alikes:
        if start.startswith(starts) or (
            text and name and fnmatch.fnmatch(os.path.basename(source.name), name)
        ):
            return error(problem, advice)
    return error(problem, "If it is a table, read it with numpy.loadtxt.") if text else None


def _is_text(start: bytes) -> bool:
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = start.decode("utf-16", "replace")
    else:
        text = start.decode("utf-8-sig", "replace")
    odd = sum(character == "\ufffd" for character in text)
    return odd <= len(text) // 10 and "".join(text.split()).isprintable()
