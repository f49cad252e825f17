"""Bytes by position, from a path or a file object, with a guard against files that change."""

from __future__ import annotations

import _thread
import errno
import io
import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from typing import IO, Any, TypeAlias, cast

from formatkit.errors import FormatError

Target: TypeAlias = "str | os.PathLike[str]"
Openable: TypeAlias = "str | os.PathLike[str] | IO[bytes] | io.IOBase"

READ_FLAGS = os.O_RDONLY | getattr(os, "O_BINARY", 0) | getattr(os, "O_NONBLOCK", 0)
_LOOK_AHEAD = 128  # Covers a trailing marker, a label and the next leading marker in one call.
_LARGEST_CALL = 1 << 30
_LONG_READ = 6 << 20
_POSITION_LOCK = _thread.allocate_lock()


def path_of(target: Target) -> str:
    """A path as text, with `~` for the home folder, unless something here really has that name."""
    path = os.fsdecode(target)
    if path.startswith("~") and not os.path.lexists(path.partition(os.sep)[0]):
        return os.path.expanduser(path)
    return path


class Source:
    """What every source of bytes can do."""

    name: str
    size: int
    path: str | None = None
    identity: tuple[int, ...] = ()
    """What differs for any other file, and for this one once it is changed. Empty if nothing tells."""
    steady = True
    """False if the program can change the bytes unnoticed."""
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

    def read_ranges(self, buffer: memoryview, ranges: Iterable[tuple[int, int]]) -> None:
        """Fill `buffer` with the bytes at each (offset, length), end to end."""
        for offset, length in ranges:
            self.read_into(buffer[:length], offset)
            buffer = buffer[length:]

    def verify(self) -> None:
        """Raise unless the source is open, and its name still leads to what was opened."""
        self._require_open()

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
        self.name = path_of(path)
        self.path = os.path.abspath(self.name)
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
        self.identity = (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
        self._device, self._touched, self._access = status.st_dev, status.st_ctime_ns, _access(status)

    def read_into(self, buffer: memoryview, offset: int) -> None:
        self.read_ranges(buffer, ((offset, len(buffer)),))

    def read_ranges(self, buffer: memoryview, ranges: Iterable[tuple[int, int]]) -> None:
        descriptor, at = self._borrow() if len(buffer) < _LONG_READ else self._borrow_own(), 0
        read = getattr(os, "preadv", _seek_and_read)
        try:
            for offset, length in ranges:
                stop = at + length
                while at < stop:
                    end = stop if length < _LARGEST_CALL else min(stop, at + _LARGEST_CALL)
                    count = read(descriptor, [buffer[at:end]], offset)
                    if not count:
                        raise self.changed()
                    at, offset = at + count, offset + count
            self._verify(descriptor)
        finally:
            self._give_back(descriptor)

    def verify(self) -> None:
        self._require_open()
        if not self._is_unchanged(self._at_path()):
            raise self.changed()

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

    def hold(self) -> None:
        """Keep a descriptor until `release`, for many small reads in a row."""
        self._descriptor = self._borrow()

    def release(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        self._window = (0, b"")
        if descriptor is not None:
            os.close(descriptor)

    def _borrow(self) -> int:
        self._require_open()
        if self._descriptor is not None:
            return self._descriptor
        try:
            return os.open(self.path, READ_FLAGS)
        except FileNotFoundError:
            raise self.changed() from None

    def _borrow_own(self) -> int:
        """The system reads ahead for each descriptor, so threads that share one spoil each other's."""
        descriptor = self._borrow()
        if hasattr(os, "posix_fadvise"):
            with suppress(OSError):
                if descriptor == self._descriptor and self._is_unchanged(self._at_path()):
                    descriptor = os.open(self.path, READ_FLAGS)
                os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_SEQUENTIAL)
        return descriptor

    def _give_back(self, descriptor: int) -> None:
        if descriptor != self._descriptor:
            os.close(descriptor)

    def _verify(self, descriptor: int) -> None:
        status = os.fstat(descriptor)
        if not self._is_unchanged(status):
            # Renaming the file, or putting another in its place, leaves the one that is held open whole.
            named = self._at_path()
            moved = descriptor == self._descriptor and (named is None or named.st_ino != status.st_ino)
            if not moved or (status.st_size, status.st_mtime_ns) != self.identity[:2]:
                raise self.changed()

    def _is_unchanged(self, status: os.stat_result | None) -> bool:
        """A copy can be given the size and the time of writing, but not the time of the inode's change."""
        size, written, _, inode = self.identity
        if status is None or status.st_size != size or status.st_mtime_ns != written:
            return False
        if status.st_ctime_ns == self._touched:
            return status.st_ino == inode or status.st_dev != self._device  # Another machine's numbers.
        if status.st_ino != inode or _access(status) == self._access:
            # Another thread may have just accounted for this change.
            return status.st_ino == inode and status.st_ctime_ns == self._touched
        self._touched, self._access = status.st_ctime_ns, _access(status)
        return True

    def _at_path(self) -> os.stat_result | None:
        try:
            return os.stat(self.path)
        except (FileNotFoundError, NotADirectoryError):
            return None

    def __getstate__(self) -> dict[str, Any]:
        kept = ("name", "path", "size", "identity", "_device", "_touched", "_access")
        return {name: getattr(self, name) for name in kept}

    def __del__(self) -> None:
        self.release()


def _access(status: os.stat_result) -> tuple[int, ...]:
    """What chmod, chown and ln change. They move the inode's time and leave the bytes."""
    return status.st_mode, status.st_uid, status.st_gid, status.st_nlink


def _seek_and_read(descriptor: int, buffers: list[memoryview], offset: int) -> int:
    with _POSITION_LOCK, io.FileIO(descriptor, closefd=False) as file:
        file.seek(offset)
        return file.readinto(buffers[0]) or 0


class StreamSource(Source):
    """A seekable binary file object, read from its start. Its owner closes it."""

    def __init__(self, stream: IO[bytes]) -> None:
        name = getattr(stream, "name", None)
        self.name = name if isinstance(name, str) and name else f"<{type(stream).__name__}>"
        if isinstance(stream, io.TextIOBase) or not getattr(stream, "seekable", lambda: True)():
            raise FormatError(
                "a file object must be binary and seekable", file=self.name, advice="Open it with mode 'rb'."
            )
        self.stream = stream
        self.steady = not getattr(stream, "writable", lambda: True)()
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
    return StreamSource(cast("IO[bytes]", what))
