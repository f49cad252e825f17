"""The checks that a file stands for, whether it holds cases or a schema."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from formatkit.tools import registry
from formatkit.tools.conform import cases, crosscheck
from formatkit.tools.conform.kinds import Outline


class Check(NamedTuple):
    name: str
    line: int
    run: Callable[[], None]


def checks_in(
    path: Path, format: str | None = None, schema: Path | None = None, seed: int = 0
) -> list[Check]:
    if Outline(path).is_list or path.stem.endswith(".cases"):
        return [
            Check(case.name, case.line, partial(cases.run, case, format, schema)) for case in cases.load(path)
        ]
    model = registry.load_model(path)
    # A folder has no bytes of its own to invent, so its files' formats are tested.
    modules = {
        f"{each.name}: " * bool(model.members): registry.module_for(each) for each in model.members or [model]
    }
    return [
        Check(
            prefix + (" ".join(f"{k}={v}" for k, v in each.items()) or "random data"),
            1,
            partial(crosscheck.run, module, each, seed=seed),
        )
        for prefix, module in modules.items()
        for each in crosscheck.dialects_of(module)
    ]
