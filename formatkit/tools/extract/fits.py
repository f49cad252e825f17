"""Writes a FITS binary table. astropy spells the headers, but cannot write rows a few at a time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from formatkit.errors import FormatError, warn
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array, bytes_of
from formatkit.runtime.tables.libraries import optional
from formatkit.tools.extract.arrays import structured
from formatkit.tools.extract.tables import Table
from formatkit.tools.particles.columns import pieces_of

_BLOCK = 2880
_MOST_COLUMNS = 999
_LETTERS = {
    "b1": "L",
    "u1": "B",
    "i2": "I",
    "i4": "J",
    "i8": "K",
    "f4": "E",
    "f8": "D",
    "c8": "C",
    "c16": "M",
}
_WIDENED = {"i1": "i2", "f2": "f4"}


def write(stream: IO[bytes], table: Table, facts: Mapping[str, str | float | Array]) -> None:
    fits = optional("astropy.io.fits", "FITS")
    if len(table.columns) > _MOST_COLUMNS:
        raise FormatError(
            f"a FITS table holds {_MOST_COLUMNS} columns at most", advice="Choose fewer fields."
        )
    header = fits.BinTableHDU().header
    layout = []
    for number, (name, column) in enumerate(table.columns.items(), 1):
        code, cards = _form(name, column)
        layout.append((f"c{number}", code, column.shape[1:]))
        cards = {"TTYPE": _ascii(name), **cards, "TUNIT": _ascii(table.units[name])}
        header.update({f"{key}{number}": value for key, value in cards.items() if value})
    dtype = np.dtype(layout)
    header.update(NAXIS1=dtype.itemsize, NAXIS2=table.size, TFIELDS=len(layout))
    for name, value in facts.items():
        header.add_comment(_ascii(f"{name}: {value}"))
    stream.write((fits.PrimaryHDU().header.tostring() + header.tostring()).encode())
    for batch in table.batches():
        stream.write(bytes_of(structured({name: _stored(rows) for name, rows in batch.items()}, dtype)))
    stream.write(bytes(-dtype.itemsize * table.size % _BLOCK))


def _form(name: str, column: Column) -> tuple[str, dict[str, Any]]:
    """How a column is stored, and the keywords that say so."""
    row, zero = column.shape[1:], 0
    if column.dtype.kind == "U":
        width = max((_stored(piece).dtype.itemsize for piece in pieces_of(column)), default=1)
        if not all(text.isascii() for piece in pieces_of(column) for text in np.unique(piece).tolist()):
            warn(f"{name}: FITS holds only ASCII, so other characters are written as escapes such as \\xe9.")
        code, letter, row = f"S{width}", "A", (*row, width)
    else:
        code = _WIDENED.get(column.dtype.str[1:], column.dtype.str[1:])
        if code not in _LETTERS:  # FITS keeps an unsigned integer as a signed one with an offset.
            code, zero = code.replace("u", "i"), 1 << 8 * column.dtype.itemsize - 1
        code, letter = "S1" if code == "b1" else f">{code}", _LETTERS[code]
    axes = f"({','.join(map(str, reversed(row)))})" if len(row) > 1 else ""
    return code, {"TFORM": f"{math.prod(row)}{letter}", "TDIM": axes, "TZERO": zero}


def _stored(rows: Array) -> Array:
    if rows.dtype.kind == "b":
        return np.where(rows, b"T", b"F")
    if rows.dtype.kind == "U":
        return np.char.encode(rows, "ascii", "backslashreplace")
    if rows.dtype.kind == "u" and (size := rows.dtype.itemsize) > 1:
        return np.asarray(rows ^ rows.dtype.type(1 << 8 * size - 1)).view(f"i{size}")
    return rows


def _ascii(text: str) -> str:
    return "".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in text)
