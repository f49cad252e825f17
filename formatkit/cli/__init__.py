"""The `formatkit` command. Each command imports what it needs, so that all of them start quickly."""

from __future__ import annotations

import importlib
import pkgutil

import click

from formatkit import __version__
from formatkit.cli.terminal import Command


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="formatkit")
def main() -> None:
    """Read, check and convert simulation files, and compile readers for new formats from YAML.

    The exit status is 0 if all is well, 1 for a bad file or schema, and 2 for a bad call.
    """


for _module in pkgutil.iter_modules(__path__):
    for _command in vars(importlib.import_module(f"{__name__}.{_module.name}")).values():
        if isinstance(_command, Command):
            main.add_command(_command)
