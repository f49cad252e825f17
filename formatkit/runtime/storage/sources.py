"""Bytes by position, from a path or a file object, with a guard against files that change."""

from __future__ import annotations

import _thread
import errno
import io
import os
import stat
from typing import IO, Any, TypeAlias

from formatkit.errors import FormatError

Target: TypeAlias = "str | os.PathLike[str]"
Openable: TypeAlias = "str | os.PathLike[str] | IO[bytes] | io.IOBase"

READ_FLAGS = os.O_RDONLY | getattr(os, "O_BINARY", 0) | getattr(os, "O_NONBLOCK", 0)
_LOOK_AHEAD = 128  # Covers a trailing marker, a label and the next leading marker in one call.
_LARGEST_CALL = 1 << 30


class Source:
    """What every source of bytes can do."""

    name: str
    size: int
    path: str | None = None
    identity: tuple[int, ...] = ()
    closed = False
    _window = (0, b"")

    def peek(self, offset: int, count: int) -> bytes:
        """A few bytes, as when walking markers. Fewer come back only at the end of the file."""
        start, held = self._window
        if offset < start or offset + count > start + len(held):
            buffer = bytearray(max(0, min(max(count, _LOOK_AHEAD), self.size - offset)))
            self.read_into(memoryview(buffer), offset)
            start, held = self._window = offset, bytes(buffer)
        return held[offset - start : offset - start + count]

    def read_into(self, buffer: memoryview, offset: int) -> None:
        """Fill all of `buffer`, or raise."""
        raise NotImplementedError

    def release(self) -> None:
        """Give the descriptor back; each later read borrows one."""

    def close(self) -> None:
        self.release()
        self.closed = True

    def _require_open(self) -> None:
        if self.closed:
            raise FormatError(
                "the file is closed", file=self.name, advice="Read what you need inside the `with` block."
            )

    def changed(self) -> FormatError:
        return FormatError(
            "the file was cut short, changed or replaced after it was opened",
            file=self.name,
            advice="Open it again once nothing is writing to it.",
        )


class PathSource(Source):
    """A file on disk. It pickles as its path and identity."""

    path: str
    _descriptor: int | None = None

    def __init__(self, path: Target) -> None:
        self.name = os.fspath(path)
        self.path = os.path.abspath(self.name)
        self._lock = _thread.allocate_lock()
        self._descriptor = os.open(self.name, READ_FLAGS)
        status = os.fstat(self._descriptor)
        if stat.S_ISDIR(status.st_mode):
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), self.name)
        if not stat.S_ISREG(status.st_mode):
            raise FormatError(
                "this is a pipe or a device, which cannot be read by position",
                file=self.name,
                advice="Save the data to a file first.",
            )
        self.size = status.st_size
        self.identity = (status.st_size, status.st_mtime_ns)

    def read_into(self, buffer: memoryview, offset: int) -> None:
        descriptor = self._borrow()
        try:
            while len(buffer):
                count = self._read_some(descriptor, buffer[:_LARGEST_CALL], offset)
                if not count:
                    raise self.changed()
                buffer, offset = buffer[count:], offset + count
            self._verify(descriptor)
        finally:
            self._give_back(descriptor)

    def map(self, offset: int, length: int) -> memoryview:
        """A read-only memory map of a range, which outlives `close`."""
        import mmap

        descriptor = self._borrow()
        try:
            self._verify(descriptor)
            slack = offset % mmap.ALLOCATIONGRANULARITY
            mapped = mmap.mmap(descriptor, length + slack, offset=offset - slack, access=mmap.ACCESS_READ)
            return memoryview(mapped)[slack:]
        finally:
            self._give_back(descriptor)

    def release(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        self._window = (0, b"")
        if descriptor is not None:
            os.close(descriptor)

    def _read_some(self, descriptor: int, buffer: memoryview, offset: int) -> int:
        if hasattr(os, "preadv"):
            return os.preadv(descriptor, [buffer], offset)
        with self._lock, io.FileIO(descriptor, closefd=False) as file:
            file.seek(offset)
            return file.readinto(buffer) or 0

    def _borrow(self) -> int:
        self._require_open()
        if self._descriptor is not None:
            return self._descriptor
        try:
            return os.open(self.path, READ_FLAGS)
        except FileNotFoundError:
            raise self.changed() from None

    def _give_back(self, descriptor: int) -> None:
        if descriptor != self._descriptor:
            os.close(descriptor)

    def _verify(self, descriptor: int) -> None:
        status = os.fstat(descriptor)
        if (status.st_size, status.st_mtime_ns) != self.identity:
            raise self.changed()

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "path": self.path, "size": self.size, "identity": self.identity}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=_thread.allocate_lock())

    def __del__(self) -> None:
        self.release()


class StreamSource(Source):
    """A seekable binary file object, read from its start. Its owner closes it."""

    def __init__(self, stream: Any) -> None:
        name = getattr(stream, "name", None)
        self.name = name if isinstance(name, str) and name else f"<{type(stream).__name__}>"
        if isinstance(stream, io.TextIOBase) or not getattr(stream, "seekable", lambda: True)():
            raise FormatError(
                "a file object must be binary and seekable", file=self.name, advice="Open it with mode 'rb'."
            )
        self.stream = stream
        self.lock = _thread.RLock()
        """Whoever moves the stream's position holds this."""
        stream.seek(0, os.SEEK_END)
        self.size = stream.tell()

    def read_into(self, buffer: memoryview, offset: int) -> None:
        self._require_open()
        with self.lock:
            self.stream.seek(offset)
            while len(buffer):
                piece = self.stream.read(min(len(buffer), 1 << 20))
                if not piece:
                    raise self.changed()
                buffer[: len(piece)] = piece
                buffer = buffer[len(piece) :]

    def __getstate__(self) -> None:
        raise TypeError(f"{self.name} is a file object, which cannot be pickled; open it by its path")


def open_source(what: Openable) -> Source:
    """The source for a path or a file object."""
    if isinstance(what, str | os.PathLike):
        return PathSource(what)
    if not hasattr(what, "seek"):
        raise TypeError(f"expected a path or a seekable binary file object, not {type(what).__name__}")
    return StreamSource(what)
