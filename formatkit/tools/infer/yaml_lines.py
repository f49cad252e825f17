"""The lines of a draft, with their comments in a column."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple

from formatkit.errors import printable
from formatkit.tools.infer.spelling import first_few

_LAST_COLUMN = 44


class Line(NamedTuple):
    text: str
    comment: str = ""


def indented(lines: Sequence[Line]) -> list[Line]:
    return [line._replace(text=f"  {line.text}") for line in lines]


def text_of(lines: Sequence[Line]) -> str:
    width = min(
        _LAST_COLUMN, max((len(text) for text, comment in lines if comment and text.strip()), default=0)
    )
    starts = (f"{text:<{width}}  " if text.strip() and comment else text for text, comment in lines)
    comments = (f"# {printable(comment)}" if comment else "" for _, comment in lines)
    return "".join(f"{start}{comment}\n" for start, comment in zip(starts, comments, strict=True))


def listed(paths: Sequence[str]) -> str:
    return first_few([os.path.basename(path) for path in paths], 4)
