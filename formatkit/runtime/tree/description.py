"""Says what a file holds, without reading an array."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.tree import classes
from formatkit.runtime.tree.branches import About, Branch, Listing, Member, plain_of
from formatkit.runtime.tree.paths import join_path, split_path
from formatkit.runtime.tree.ragged import Ragged
from formatkit.runtime.tree.structs import GroupData, Struct, memory_of, present_in
from formatkit.runtime.tree.walking import follow, has
from formatkit.tuples import NamedTuple


class Field(NamedTuple):
    """One value or array. `path` leads to it from what was described; what is not known is empty."""

    path: str
    dtype: np.dtype[Any]
    shape: tuple[int | None, ...]
    """None is the length of a list's slices, which differs from one to the next."""
    unit: str = ""
    doc: str = ""
    role: str = ""


Choose = Callable[[int], Iterable[int]]
"""Which items of a list of this length to go into."""


def fields(member: Member, items: Choose = range) -> list[Field]:
    if not isinstance(member, Branch | Listing | Struct | list):
        raise TypeError(
            f"fields takes an opened file, or a group or a list in it, not {type(member).__name__}"
        )
    return [field for field, _ in walk(member, items)]


def walk(member: Member, items: Choose = range, *, lists: bool = False) -> Iterator[tuple[Field, Member]]:
    """Each field under a member, with its value or its column. With `lists`, the lists too."""
    found = _walk(member, "", About(), items)
    return (
        pair
        for pair in found
        if lists or isinstance(pair[1], Ragged) or not isinstance(pair[1], Listing | list)
    )


def about(owner: Branch | Struct, name: str) -> About:
    """What is known of one field, by any of its names."""
    kind: type = owner.face.data if isinstance(owner, Branch) else type(owner)
    key, own = (owner.key(name), owner.about) if isinstance(owner, Branch) else (name, {})
    return own.get(key) or _about_class(kind).get(key, About())


def about_at(root: Member, path: str) -> About:
    """The same by path. A row of an array, or a column over a list, is what its field is."""
    here, known = root, About()
    for step in split_path(path):
        if isinstance(step, int):
            here = follow(here, join_path("", step)) if isinstance(here, Listing | list) else here
            continue
        if isinstance(here, Listing) and len(here) and has(here.member(0), step):
            here = here.member(0)
        known = about(here, step) if isinstance(here, Branch | Struct) else known
        here = follow(here, step)
    return known


def _walk(member: Member, path: str, known: About, items: Choose) -> Iterator[tuple[Field, Member]]:
    def field(dtype: np.dtype[Any], shape: tuple[int | None, ...]) -> Field:
        return Field(path, dtype, shape, known.unit, known.doc, known.role)

    if isinstance(member, Branch):
        for name in member.described():
            yield from _walk(member.member(name), join_path(path, name), about(member, name), items)
    elif isinstance(member, Struct):
        yield from _walk_struct(member, path, items)
    elif isinstance(member, Ragged):
        values = member.values.column()
        yield field(values.dtype, (len(member), None, *values.shape[1:])), member
    elif isinstance(member, Listing | list):
        yield field(np.dtype(object), (len(member),)), member
        for position in items(len(member)):
            item = member.member(position) if isinstance(member, Listing) else member[position]
            yield from _walk(item, join_path(path, position), known, items)
    elif member is not None:
        array = member if isinstance(member, Column) else np.asarray(member)
        yield field(array.dtype, array.shape), member


def _walk_struct(struct: Struct, path: str, items: Choose) -> Iterator[tuple[Field, Member]]:
    memory = memory_of(struct)
    for name in present_in(struct):
        value, stored = plain_of(getattr(struct, name)), memory.stored(name) if memory else None
        if name == "unknown" and not path:
            continue
        if isinstance(value, dict):  # Blocks or groups that the schema does not list.
            inner = join_path(path, name) if isinstance(struct, GroupData) else path
            for key, member in value.items():
                yield from _walk(member, join_path(inner, key), About(), items)
            continue
        for field, member in _walk(value, join_path(path, name), about(struct, name), items):
            if (
                stored is not None
                and not field.shape
                and field.dtype.kind in "iuf"
                and stored.dtype.kind in "iuf"
            ):
                field = field._replace(dtype=stored.dtype.newbyteorder("="))
            yield field, member


@cache
def _about_class(kind: type) -> Mapping[str, About]:
    if not (module := classes.sibling(kind, "_about")):
        return _from_docstrings(kind) if classes.sibling(kind, "_reader") else {}
    table: Mapping[str, Mapping[str, About]] = module.ABOUT
    return table.get(kind.__name__, {})


def _from_docstrings(kind: type[Struct]) -> dict[str, About]:
    """A package of release 0.1 has its docs and units only as docstrings, and its roles on its views."""
    import ast
    import inspect

    role_of = {
        name.removesuffix(".T"): role + f".{axis}" * (len(names) > 1)
        for role, names in classes.roles_of(kind).items()
        for axis, name in zip("xyz", names, strict=False)
    }
    found = {name: About(role=role) for name, role in role_of.items()}
    for before, after in pairwise(ast.iter_child_nodes(ast.parse(inspect.getsource(kind)).body[0])):
        match before, after:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                doc, _, unit = re.sub(r"\s*Source: .*", "", " ".join(text.split())).partition("Unit: ")
                found[name] = About(doc.strip(), unit.removesuffix("."), role_of.get(name, ""))
    return found
