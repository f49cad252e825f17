"""Makes a lazy column of an HDF5 dataset, and sees to it that HDF5's fill value never passes for data."""

from __future__ import annotations

import math
import os
import sys
from functools import cached_property, partial
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.columns import Column, Joined, Origin, Runs, Sliceable
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.blocks.hdf5 import chunks
from formatkit.runtime.blocks.hdf5.library import DAMAGE, lacking_filters, opened
from formatkit.runtime.storage import threads
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import PathSource, Source

if TYPE_CHECKING:
    import h5py

_ELSEWHERE = "Open the files that hold the values, by their base name."
_CHUNKS_COUNTED_AT_ONCE = 512
"""Counting more takes reads all over the file, so it waits until the dataset is wanted."""
_LONGEST_CHAIN = 8
_SMALLEST_BAND = 256 << 10
"""Below this many bytes, the library's loop over chunks is the faster."""


class Dataset(Column):
    """A dataset that only the HDF5 library can read: chunked, compressed, or of a type that it converts."""

    def __init__(
        self, source: Source, dataset: h5py.Dataset, dtype: np.dtype[np.generic], shape: Shape
    ) -> None:
        self._source, self._path, self._stored_shape = source, dataset.name, dataset.shape
        self.dtype, self.shape, self._checked = dtype, shape, False

    def origin(self) -> Origin:
        return Origin((self._source,), ("dataset", self._path))

    def fill(self, out: Array, start: int) -> None:
        self.fill_runs(out, [(start, start + len(out))])

    def fill_runs(self, out: Array, runs: Runs) -> None:
        with opened(self._source) as file:
            dataset = _with_cache(file, self._path) if len(runs) > 1 else file[self._path]
            self._require_written(dataset)
            lacking = lacking_filters(dataset)
            try:
                for start, stop in runs:
                    self._read(dataset, out[: stop - start], start)
                    out = out[stop - start :]
            except OSError:
                if lacking:
                    raise _no_filter(self._source, self._path, lacking) from None
                raise

    def _require_written(self, dataset: h5py.Dataset) -> None:
        if not self._checked:
            require_written(self._source, dataset)
            self._checked = True

    def _read(self, dataset: h5py.Dataset, out: Array, start: int) -> None:
        import h5py

        if self.dtype.kind not in "iuf":
            out[...] = dataset[start : start + len(out)].reshape(out.shape)
            return
        shape = (len(out), *self._stored_shape[1:])
        direct = out.flags.c_contiguous and out.dtype == self.dtype
        target = out if direct else np.empty(out.shape, self.dtype)
        space = dataset.id.get_space()
        space.select_hyperslab((start, *[0] * (len(shape) - 1)), shape)
        dataset.id.read(h5py.h5s.create_simple(shape), space, target.reshape(shape))
        if not direct:
            out[...] = target


class Compressed(Dataset):
    """A dataset of numbers in large filtered chunks. It is read in bands, each one chunk deep."""

    def __init__(
        self, source: Source, dataset: h5py.Dataset, dtype: np.dtype[np.generic], shape: Shape
    ) -> None:
        super().__init__(source, dataset, dtype, shape)
        self._chunk, self._disk = dataset.chunks, _plain_type(dataset, dtype)
        self._filters, self._token = _filters_of(dataset), os.urandom(16)

    def fill_runs(self, out: Array, runs: Runs) -> None:
        self._source.verify()
        depth = self._chunk[0]
        for start, stop in runs:
            for first in range(start - start % depth, stop, depth):
                low, high = max(start, first), min(stop, first + depth)
                size, wanted = (rows * self.row_bytes for rows in (min(depth, len(self) - first), high - low))
                band = chunks.BANDS.take((self._token, first), size, wanted, partial(self._band, first))
                out[: high - low] = band[low - first : high - first]
                out = out[high - low :]

    def _fill_in_parallel(self, out: Array, start: int) -> None:
        """Each thread takes whole bands, so that none waits for another's."""
        step = self._chunk[0]
        edges = [0, *range(step - start % step, len(out), step), len(out)]
        threads.run(
            lambda k: self.fill(out[edges[k] : edges[k + 1]], start + edges[k]),
            range(len(edges) - 1),
            out.nbytes,
        )

    def _band(self, first: int) -> Array:
        rows = min(self._chunk[0], len(self) - first)
        band = self._decoded(first, rows)
        if band is None:
            band = np.empty((rows, *self.shape[1:]), self.dtype)
            super().fill_runs(band, [(first, first + rows)])
        return band.reshape(rows, *self.shape[1:])

    def _decoded(self, first: int, rows: int) -> Array | None:
        if self._disk is None or not set(self._filters) <= {
            chunks.DEFLATE,
            chunks.SHUFFLE,
            chunks.FLETCHER32,
        }:
            return None
        row = self._stored_shape[1:]
        corners = list(product(*(range(0, n, c) for n, c in zip(row, self._chunk[1:], strict=True))))
        size = math.prod(self._chunk) * self._disk.itemsize
        with opened(self._source) as file:
            dataset = file[self._path]
            self._require_written(dataset)
            try:  # NumPy's memory is quicker to fill than a new `bytes`.
                stored = [
                    dataset.id.read_direct_chunk((first, *corner), out=np.empty(size + size // 8, "u1"))
                    for corner in corners
                ]
            except ValueError:  # The filters made it larger still.
                return None
        band = np.empty((rows, *row), self._disk) if self._chunk[1:] != row else None
        for corner, (skipped, raw) in zip(corners, stored, strict=True):
            filters = [number for bit, number in enumerate(self._filters) if not skipped >> bit & 1]
            data = chunks.decoded(raw, filters, self._disk.itemsize, size)
            if data is None:
                return None
            values = data.view(self._disk).reshape(self._chunk)
            if band is None:
                return values[:rows]
            share = band[
                (slice(None), *(slice(at, at + c) for at, c in zip(corner, self._chunk[1:], strict=True)))
            ]
            share[...] = values[tuple(map(slice, share.shape))]
        return band


class Unreadable(Column):
    """A dataset that cannot be read. It is still a column, so that a copy fails rather than lose it."""

    def __init__(self, error: FormatError, dtype: np.dtype[np.generic], shape: Shape) -> None:
        self._error, self.dtype, self.shape = error, dtype, shape

    def fill(self, out: Array, start: int) -> None:
        raise self._error.with_traceback(None)


class Piece(NamedTuple):
    """Rows of a virtual dataset, and the rows of another that they are."""

    start: int
    rows: int
    file: str
    path: str
    first: int | None
    """None stands for the whole of that dataset."""


class Virtual(Column):
    """A dataset whose rows lie in other files. Each is read as any other, where HDF5 would give zeros
    for one that is missing."""

    def __init__(
        self, source: Source, path: str, dtype: np.dtype[np.generic], shape: Shape, depth: int
    ) -> None:
        self._source, self._path, self._depth, self.dtype, self.shape = source, path, depth, dtype, shape

    def fill(self, out: Array, start: int) -> None:
        self._source.verify()
        self._joined.fill(out, start)

    def origin(self) -> Origin | None:
        return self._joined.origin()

    @cached_property
    def _joined(self) -> Column:
        with opened(self._source) as file:
            pieces = pieces_of(self._source, file[self._path])
        return Joined([self._column_of(piece) for piece in pieces])

    def _column_of(self, piece: Piece) -> Column:
        def refuse(problem: str) -> FormatError:
            advice = "That file belongs to another output, or is damaged: put the right one in its place."
            problem = f"its rows from {piece.start} on are {piece.path} of {piece.file}, which {problem}"
            return FormatError(problem, file=self._source.name, field=self._path, advice=advice)

        source = PathSource(piece.file)
        source.release()
        with opened(source) as file:
            dataset = file.get(piece.path)
            if not getattr(dataset, "shape", None) or self._depth == _LONGEST_CHAIN:
                raise refuse("has no such dataset")
            first, held = piece.first or 0, dataset.shape[0]
            too_many = piece.first is None and held > piece.rows
            if too_many or held < first + piece.rows or dataset.size != held * math.prod(self.shape[1:]):
                raise refuse(f"has the shape {dataset.shape}, where {piece.rows} rows are wanted")
            column = column_of(source, file, dataset, (held, *self.shape[1:]), self._depth + 1)
        return column if held == piece.rows else Sliceable(column, first, first + piece.rows)


def dtype_of(dataset: h5py.Dataset) -> np.dtype[np.generic] | None:
    """The native type that holds a dataset's values exactly; None if NumPy has none."""
    import h5py

    try:
        dtype: np.dtype[np.generic] = dataset.dtype
    except (TypeError, ValueError):
        kind = dataset.id.get_type()
        if kind.get_class() != h5py.h5t.INTEGER or kind.get_precision() > 64:
            return None
        size = next(size for size in (1, 2, 4, 8) if 8 * size >= kind.get_precision())
        return np.dtype(f"{'i' if kind.get_sign() else 'u'}{size}")
    if dtype.subdtype:
        return None
    return dtype if dtype.isnative else dtype.newbyteorder("=")


def column_of(source: Source, file: h5py.File, dataset: h5py.Dataset, shape: Shape, depth: int = 0) -> Column:
    """A plain dataset is a range of bytes, which reads faster, in threads and without the library."""

    def refuse(problem: str, advice: str) -> FormatError:
        return FormatError(problem, file=source.name, field=dataset.name, advice=advice)

    if dataset.id.fileno != file.id.fileno:
        raise refuse("it is a link into another file", _ELSEWHERE)
    if (dtype := dtype_of(dataset)) is None:
        error = refuse("NumPy has no type for its values", "Read it with h5py's low-level interface.")
        return Unreadable(error, np.dtype(f"V{dataset.id.get_type().get_size()}"), shape)
    offset = dataset.id.get_offset()
    if offset is not None and not file.userblock_size and (disk := _plain_type(dataset, dtype)) is not None:
        length = math.prod(shape) * dtype.itemsize
        if offset + length > source.size:
            raise refuse("it lies past the end of the file", DAMAGE)
        kind = element(disk.str[1:], disk.str[0].replace("|", "<"))
        return Extent(Span(source, offset, length), 0, kind, shape)
    if dataset.external:
        raise refuse("its values are in other files", _ELSEWHERE)
    if dataset.is_virtual and dataset.size:
        return Virtual(source, dataset.name, dtype, shape, depth)
    band = (dataset.chunks or (0,))[0] * math.prod(shape[1:]) * dtype.itemsize
    banded = band >= _SMALLEST_BAND and dtype.kind in "iuf" and _filters_of(dataset)
    return (Compressed if banded else Dataset)(source, dataset, dtype, shape)


def _plain_type(dataset: h5py.Dataset, dtype: np.dtype[np.generic]) -> np.dtype[np.generic] | None:
    """The type of the stored bytes, if they are numbers as NumPy has them."""
    import h5py

    if dtype.kind not in "iuf" or dtype.itemsize > 8 or dtype.metadata:
        return None
    stored = dataset.id.get_type()
    disk = dtype.newbyteorder(">" if stored.get_order() else "<")
    return disk if stored == h5py.h5t.py_create(disk) else None


def _filters_of(dataset: h5py.Dataset) -> list[int]:
    plist = dataset.id.get_create_plist()
    return [plist.get_filter(k)[0] for k in range(plist.get_nfilters())]


def require_written(source: Source, dataset: h5py.Dataset, *, quickly: bool = False) -> None:
    """HDF5 would hand back its fill value for whatever is not there."""
    if (
        dataset.is_virtual
        or not dataset.size
        or (quickly and _chunks_needed(dataset) > _CHUNKS_COUNTED_AT_ONCE)
    ):
        return
    held = dataset.id.get_num_chunks() if dataset.chunks else bool(dataset.id.get_storage_size())
    if held < max(1, _chunks_needed(dataset)):
        problem = "some of its chunks were never written" if held else "its values were never written"
        advice = f"The run was probably killed while writing: pass {option('salvage', True)} for the rest."
        raise FormatError(problem, file=source.name, field=dataset.name, advice=advice)


def pieces_of(source: Source, dataset: h5py.Dataset) -> list[Piece]:
    """A virtual dataset's sources in order, once each is known to exist and no row is left without one."""

    def refuse(problem: str, advice: str = _ELSEWHERE) -> FormatError:
        return FormatError(problem, file=source.name, field=dataset.name, advice=advice)

    if not isinstance(source, PathSource):
        raise refuse("its values are in other files, which cannot be found from a stream")
    pieces, end = [], 0
    for mapping in dataset.virtual_sources():
        here, there = _rows_in(mapping.vspace, dataset.shape), _rows_in(mapping.src_space, None)
        if here is None or there is None:
            raise refuse("it is put together from other files in a way that is not row by row")
        name = _find(source.path, mapping.file_name)
        rows = here or range(dataset.shape[0])
        if not os.path.isfile(name):
            problem = f"its rows from {rows.start} on are in {mapping.file_name}, which is missing"
            raise refuse(problem, "Copy that file here, or open the other parts by their own names.")
        pieces.append(Piece(rows.start, len(rows), name, mapping.dset_name, there.start if there else None))
    for piece in [*sorted(pieces), Piece(dataset.shape[0], 0, "", "", None)]:
        if piece.start != end:
            holders = "no file holds" if piece.start > end else "two files hold"
            raise refuse(f"{holders} its row {min(end, piece.start)}")
        end += piece.rows
    return sorted(pieces)


def _rows_in(space: h5py.h5s.SpaceID, shape: Shape | None) -> range | None:
    """The run of whole rows that is selected: empty for all of them, None if it is no such run."""
    import h5py

    if space.get_select_type() == h5py.h5s.SEL_ALL:
        return range(0)
    try:
        (first, *corner), (last, *far) = space.get_select_bounds()
        points = space.get_select_npoints()
    except (RuntimeError, ValueError, TypeError):  # It has no end, or nothing in it.
        return None
    row = tuple(edge + 1 for edge in far)
    whole = not any(corner) and row == (shape[1:] if shape else row)
    return range(first, last + 1) if whole and points == (last + 1 - first) * math.prod(row) else None


def _find(virtual: str, name: str) -> str:
    """Where HDF5 looks for a source: by its absolute name, or else beside the virtual file."""
    if name == "." or (os.path.isabs(name) and os.path.isfile(name)):
        return virtual if name == "." else name
    name = os.path.basename(name) if os.path.isabs(name) else name
    places = [os.path.join(os.path.dirname(each), name) for each in (virtual, os.path.realpath(virtual))]
    return next(filter(os.path.isfile, places), places[0])


def _chunks_needed(dataset: h5py.Dataset) -> int:
    pairs = zip(dataset.shape, dataset.chunks or dataset.shape, strict=True)
    return math.prod(-(-length // max(1, chunk)) for length, chunk in pairs)


def _with_cache(file: h5py.File, path: str) -> h5py.Dataset:
    """The dataset with room for a few chunks, so that short runs do not each inflate one anew."""
    import h5py

    plain = file[path]
    across = math.prod(-(-n // c) for n, c in zip(plain.shape[1:], (plain.chunks or ())[1:], strict=False))
    size = 2 * across * math.prod(plain.chunks or (0,)) * plain.id.get_type().get_size()
    del plain  # The cache is set by whoever opens it first.
    access = h5py.h5p.create(h5py.h5p.DATASET_ACCESS)
    access.set_chunk_cache(521, max(size, 1 << 20), 1.0)
    return h5py.Dataset(h5py.h5d.open(file.id, path.encode(errors="surrogateescape"), access), readonly=True)


def _no_filter(source: Source, path: str, lacking: list[str]) -> FormatError:
    advice = "Most filters come with `pip install hdf5plugin`."
    if sys.modules.get("hdf5plugin"):
        advice = (
            "hdf5plugin has no such filter: install its own library, and set HDF5_PLUGIN_PATH to that folder."
        )
    problem = f"it is stored with the HDF5 filter {' and '.join(lacking)}, which is not installed"
    return FormatError(problem, file=source.name, field=path, advice=advice)
