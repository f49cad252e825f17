"""A header and its blocks. Each block comes whole, with the rows of all its groups."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import IO, Any, NamedTuple

import construct
import numpy as np

from formatkit.runtime.declarative.context import (
    Base,
    Bytes,
    Construct,
    Context,
    ParseError,
    evaluate,
    remaining,
    seen,
)
from formatkit.runtime.declarative.records import Fortran, build_bytes, parse_all
from formatkit.runtime.declarative.values import REST, Array

_UNNAMED = "?"
_Form = tuple[str, tuple[int, ...]]
Scope = Context
Cover = tuple[int, ...] | Callable[[Scope], Iterable[bool]] | None


class Block(NamedTuple):
    """A `row` of (REST,) has any width. Groups are numbers, or a function that gives a flag for each."""

    name: str
    label: str
    types: tuple[str, ...]
    row: tuple[Any, ...] = ()
    groups: Cover = None
    or_groups: Cover = None
    may_cover_all: bool = False
    optional: bool = False
    stands_in: bool = False
    may_be_widened: bool = False
    record_before: int | Callable[[Scope], int] = 0


class Index(NamedTuple):
    """`table` parses the record; `fields` are those of an entry's label, type, width and groups."""

    name: str
    label: str
    table: Construct
    fields: tuple[str, str, str, str]
    types: Mapping[str, str]
    vector_suffix: str = ""


class _Record(NamedTuple):
    """What building needs to know of a record. One with no name keeps its bytes."""

    name: str | None
    label: str
    tag: Any
    code: str
    payload: Bytes


class Blocks(Base):
    """`label` is the struct before each record, or None; then `order` gives the labels instead."""

    def __init__(
        self,
        header: Construct,
        blocks: Sequence[Block],
        *,
        counts: str,
        framing: Fortran,
        byte_order: str,
        header_label: str = "",
        label: Construct | None = None,
        label_fields: tuple[str, str] = ("", ""),
        index: Index | None = None,
        order: Sequence[str | None] | None = None,
    ) -> None:
        super().__init__()
        self._header, self._blocks = header, blocks
        self._counts, self._framing, self._order = counts, framing, byte_order
        self._header_label, self._label, self._label_fields = header_label, label, label_fields
        self._index, self._told = index, order

    def read(self, stream: IO[bytes], context: Context, path: str) -> Context:
        label, tag, payload = self._next(stream, context, f"{path} -> header")
        if self._label and label != self._header_label:
            raise ParseError(f"the first label is {label!r}, expected {self._header_label!r}", path)
        result = construct.Container(header=parse_all(self._header, payload, context, f"{path} -> header"))
        scope = construct.Container(result, _=context)
        found: list[tuple[str, Any, Bytes]] = []
        while remaining(stream):
            found.append(self._next(stream, context, f"{path} -> record {len(found) + 1}"))
        if not found and self._rows(None, scope):
            raise ParseError("the header counts rows, but the file ends after it", path)
        labels = [label for label, _, _ in found] if self._label else self._labels(found, scope)
        listed = self._listed(labels, found, result, scope, path)
        records = [_Record("header", self._header_label, tag, "", b"")]
        chosen: dict[str, str] = {}
        for label, (_, tag, payload) in zip(labels, found, strict=True):
            # A schema may give one label to several blocks, which then come in its order.
            earlier = sum(record.label == label for record in records)
            block = next(islice((each for each in self._blocks if each.label == label), earlier, None), None)
            name, code = block.name if block else label, ""
            if label != _UNNAMED and earlier and not block:
                raise ParseError("a second record has this label", f"{path} -> {label}")
            if self._index and label == self._index.label:
                records.append(_Record(self._index.name, label, tag, "", b""))
                continue
            form = self._form(block, listed.get(label), len(payload), chosen, scope, f"{path} -> {label}")
            if form and block and block.may_be_widened and _is_widened(payload, form, self._order):
                form = None
            if form:
                code, shape = form
                result[name] = parse_all(
                    Array(code, self._order, shape), payload, scope, f"{path} -> {label}"
                )
                chosen[code[0] if code[0] == "f" else "/".join(block.types if block else ())] = code
            records.append(_Record(name if form else None, label, tag, code, b"" if form else payload))
        for label, (_, shape) in listed.items():
            if label not in labels and shape[0]:
                raise ParseError("the index lists it, but the file ends without it", f"{path} -> {label}")
        result["_records"] = records
        return result

    def write(self, value: Context, stream: IO[bytes], context: Context, path: str) -> Context:
        for name, label, tag, code, payload in value.get("_records") or self._plain_records(value):
            where = f"{path} -> {name}"
            if name == "header":
                payload, _ = build_bytes(self._header, value[name], context, where)
            elif self._index and label == self._index.label:
                payload, _ = build_bytes(self._index.table, value[self._index.name], context, where)
            elif name:
                payload, _ = build_bytes(
                    Array(code, self._order, np.shape(value[name])), value[name], context, where
                )
            if self._label:
                label_field, size_field = self._label_fields
                size = (len(payload) + 2 * self._framing.marker_size) % (1 << 32)
                raw, _ = build_bytes(
                    self._label, tag or {label_field: label, size_field: size}, context, where
                )
                self._framing.write_payload(stream, raw)
            self._framing.write_payload(stream, payload)
        return value

    def _plain_records(self, value: Context) -> list[_Record]:
        """The records for a value that was not parsed: its blocks in the schema's order."""
        records = [_Record("header", self._header_label, None, "", b"")]
        for block in (block for block in self._blocks if block.name in value):
            code = np.asarray(value[block.name]).dtype.str[1:]
            records.append(
                _Record(block.name, block.label, None, code if code in block.types else block.types[0], b"")
            )
        return records

    def _next(self, stream: IO[bytes], context: Context, path: str) -> tuple[str, Any, Bytes]:
        if not self._label:
            return "", None, self._framing.read_payload(stream, path)
        tag = parse_all(self._label, self._framing.read_payload(stream, path), context, path)
        label = str(tag[self._label_fields[0]])
        return label, tag, self._framing.read_payload(stream, f"(parsing) -> {label}")

    def _labels(self, found: Sequence[Any], scope: Scope) -> list[str]:
        """As told; or else the blocks that must come first, leaving the rest unnamed."""
        labels = [label or _UNNAMED for label in self._told or ()]
        for block in self._blocks if self._told is None else ():
            if block.stands_in:
                continue
            if block.optional:
                break
            labels += [_UNNAMED] * bool(evaluate(block.record_before, scope))
            if self._rows(block.groups, scope):
                labels.append(block.label)
        return (labels + [_UNNAMED] * len(found))[: len(found)]

    def _rows(self, groups: Cover, scope: Scope) -> int:
        counts = [int(count) for count in seen(scope, self._counts)]
        if callable(groups):
            return sum(count for count, flag in zip(counts, evaluate(groups, scope), strict=False) if flag)
        return sum(count for number, count in enumerate(counts) if groups is None or number in groups)

    def _listed(
        self, labels: list[str], found: Sequence[Any], result: Context, scope: Scope, path: str
    ) -> dict[str, _Form]:
        """The type and shape that the index gives each label."""
        index, listed = self._index, dict[str, _Form]()
        if index is None or index.label not in labels:
            return {}
        table = result[index.name] = parse_all(index.table, found[labels.index(index.label)][2], scope, path)
        for label, type_name, width, flags in zip(
            *(table[field].tolist() for field in index.fields), strict=True
        ):
            code = index.types.get(type_name, index.types.get(type_name.removesuffix(index.vector_suffix)))
            if label and label != index.label:
                if code is None or width < 1:
                    raise ParseError(f"the entry for {label!r} is not valid", f"{path} -> {index.label}")
                rows = self._rows(tuple(number for number, flag in enumerate(flags) if flag), scope)
                listed[label] = (code, (rows,) if width == 1 else (rows, width))
        return listed

    def _form(
        self,
        block: Block | None,
        listed: _Form | None,
        length: int,
        chosen: Mapping[str, str],
        scope: Scope,
        path: str,
    ) -> _Form | None:
        """The type and shape of a record, or None to leave it as bytes. `chosen` has the latest types."""
        if listed:
            code, shape = listed
            if int(code[1:]) * math.prod(shape) != length:
                raise ParseError(
                    f"the record holds {length} bytes, but the index gives it {shape} of {code}", path
                )
            return code, shape
        if block is None:
            return None
        covers = [block.groups] + [block.or_groups] * bool(block.or_groups) + [None] * block.may_cover_all
        likely = (chosen.get("f"), chosen.get("/".join(block.types)))
        for code in sorted(block.types, key=lambda code: code not in likely):
            for rows in (self._rows(groups, scope) for groups in covers):
                row = block.row
                if row == (REST,):
                    width = length // max(1, rows * int(code[1:]))
                    row = () if width < 2 else (width,)
                if rows * math.prod(row) * int(code[1:]) == length:
                    return code, (rows, *row)
        if not block.optional:
            raise ParseError(
                f"{length} bytes are not {self._rows(block.groups, scope)} rows of {block.types}", path
            )
        return None


def _is_widened(payload: Bytes, form: _Form, order: str) -> bool:
    """Whether singles are really the halves of doubles, each made a double: narrowing gives those back."""
    code, shape = form
    if code != "f4" or math.prod(shape[1:]) % 2 or not len(payload):
        return False
    wide = np.frombuffer(payload, ">f8" if order == "big" else "<f8", min(16, len(payload) // 8))
    with np.errstate(all="ignore"):
        halves = wide.astype("f4")
    doubles = halves[: len(halves) // 2 * 2].view("f8")
    return np.array_equal(halves, wide, equal_nan=True) and all(x == 0 or 1e-30 < x < 1e30 for x in doubles)
