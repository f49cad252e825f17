"""The command that keeps a file's indexes for later processes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from formatkit.cli.opening import Opener, listed, opens_files
from formatkit.cli.terminal import Command, progress, table
from formatkit.errors import FormatError, printable

if TYPE_CHECKING:
    from formatkit.runtime.arrays.columns import Column
    from formatkit.runtime.files.opened import Opened
    from formatkit.runtime.queries.indexes import Index
    from formatkit.runtime.queries.tiles import Tiles

_ROLES = ("position", "id")


@click.command(cls=Command)
@click.argument("path", metavar="FILE")
@click.option("--group", "groups", metavar="NAME", multiple=True, help="Index only these groups.")
@click.option("--check", is_flag=True, help="Write nothing; exit with 1 unless a current index is kept.")
@opens_files
def index(opener: Opener, path: str, groups: tuple[str, ...], check: bool) -> None:
    """Keep an index of positions and IDs, so that `select` and `extract` read only what can hold a hit.

    It is written beside the file as FILE.fkindex, or in your cache folder if that cannot be written. It is
    ignored once the file changes.
    """
    from formatkit.runtime.files.views import opened_of
    from formatkit.runtime.queries import selection
    from formatkit.runtime.storage.progress import watcher

    with opener.open(path) as file:
        opened = opened_of(file)
        keys = _keys(opened, listed(groups))
        if check:
            states = [(name, role, each.kept_in or "no current index") for name, role, _, each in keys]
            table(("group", "field", "kept in"), states)
            raise SystemExit(0 if all(each.kept_in for *_, each in keys) else 1)
        total = sum(column.nbytes for _, _, column, each in keys if each.tiles is None)
        with progress("Indexing", total, in_bytes=True) as advance:
            token = watcher.set(advance)
            try:
                built = [selection.build(column, each) for _, _, column, each in keys]
            finally:
                watcher.reset(token)
        rows = [
            (name, role, len(column), made.bounds.shape[2], _verdict(made))
            for (name, role, column, _), made in zip(keys, built, strict=True)
        ]
        if groups:  # What was kept of the others stays.
            _keys(opened, [])
        place = opened.indexes.keep()
    table(("group", "field", "rows", "tiles", "order"), rows)
    click.echo(f"Wrote {printable(place)}.")


def _verdict(tiles: Tiles) -> str:
    if tiles.bounds.shape[2] < 24:  # So few span much of the box in any order.
        return ""
    return "ordered" if tiles.tell_apart else "unordered: a search reads nearly all"


def _keys(opened: Opened, groups: list[str]) -> list[tuple[str, str, Column, Index]]:
    """Each group's positions and IDs, once for each stretch of the file that they stand for."""
    from formatkit.runtime.tree import description, roles

    fields = [] if groups else description.fields(opened.root)
    owners = (field.path.rpartition(".")[0] for field in fields if field.role.partition(".")[0] in _ROLES)
    found: dict[str, tuple[str, str, Column, Index]] = {}
    for path in groups or dict.fromkeys((*owners, "")):
        try:
            group = roles.group_at(opened.root, path)
            columns = {role: roles.by_role(group, role) for role in _ROLES if roles.has_role(group, role)}
        except FormatError:
            if groups:
                raise
            continue
        for role, column in columns.items():
            if column.dtype.kind in "iuf" and (each := opened.indexes.of(column)):
                found.setdefault(each.name, (path or "(all)", role, column, each))
    if not found:
        problem = "it has no rows with the role 'position' or 'id', so there is nothing to index"
        raise FormatError(problem, file=opened.name, field=", ".join(groups))
    return list(found.values())
