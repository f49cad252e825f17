"""Tells case files and schemas from other YAML, even where they have mistakes, with no heavy import."""

from __future__ import annotations

import re
from pathlib import Path

_LOOKED_AT = 1 << 22
_KEY = re.compile(rb"(?:^|[{,])[- \t]*[\"']?(\w+)[\"']?:")


class Outline:
    """The lines of a YAML file that hold something, in any Unicode encoding and with any line ends."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            text = file.read(_LOOKED_AT).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
        lines = (line.removeprefix(b"---") for line in text.splitlines())
        self._lines = [line for line in lines if line.strip()[:1] not in b"#%"]

    @property
    def is_list(self) -> bool:
        """Case files are lists, and schemas are not."""
        return bool(self._lines and re.match(rb"\s*(-(\s|$)|\[)", self._lines[0]))

    def has_key(self, *names: str, at_top: bool = False) -> bool:
        lines = (line for line in self._lines if not (at_top and line[:1] in b" \t-"))
        return any(key.decode() in names for line in lines for key in _KEY.findall(line))


def may_be_ours(path: Path) -> bool:
    """False only for YAML that is plainly neither a case file nor a schema."""
    outline = Outline(path)
    if outline.is_list:
        return outline.has_key("file", "expect") or path.stem.endswith(".cases")
    return outline.has_key("format", "framing", "extends", at_top=True) or path.stem.endswith(".cases")


def is_surely_ours(path: Path) -> bool:
    outline = Outline(path)
    if path.stem.endswith(".cases"):
        return True
    if outline.is_list:
        checks = ("expect", "error", "moments", "absent", "refused", "right_or_refused", "may_refuse")
        return outline.has_key("file") and outline.has_key(*checks)
    return outline.has_key("format", at_top=True) and outline.has_key("framing", "extends", at_top=True)
