"""Maps a file's bytes to its fields: `rows` for each field, `maps` for a file, and `page` for a browser."""

from __future__ import annotations

from collections.abc import Iterator

from formatkit.runtime import File
from formatkit.runtime.files.views import opened_of
from formatkit.tools.explain.maps import map_of
from formatkit.tools.explain.rows import Row


def rows_of(file: File) -> Iterator[Row]:
    return map_of(opened_of(file)).rows(range)
