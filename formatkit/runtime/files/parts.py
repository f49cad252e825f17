"""One file, as a scan found it."""

from __future__ import annotations

from formatkit.errors import FormatError
from formatkit.runtime.files.facts import Options
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.branches import Member


class Scanned:
    """What opening needs of a part, whatever its format. A lone file is a set of one part."""

    def __init__(self, source: Source, dialect: Options) -> None:
        self.source, self.dialect = source, dialect
        self.fault: FormatError | None = None
        """What salvage stopped at."""

    @property
    def score(self) -> tuple[int, ...]:
        """How much of the file the schema explains. The first number is two for each record."""
        raise NotImplementedError

    @property
    def complete(self) -> bool:
        """Whether the schema explains it well enough that no other format need be tried."""
        raise NotImplementedError

    @property
    def telling(self) -> bool:
        """Whether it holds enough to compare formats by, as an empty part may not."""
        return True

    def value(self, name: str) -> Member:
        """A field that `Parts` names."""
        raise NotImplementedError

    def path_of(self, name: str) -> str:
        return name
