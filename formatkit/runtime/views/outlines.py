"""What a file or a group looks like at a prompt and in a notebook. No array is read."""

from __future__ import annotations

import html
from typing import NamedTuple

import numpy as np

from formatkit.errors import FormatError, printable
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.tree.branches import Branch, Listing, Member
from formatkit.runtime.tree.description import about
from formatkit.runtime.tree.structs import Struct, present_in
from formatkit.runtime.units.fields import FieldUnits
from formatkit.runtime.units.runs import Whole

_MOST_LINES = 60
_WIDEST = 80
_DEEPEST = 3
_CELL = '<td style="text-align:left;vertical-align:top">'


class _Line(NamedTuple):
    name: str
    holds: str
    unit: str = ""
    doc: str = ""
    inner: Branch | Struct | None = None


def as_text(branch: Branch, file: Whole | None) -> str:
    lines = _lines(branch, FieldUnits(branch, file), "")
    width = max((len(line.name) for line in lines), default=0)
    middle = max((len(line.holds) for line in lines if line.unit), default=0)
    rows = [f"  {line.name:{width}}  {line.holds:{middle}}  {line.unit}".rstrip() for line in lines]
    return "\n".join(map(printable, [f"<{_title(branch, file)}>", *rows]))


def as_html(branch: Branch, file: Whole | None) -> str:
    table = _table(branch, FieldUnits(branch, file), "", _DEEPEST)
    return f"<div><strong>{_escaped(_title(branch, file))}</strong>{table}</div>"


def _table(owner: Branch | Struct, units: FieldUnits, prefix: str, depth: int) -> str:
    rows = []
    for line in _lines(owner, units, prefix):
        holds = _escaped(line.holds)
        if (
            line.inner is not None
            and depth
            and (inner := _table(line.inner, units, f"{prefix}{line.name}.", depth - 1))
        ):
            holds = f"<details><summary>{holds}</summary>{inner}</details>"
        cells = (f"<code>{_escaped(line.name)}</code>", holds, _escaped(line.unit), _escaped(line.doc))
        rows.append(f"<tr>{''.join(f'{_CELL}{cell}</td>' for cell in cells)}</tr>")
    return f"<table>{''.join(rows)}</table>" if rows else ""


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def _title(branch: Branch, file: Whole | None) -> str:
    if branch.path:
        return f"{branch.path} of {branch.file}" + (
            f": {_rows(branch.rows)}" if branch.rows is not None else ""
        )
    return f"{file.format.name} file {branch.file}" if file else branch.file


def _lines(owner: Branch | Struct, units: FieldUnits, prefix: str) -> list[_Line]:
    names = _names(owner)
    lines = [_line(owner, name, units, prefix) for name in names[:_MOST_LINES]]
    if isinstance(owner, Branch):
        refused = [(name, m) for name, m in owner.members.items() if isinstance(m, FormatError)]
        lines += [_Line(name, _cut(f"unreadable: {error.problem}")) for name, error in refused[:_MOST_LINES]]
    return lines + [_Line("...", f"and {len(names) - _MOST_LINES} more")] * (len(names) > _MOST_LINES)


def _line(owner: Branch | Struct, name: str, units: FieldUnits, prefix: str) -> _Line:
    member: Member = owner.member(name) if isinstance(owner, Branch) else getattr(owner, name)
    doc = about(owner, name).doc
    if isinstance(member, Branch | Struct):
        rows = member.rows if isinstance(member, Branch) else None
        parts = ("" if rows is None else _rows(rows), ", ".join(_names(member)) if rows != 0 else "")
        return _Line(name, _cut(": ".join(filter(None, parts))), "", doc, member)
    if isinstance(member, Listing | list):
        return _Line(name, f"a list of {len(member)}", "", doc)
    try:
        unit = units.of(prefix + name)
        label = unit.label + " (assumed)" * bool(unit.assumed)
    except (FormatError, OSError, ValueError):  # A closed file still has an outline.
        label = ""
    if isinstance(member, Column) or (isinstance(member, np.ndarray) and member.size > 12):
        kind = "text" if member.dtype.kind in "US" else member.dtype.name
        return _Line(name, f"{kind}[{', '.join(map(str, member.shape))}]", label, doc)
    return _Line(
        name,
        _cut(repr(member.tolist() if isinstance(member, np.ndarray | np.generic) else member)),
        label,
        doc,
    )


def _names(owner: Branch | Struct) -> list[str]:
    return owner.described() if isinstance(owner, Branch) else present_in(owner)


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def _cut(text: str) -> str:
    return text if len(text) <= _WIDEST else f"{text[: _WIDEST - 3]}..."
