"""Notes where a writer's pieces go: into records, one after another, or at offsets of their own."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Constant
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.records import pieces
from formatkit.runtime.records.pieces import Piece
from formatkit.runtime.tree.branches import Branch
from formatkit.runtime.tree.given import Given
from formatkit.runtime.tree.listed import memory_in
from formatkit.runtime.tree.paths import Key
from formatkit.runtime.tree.scopes import GAPS, Scopes, gap_before
from formatkit.runtime.tree.structs import PADDING
from formatkit.runtime.views.nodes import Node, face_of

_ALIGNMENT = 8


class _Placed(NamedTuple):
    offset: int
    path: str
    pieces: list[Piece]

    @property
    def stop(self) -> int:
        return self.offset + sum(piece.length for piece in self.pieces)


class Pointer(NamedTuple):
    """The field that holds another's offset. One that `is_open` has no value of the user's or the file's."""

    holder: Given
    path: str
    is_open: bool


class Ledger(Scopes):
    def __init__(self, file: str, given: Given, dialect: Mapping[str, Any]) -> None:
        super().__init__(Branch(file, "", face_of(Node)), dialect)
        self._file = file
        self._given: list[Any] = [given]
        self.passed = 0
        self._in_record = not dialect.get("marker_size")
        self.records: list[list[Piece] | Piece] = [[]] if self._in_record else []
        """A list is one record; a lone piece is a record for each of its rows."""
        self._position = 0
        self._placed: list[_Placed] = []
        self._pointers: dict[str, Pointer] = {}
        self._ended = ""

    @contextmanager
    def one_record(self, name: str) -> Iterator[None]:
        """The fields that are written in this block, from `name` on, share a record."""
        opened = self._open()
        yield
        self._close(opened)

    def align(self, name: str, multiple: int) -> None:
        length, stored = -self._position % multiple, self._stored(gap_before(name))
        self._add(
            pieces.of_bytes(
                stored.tobytes() if stored is not None and stored.size == length else bytes(length)
            )
        )

    @contextmanager
    def at(self, name: str, offset: int) -> Iterator[None]:
        """Write a field at an offset in a file without markers, and come back."""
        if offset < 0:
            raise self.error(name, f"its offset is {offset}")
        back = self._position
        self._placed.append(placed := _Placed(offset, self.path(name), []))
        self.records.append(placed.pieces)
        self._position = offset
        yield
        self.records.pop()
        self._position = back

    def make_room(self) -> bool:
        """Send to the end the fields that have no offset yet, or that no longer fit where they were read.

        If there are any, their offsets have changed, and all must be laid out again.
        """
        moved: list[_Placed] = []
        reached, last = 0, _Placed(0, "", [])
        for each in self._in_order() if self._pointers else ():
            if each.path in self._pointers and (
                self._pointers[each.path].is_open or not _agree(each, last, reached)
            ):
                moved.append(each)
            elif each.stop >= reached:
                reached, last = each.stop, each
        gaps = self._stored(GAPS)
        reached = max(reached, int(gaps[-1].sum()) if gaps is not None and len(gaps) else 0)
        for each in moved:
            reached += -reached % _ALIGNMENT
            pointer = self._pointers[each.path]
            pointer.holder.place(pointer.path, reached)
            reached += each.stop - each.offset
        return bool(moved)

    def _in_order(self) -> list[_Placed]:
        first = self.records[0]
        assert isinstance(first, list)
        return sorted(
            [_Placed(0, "the fields that have no offset", first), *self._placed], key=lambda p: p.offset
        )

    def assemble(self) -> None:
        """Put the fields that have offsets among the others. Between them is what was read, or zeros."""
        gaps, filler = self._stored(GAPS), self._stored(PADDING)
        if not self._placed and gaps is None:
            return
        whole: list[Piece] = []
        reached, last = 0, _Placed(0, "", [])
        for each in self._in_order():
            if not _agree(each, last, reached):
                raise FormatError(
                    f"at byte {each.offset} it would overwrite {last.path}, which ends at {reached}",
                    file=self._file,
                    field=each.path,
                    advice="Give it an offset that leaves room.",
                )
            whole += _between(reached, each.offset, gaps, filler)
            whole += (
                each.pieces
                if each.offset >= reached
                else [pieces.of_bytes(_bytes(each.pieces)[reached - each.offset :])]
            )
            reached, last = (each.stop, each) if each.stop >= reached else (reached, last)
        end = int(gaps[-1].sum()) if gaps is not None and len(gaps) else 0
        self.records = [whole + _between(reached, end, gaps, filler)]

    def tail(self, trailing: int | None, size: int) -> bytes:
        """What follows `size` bytes of fields: the same bytes as were read, or zeros if there were zeros."""
        stored = self._stored(PADDING)
        if trailing is None or stored is None or self._stored(GAPS) is not None:
            return b""
        return bytes(-size % trailing) if trailing else stored.tobytes()

    def error(self, name: Key, problem: str, advice: str = "") -> FormatError:
        return FormatError(problem, file=self._file, field=self.path(name), advice=advice)

    def _take(self, name: Key) -> Any:
        self.passed += 1
        return self._given[-1][name] if isinstance(name, int) else self._given[-1].get(name)

    def _stored(self, name: Key) -> Array | None:
        given = self._given[-1]
        memory = given.memory if isinstance(given, Given) else memory_in(given)
        return memory.stored(str(name)) if memory else None

    def _open(self) -> bool:
        if self._in_record:
            return False
        self.records.append([])
        self._in_record, self._position = True, 0
        return True

    def _close(self, opened: bool) -> None:
        if opened:
            self._in_record, self._ended = False, ""

    def _add(self, piece: Piece, *, each: bool = False) -> None:
        if self._in_record and isinstance(record := self.records[-1], list):
            record.append(piece)
            self._position += piece.length
        else:
            self.records.append(piece if each else [piece])

    def _spread(self, name: Key, piece: Piece, most: int) -> None:
        if most < 1:
            raise self.error(name, f"a record cannot hold {most} rows")
        if self._in_record:  # The file has no markers.
            self._add(piece)
            return
        whole, left = divmod(piece.stop, most)
        if whole:
            grouped = Piece(
                lambda start, stop: piece.encode(start * most, stop * most), 0, whole, most * piece.row_bytes
            )
            self._add(grouped, each=True)
        if left:
            self._add(piece._replace(start=whole * most))


def _bytes(parts: list[Piece]) -> bytes:
    return b"".join(piece.encode(piece.start, piece.stop).tobytes() for piece in parts if piece.length)


def _agree(field: _Placed, earlier: _Placed, reached: int) -> bool:
    """Two fields may share bytes if they have the same ones there."""
    if field.offset >= reached:
        return True
    raw, shared = _bytes(field.pieces), _bytes(earlier.pieces)[field.offset - earlier.offset :]
    return raw[: len(shared)] == shared[: len(raw)]


def _between(start: int, stop: int, gaps: Array | None, filler: Array | None) -> list[Piece]:
    """The bytes that no field takes: those that were there, and zeros elsewhere."""
    found: list[Piece] = []
    if gaps is not None and filler is not None and start < stop:
        ends, kept = gaps.sum(axis=1), np.cumsum(gaps[:, 1])
        for k in range(np.searchsorted(ends, start, "right"), np.searchsorted(gaps[:, 0], stop)):
            low, high, shift = max(start, int(gaps[k, 0])), min(stop, int(ends[k])), int(kept[k] - ends[k])
            found += [_zeros(low - start), pieces.of_bytes(filler[low + shift : high + shift].tobytes())]
            start = high
    return [*found, _zeros(max(0, stop - start))]


def _zeros(length: int) -> Piece:
    return pieces.of_column(Constant(np.uint8(0), (length,)), element("u1", "<"))
