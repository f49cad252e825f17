"""Holds arrays that arrive in chunks in a nameless file beside the target, so memory stays bounded."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import Element
from formatkit.runtime.arrays.extents import Extent, join
from formatkit.runtime.arrays.types import bytes_of, is_masked
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import StreamSource, path_of


class Spools(ExitStack[Any]):
    """The temporary files of one call to `write`. They vanish when it ends."""

    def __init__(self, target: str) -> None:
        super().__init__()
        self._target = target

    def drain(self, chunks: Iterable[Mapping[str, Any]]) -> dict[str, Column]:
        """The whole array for each path that the chunks name."""
        stream = None
        placed: dict[str, list[tuple[int, np.dtype[Any], tuple[int, ...]]]] = {}
        for chunk in chunks:
            if stream is None:
                import tempfile

                folder = os.path.dirname(path_of(self._target)) or "."
                stream = self.enter_context(tempfile.TemporaryFile(dir=folder))  # noqa: SIM115
            for path, values in chunk.items():
                if is_masked(values):
                    problem = "a chunk has masked values, which the file cannot mark"
                    advice = "Fill them in, as with chunk.filled(numpy.nan), or leave those rows out."
                    raise FormatError(problem, file=self._target, field=path, advice=advice)
                array, earlier = np.asarray(values), placed.setdefault(path, [])
                if array.dtype.kind not in "biufc" or not array.ndim:
                    raise FormatError("each chunk must be an array of numbers", file=self._target, field=path)
                if earlier and (array.shape[1:], array.dtype.kind) != (earlier[0][2][1:], earlier[0][1].kind):
                    _, dtype, shape = earlier[0]
                    problem = f"a chunk of {array.dtype} {array.shape} follows one of {dtype} {shape}"
                    raise FormatError(problem, file=self._target, field=path)
                earlier.append((stream.tell(), array.dtype, array.shape))
                stream.write(bytes_of(np.ascontiguousarray(array)))
        if stream is None:
            return {}
        source = StreamSource(stream)
        return {
            path: join(
                [
                    Extent(Span(source, at, 0), 0, Element(dtype.str[1:], dtype), shape)
                    for at, dtype, shape in pieces
                ]
            )
            for path, pieces in placed.items()
        }
