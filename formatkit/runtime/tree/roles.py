"""Finds a group's fields by name, label or role, each with one row for a particle."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from weakref import WeakKeyDictionary

from formatkit.errors import FormatError, MissingFieldError
from formatkit.runtime.arrays.columns import Column, Components
from formatkit.runtime.arrays.stacks import transposed
from formatkit.runtime.tree.branches import Branch
from formatkit.runtime.tree.tabular import as_table
from formatkit.runtime.tree.walking import column_at, follow, has

TRANSPOSED = ".T"
"""Ends the path of a role whose components are records of their own, so that rows come last."""

_made: WeakKeyDictionary[Branch, dict[tuple[str, ...], tuple[Sequence[Column], Column]]] = WeakKeyDictionary()
"""Vectors and their stored components. Finding a new column's index takes a pass over its parts."""


def group_at(root: Branch, path: str) -> Branch:
    group = as_table(follow(root, path))
    if not isinstance(group, Branch):
        raise FormatError("this is not a group of particles", file=root.file, field=path)
    return group


def columns_of(group: Branch, names: Iterable[str]) -> dict[str, Column]:
    """A field outranks a role of the same name."""
    return {
        name: by_role(group, name)
        if _is_role(group, name) and not has(group, name)
        else _joined(group, (name,))
        for name in names
    }


def by_role(group: Branch, role: str) -> Column:
    """The field that has a role, even if another field has the role's name."""
    if role not in group.roles and not has(group, role):
        problem = f"the schema gives no field here the role '{role}'"
        raise MissingFieldError(
            problem, file=group.file, field=group.path, advice="Name a group of particles."
        )
    try:
        return _joined(group, group.roles.get(role, (role,)))
    except MissingFieldError as error:
        error.problem += f", and no other field has the role '{role}'"
        raise


def has_role(group: Branch, role: str) -> bool:
    paths = group.roles.get(role, ())
    return bool(paths) and all(has(group, path.removesuffix(TRANSPOSED)) for path in paths)


def _is_role(group: Branch, name: str) -> bool:
    return name in group.roles or name in ("position", "id")


def _joined(group: Branch, paths: tuple[str, ...]) -> Column:
    names = [path.removesuffix(TRANSPOSED) for path in paths]
    columns = [column_at(group, name) for name in names]
    turned = (names[0] + TRANSPOSED,) in group.roles.values()
    if len(columns) == 1 and not turned:
        return columns[0]
    before, made = _made.setdefault(group, {}).get(paths, ((), None))
    if made is None or any(old is not new for old, new in zip(before, columns, strict=True)):
        made = transposed(columns[0]) if turned else Components(columns)
        if made.origin():
            _made[group][paths] = columns, made
    return made
