"""Puts new files in the place of old ones, all of them or none."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

Writer = Callable[[int, str], None]
"""Fills a new, empty file, given its descriptor and its path."""


def replace_files(writers: Mapping[str, Writer], stale: Sequence[str] = ()) -> None:
    """Write each file beside its target, then rename them all and remove the `stale` ones.

    The first target is the one that makes a set readable, so it leaves first and arrives last.
    """
    targets = [os.path.realpath(target) for target in writers]
    old = [path for path in (*targets, *stale) if os.path.lexists(path)]
    for path in old:
        _require_replaceable(path)
    token = os.urandom(4).hex()
    new = {target: _beside(target, token, k, "new") for k, target in enumerate(targets)}
    kept = {path: _beside(path, token, k, "old") for k, path in enumerate(old)}
    try:
        for (name, writer), target in zip(writers.items(), targets, strict=True):
            _write(writer, new[target], name, target, flush=bool(old))
        if len(targets) == 1 and not stale:
            os.replace(new[targets[0]], targets[0])
        else:
            _swap(new, kept)
    finally:
        _remove(list(new.values()))
    if old:
        _flush_folder(os.path.dirname(targets[0]))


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
        descriptor = os.open(
            temporary, os.O_RDWR | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o666
        )
        try:
            writer(descriptor, temporary)
            if os.path.exists(target):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            if flush:
                os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno and error.filename in (None, temporary):
            error.filename = name
        raise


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
