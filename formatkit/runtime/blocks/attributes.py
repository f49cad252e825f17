"""What a container says of a field, a group or any of its own objects, beside the values."""

from __future__ import annotations

from formatkit.runtime.blocks.snapshots import OpenedBlocks
from formatkit.runtime.files.opened import Opened
from formatkit.runtime.tree.branches import Member
from formatkit.runtime.tree.walking import follow


def attributes_of(opened: Opened, path: str) -> dict[str, Member]:
    """`path` is a field's or a group's, or begins with a slash and is the container's own."""
    if not path.startswith("/"):
        follow(opened.root, path)
    if not isinstance(opened, OpenedBlocks):
        return {}
    groups, (first, _, rest) = opened.root.groups, path.partition(".")
    if first not in groups and first in opened.parts[0].outside:
        path = "/" + path.replace(".", "/")
    if path.startswith("/") or not path:
        return opened.parts[0].attributes(None, path or "/")
    if first not in groups:  # The rows of all groups: the first that has them speaks for the others.
        key = opened.root.key(first)
        first, rest = next((name for name, g in groups.items() if g.rows and key in g.members), ""), key
    if not first:
        return {}
    number, name = list(groups).index(first), groups[first].key(rest).replace(".", "/")
    part = next((part for part in opened.parts if part.counts[number]), opened.parts[0])
    return part.attributes(number, name)
