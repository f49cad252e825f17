"""Tells whoever writes a file that a stock build of the code which is to read it would reject."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from formatkit.errors import option, warn

Value = str | int | float | bool


def warn_unless_stock(
    file: str, stock: Mapping[str, Value], used: Iterable[tuple[str, Value]], settled: Collection[str]
) -> None:
    """Warn once of the choices in `used` that the data alone led to.

    `settled` names those that the caller asked for, or that the data's own file had.
    """
    odd = {name: value for name, value in used if name not in settled and stock.get(name, value) != value}
    if odd:
        chosen = ", ".join(option(name, value) for name, value in odd.items())
        usual = ", ".join(option(name, stock[name]) for name in odd)
        warn(
            f"{file}: written with {chosen} to suit the data, which a stock build of the code cannot read. "
            f"Pass {usual} for such a build, or {chosen} to confirm that yours is built for it."
        )
