"""Puts new files in the place of old ones, all of them or none."""

from __future__ import annotations

import errno
import os
import signal
import stat
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from types import FrameType

from formatkit.errors import warn
from formatkit.runtime.storage.sources import path_of

Writer = Callable[[int, str], None]
"""Fills a new, empty file, given its descriptor and its path."""

may_replace: ContextVar[bool] = ContextVar("may_replace", default=True)
"""False while files that exist must stay: a target that exists is refused, and stale files are left."""

_ENDINGS = ("SIGTERM", "SIGHUP", "SIGXCPU")
"""What batch systems and closing terminals end a process with."""


def replace_files(writers: Mapping[str, Writer], stale: Sequence[str] = ()) -> None:
    """Write each file beside its target, then rename them all and remove the `stale` ones.

    The first target is the one that makes a set readable, so it leaves first and arrives last.
    """
    if not may_replace.get():
        stale = ()
        for name in writers:
            if os.path.lexists(path_of(name)):
                raise FileExistsError(errno.EEXIST, "It exists", name)
    targets = [os.path.realpath(path_of(target)) for target in writers]
    old = [path for path in (*targets, *map(path_of, stale)) if os.path.lexists(path)]
    for path in old:
        _require_replaceable(path)
    token = os.urandom(4).hex()
    new = {target: _beside(target, token, k, "new") for k, target in enumerate(targets)}
    kept = {path: _beside(path, token, k, "old") for k, path in enumerate(old)}
    with _cleaning_up_before_the_end():
        try:
            for (name, writer), target in zip(writers.items(), targets, strict=True):
                _write(writer, new[target], name, target, flush=bool(old))
            if len(targets) == 1 and not stale:
                os.replace(new[targets[0]], targets[0])
            else:
                _swap(new, kept)
        except BaseException:
            _remove(list(new.values()))
            raise
    if old:
        _flush_folder(os.path.dirname(targets[0]))


@contextmanager
def _cleaning_up_before_the_end() -> Iterator[None]:
    """A signal that would end the process at once unwinds the block as Ctrl-C does, and ends it then."""
    process, received, taken = os.getpid(), list[int](), list[int]()

    def end(number: int) -> None:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    def unwind(number: int, _: FrameType | None) -> None:
        if os.getpid() != process:
            end(number)
        received.append(number)
        if len(received) == 1:
            raise KeyboardInterrupt

    try:
        with suppress(ValueError):  # Only the main thread can take signals.
            for number in (getattr(signal, name) for name in _ENDINGS if hasattr(signal, name)):
                if signal.getsignal(number) == signal.SIG_DFL:
                    signal.signal(number, unwind)
                    taken.append(number)
        yield
    finally:
        try:
            for number in taken:
                signal.signal(number, signal.SIG_DFL)
        finally:
            if received:
                end(received[0])


def _swap(new: Mapping[str, str], kept: Mapping[str, str]) -> None:
    try:
        for path, aside in kept.items():
            os.rename(path, aside)
        for target, temporary in reversed(list(new.items())):
            os.rename(temporary, target)
    except BaseException:
        # What is on disk says how far it got, wherever an interrupt fell.
        _remove([target for target, temporary in new.items() if not os.path.lexists(temporary)])
        for path, aside in reversed(list(kept.items())):
            if os.path.lexists(aside):
                os.rename(aside, path)
        raise
    try:
        _remove(list(kept.values()))
    except KeyboardInterrupt:
        _remove(list(kept.values()))
        raise


def _write(writer: Writer, temporary: str, name: str, target: str, *, flush: bool) -> None:
    try:
        # What replaces a private file is private from its first byte.
        mode = 0o600 if os.path.exists(target) else 0o666
        descriptor = os.open(temporary, os.O_RDWR | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), mode)
        try:
            writer(descriptor, temporary)
            if os.path.exists(target):
                _inherit(temporary, target, name)
            if flush:
                os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno and error.filename in (None, temporary):
            error.filename = name
        raise


def _inherit(new: str, old: str, name: str) -> None:
    """Give the new file the old one's owner, group, mode, access lists and other extended attributes."""
    was, now = os.stat(old), os.stat(new)
    mode = stat.S_IMODE(was.st_mode)
    if was.st_gid != now.st_gid:
        try:
            os.chown(new, -1, was.st_gid)
        except OSError:
            # The rights of the old group must not pass to another.
            mode &= ~(stat.S_ISGID | stat.S_IRWXG) | (mode & stat.S_IRWXO) << 3
            warn(f"{name} now belongs to group {now.st_gid}: you may not give a file to group {was.st_gid}.")
    for attribute in _attributes(new):  # The folder's default access list, which the old file may lack.
        with suppress(OSError):
            os.removexattr(new, attribute)
    for attribute in _attributes(old):
        with suppress(OSError):
            os.setxattr(new, attribute, os.getxattr(old, attribute))
    if was.st_uid != now.st_uid:
        with suppress(OSError):  # Only root can give a file away.
            os.chown(new, was.st_uid, -1)
    os.chmod(new, mode)


def _attributes(path: str) -> list[str]:
    """The extended attributes that say who may use a file or what it is, not how it is stored."""
    try:
        names = os.listxattr(path) if hasattr(os, "listxattr") else []
    except OSError:
        return []
    return [name for name in names if name.startswith("user.") or name.endswith(("acl", "acl_access"))]


def _require_replaceable(path: str) -> None:
    if os.path.isdir(path):
        raise IsADirectoryError(errno.EISDIR, "This is a folder; name a file in it", path)
    if os.path.exists(path) and not os.path.isfile(path):
        raise OSError(errno.EINVAL, "This is a device or a pipe, and only a plain file can be written", path)
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only", path)


def _beside(path: str, token: str, number: int, suffix: str) -> str:
    folder, name = os.path.split(path)
    return os.path.join(folder, f".{name[:48]}.{token}-{number}.{suffix}")


def _remove(paths: Sequence[str]) -> None:
    for path in paths:
        with suppress(FileNotFoundError, NotADirectoryError):
            os.unlink(path)


def _flush_folder(folder: str) -> None:
    """Make the renames durable. Windows and some file systems cannot, and the files are whole anyway."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
