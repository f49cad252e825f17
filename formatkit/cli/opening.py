"""The options of every command that opens a file."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

import formatkit

if TYPE_CHECKING:
    from formatkit.runtime import File


class UserPath(click.Path):
    """Expands `~`, which a shell leaves in quotes and after `--option=`."""

    def convert(
        self, value: str | os.PathLike[str], param: click.Parameter | None, ctx: click.Context | None
    ) -> str | bytes | os.PathLike[str]:
        from formatkit.runtime.storage.sources import path_of

        return super().convert(path_of(value), param, ctx)


PATH = UserPath(path_type=Path, readable=False)
NAME = UserPath(readable=False, allow_dash=True)

_OPTIONS = (
    click.option("--format", metavar="NAME", help="The file's format. By default it is detected."),
    click.option("--schema", type=PATH, metavar="FILE", help="A schema to read the file with."),
    click.option(
        "--blocks", metavar="LABELS", help="The records of an unlabelled file, as POS,VEL,ID,?,POT."
    ),
    click.option(
        "--describe",
        metavar="LABEL=TYPE[WIDTH]:GROUPS",
        multiple=True,
        help="A block that the schema lacks, as 'DUST=f4[2]:gas,stars'.",
    ),
    click.option(
        "--dialect", metavar="KEY=VALUE", multiple=True, help="Part of the dialect, as byte_order=big."
    ),
    click.option(
        "--units",
        metavar="BASE=UNIT",
        multiple=True,
        help="A unit that the file does not state, as length=Mpc/h.",
    ),
    click.option("--salvage", is_flag=True, help="Read what is intact of a damaged file."),
)


class Opener(NamedTuple):
    format: str | None
    schema: Path | None
    options: dict[str, Any]
    units: Mapping[str, str | float] = {}

    def open(self, path: str) -> File:
        units = {"units": self.units} if self.units else {}
        file: File = formatkit.open(path, format=self.format, schema=self.schema, **self.options, **units)
        return file


def opens_files(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and hands them to the command as its first argument."""

    @functools.wraps(command)
    def run(
        format: str | None,
        schema: Path | None,
        blocks: str | None,
        describe: tuple[str, ...],
        dialect: tuple[str, ...],
        units: tuple[str, ...],
        salvage: bool,
        **rest: Any,
    ) -> None:
        options = pairs(dialect, "--dialect") | ({"salvage": True} if salvage else {})
        options |= {"blocks": listed([blocks])} if blocks else {}
        options |= {"describe": dict(map(_described, describe))} if describe else {}
        command(Opener(format, schema, options, dict(map(_unit, units))), **rest)

    return functools.reduce(lambda inner, option: option(inner), reversed(_OPTIONS), run)


def listed(texts: Iterable[str]) -> list[str]:
    """The items of options that may be repeated, or joined with commas."""
    return [item.strip() for text in texts for item in text.split(",") if item.strip()]


def pairs(texts: Iterable[str], option: str, *, numbers: bool = False) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for text in texts:
        key, _, word = text.partition("=")
        try:
            if not key or not word:
                raise ValueError
            value = int(word) if re.fullmatch(r"-?[0-9]+", word) else float(word) if numbers else word
        except ValueError:
            wanted = "NAME=NUMBER" if numbers else "NAME=VALUE"
            raise click.BadParameter(f"expected {wanted}, not {text!r}", param_hint=option) from None
        found[key] = (
            listed([word]) if key == "blocks" else {"true": True, "false": False}.get(word.lower(), value)
        )
    return found


def _unit(text: str) -> tuple[str, str | float]:
    """A base unit is text. The scale factor and h are numbers, and `cosmological` is a flag."""
    [(name, value)] = pairs([text], "--units").items()
    with suppress(ValueError):
        value = value if isinstance(value, bool) else float(value)
    return name, value


def _described(text: str) -> tuple[str, dict[str, Any]]:
    if not (match := re.fullmatch(r"([^=]+)=(\w+)(?:\[([0-9]+)\])?(?::(.+))?", text)):
        raise click.BadParameter(f"expected LABEL=TYPE[WIDTH]:GROUPS, not {text!r}", param_hint="--describe")
    groups = {"groups": listed([match[4]])} if match[4] else {}
    return match[1], {"type": match[2], "width": int(match[3] or 1), **groups}
