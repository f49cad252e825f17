"""Works out where a statement with `pos=` or `rec=` lands, if the source alone tells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from formatkit.tools.infer.fortran.items import bytes_in, gap
from formatkit.tools.infer.layout import Node, Record
from formatkit.tools.infer.terms import ONE, ZERO, Const, Term, expanded, op


def placed(nodes: Sequence[Node]) -> list[Node]:
    """A jump forwards leaves padding. A statement that writes over another, of its size, takes its place."""
    found: list[Node] = []
    starts: dict[tuple[Term, Term | None], int] = {}
    end: Term | None = ONE
    for node in nodes:
        size = node.room or bytes_in(node.body) if isinstance(node, Record) else None
        size = size and expanded(size)
        if isinstance(node, Record) and node.position:
            position = expanded(node.position)
            if not node.reads and size and (position, size) in starts:
                found[starts[position, size]] = replace(node, seeks=False)
                continue
            skipped = end and op("-", position, end)
            if isinstance(skipped, Const) and isinstance(skipped.value, int) and skipped.value >= 0:
                if end and skipped != ZERO:
                    starts[end, skipped] = len(found)
                    found.append(replace(node, body=[gap(skipped, node.place)], seeks=False))
                node, end = replace(node, seeks=False), position
        if isinstance(node, Record) and end and not node.seeks:
            starts[end, size] = len(found)
        found.append(node)
        end = op("+", end, size) if end and size and isinstance(node, Record) and not node.seeks else None
    return found
