"""Finds the records of a file of which nothing is known."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

from formatkit.errors import FormatError
from formatkit.runtime.files.strangers import recognise
from formatkit.runtime.storage.framing import ORDERS, Framing, Span
from formatkit.runtime.storage.sources import PathSource, Source, Target

MOST_RECORDS = 2_000_000
_START_BYTES = 4096


class Sample(NamedTuple):
    """A `marker_size` of 0 is for a file without markers, which is then one record."""

    name: str
    byte_order: str
    marker_size: int
    records: list[Span]
    fault: FormatError | None

    @property
    def order(self) -> str:
        return ORDERS[self.byte_order]

    @property
    def size(self) -> int:
        return self.records[0].source.size

    def as_stream(self, byte_order: str) -> Sample:
        return stream(self.records[0].source, byte_order)


def stream(source: Source, byte_order: str) -> Sample:
    return Sample(source.name, byte_order, 0, [Span(source, 0, source.size, source.size)], None)


def walk(source: Source) -> Sample:
    """The framing in which the most of the file is whole records."""
    found = []
    for size, byte_order in product((4, 8), ORDERS):
        framing, offset, fault = Framing(source, ORDERS[byte_order], size), 0, None
        records: list[Span] = []
        while offset < source.size and not fault:
            span = framing.record(offset)
            fault, offset = span.fault, span.stop
            records += [] if fault else [span]
            if len(records) > MOST_RECORDS or (len(records) == 64 and not any(r.length for r in records)):
                problem = f"it has more than {MOST_RECORDS} records, or only empty ones"
                fault = FormatError(problem, file=source.name, advice="Use a smaller sample that holds data.")
        found.append(Sample(source.name, byte_order, size, records, fault))
    return max(found, key=lambda sample: (not sample.fault, sum(span.length for span in sample.records)))


def survey(path: Target) -> Sample:
    """Its whole records, if it starts with any, and otherwise its bytes."""
    source = PathSource(path)
    if not source.size:
        raise FormatError(
            "the file is empty", file=source.name, offset=0, advice="A draft needs a sample with data."
        )
    sample = walk(source)
    return sample if any(span.length for span in sample.records) else stream(source, "little")


def load(path: Target) -> Sample:
    source = PathSource(path)
    sample = walk(source)
    if not any(span.length for span in sample.records):
        raise recognise(source, ()) or FormatError(
            "it does not begin with a Fortran record, in either byte order or marker size",
            file=source.name,
            offset=0,
            advice="Give samples that all have markers, or that all have none.",
        )
    if sample.fault:
        sample.fault.advice = "A draft needs whole samples: use another file."
        raise sample.fault
    return sample


def start_of(span: Span, length: int = _START_BYTES) -> bytes:
    return span.peek(0, min(span.length, length)) if span.length else b""
