"""Opens a source with h5py, and gives each of the library's failures its true cause."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING

from formatkit.errors import FormatError
from formatkit.runtime.files.strangers import HDF5_SIGNATURE
from formatkit.runtime.storage.sources import Source, StreamSource

if TYPE_CHECKING:
    import h5py

DAMAGE = "The file is damaged or cut short: copy it again."
_OF_THIS_CONTAINER = (2, True, 0)
OF_ANOTHER_KIND = (2, True, -1)
"""The progress of a failure on a sound HDF5 file, which any damage outranks."""
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, 524)  # The last is Lustre's and DVS's.


def require_signature(source: Source) -> None:
    """The signature is at byte 0, or after a user block of 512 bytes or twice that and so on."""
    offsets = (0, *(1 << power for power in range(9, min(source.size.bit_length(), 21))))
    if not any(source.peek(offset, 8) == HDF5_SIGNATURE for offset in offsets):
        error = FormatError("it has no HDF5 signature", file=source.name, offset=0)
        error.progress = (0, False, -1)
        raise error


@contextmanager
def opened(source: Source) -> Iterator[h5py.File]:
    """The source as an h5py file. Whatever the library raises becomes a FormatError."""
    source.verify()
    try:
        # h5py seeks and then reads, so no other thread may move a stream in between.
        with source.lock if isinstance(source, StreamSource) else nullcontext(), _open(source) as file:
            yield file
        source.verify()
    except FormatError as error:
        error.progress = error.progress or _OF_THIS_CONTAINER
        raise
    except (OSError, RuntimeError, KeyError, ValueError, TypeError, OverflowError) as failure:
        source.verify()
        problem, advice = _cause(failure)
        refusal = FormatError(problem, file=source.name, advice=advice)
        refusal.progress = _OF_THIS_CONTAINER
        raise refusal from None


def lacking_filters(dataset: h5py.Dataset) -> list[str]:
    """The filters that a dataset needs and the library has not, even with hdf5plugin's."""
    import h5py

    plist = dataset.id.get_create_plist()
    filters = [plist.get_filter(k) for k in range(plist.get_nfilters())]
    if not all(h5py.h5z.filter_avail(number) for number, *_ in filters):
        with suppress(ImportError):
            __import__("hdf5plugin")  # It registers its filters.
    return [
        f"{number} ({name.decode(errors='replace').partition(';')[0]})" if name else str(number)
        for number, _, _, name in filters
        if not h5py.h5z.filter_avail(number)
    ]


def _open(source: Source) -> h5py.File:
    import h5py

    if isinstance(source, StreamSource):
        return h5py.File(source.stream, "r")
    try:
        return h5py.File(source.path, "r")
    except OSError as failure:
        if failure.errno not in _NO_LOCKS:
            raise
        return h5py.File(source.path, "r", locking=False)


def _cause(failure: Exception) -> tuple[str, str]:
    text = str(failure)
    if isinstance(failure, BlockingIOError) or "unable to lock" in text:
        advice = "Wait until that program closes it. To read it even so, set HDF5_USE_FILE_LOCKING=FALSE."
        return "another program has it open for writing, and has locked it", advice
    if "already open for write" in text:
        advice = "Wait until that program closes it. If it was killed, clear the mark with `h5clear -s`."
        return "it is marked as open for writing by another program", advice
    if isinstance(failure, OSError) and failure.errno in (
        errno.EACCES,
        errno.EMFILE,
        errno.EIO,
        errno.ESTALE,
    ):
        return f"the system cannot read it: {os.strerror(failure.errno)}", ""
    if isinstance(failure, TypeError) and ("data type" in text or "NumPy equivalent" in text):
        return f"it holds a type that h5py has no NumPy type for: {text}", "Look at it with h5dump."
    return f"HDF5 cannot read it: {text}", DAMAGE
