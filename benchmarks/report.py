"""Puts the benchmark's table and chart into the docs."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple


class Result(NamedTuple):
    title: str
    goal: float | None
    medians: dict[str, tuple[float, float]]
    """For each reader, milliseconds and peak MiB."""


def line(result: Result, peers: Sequence[str]) -> str:
    def cell(reader: str) -> str:
        if reader not in result.medians:
            return ""
        ms, mib = result.medians[reader]
        return (f"{ms:.0f}" if ms >= 100 else f"{ms:.3g}") + (f" ({mib:.0f})" if mib >= 1 else "")

    ratio = result.medians["formatkit"][0] / result.medians["limit"][0] if "limit" in result.medians else None
    goal = (
        f"{result.goal:g}" + (", missed" if ratio and round(ratio, 2) > result.goal else "")
        if result.goal
        else ""
    )
    cells = [
        result.title,
        cell("limit"),
        cell("formatkit"),
        f"{ratio:.2f}" if ratio else "",
        goal,
        *map(cell, peers),
    ]
    return f"| {' | '.join(cells)} |"


def publish(results: Sequence[Result], peers: Sequence[str], rounds: int, docs: Path) -> None:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", *peers))
    table = [
        f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}; Python "
        f"{platform.python_version()}, {versions}. Medians of {rounds} rounds, in ms (peak MiB).",
        "",
        f"| Job | limit | formatkit | ratio | target | {' | '.join(peers)} |",
        "|---|" + "--:|" * (4 + len(peers)),
        *(line(result, peers) for result in results),
    ]
    page = docs / "performance.md"
    before, _, after = re.split(
        r"(?<=<!-- table -->\n)(.*)(?=<!-- end of table -->)", page.read_text(), flags=re.DOTALL
    )
    page.write_text(before + "\n".join(table) + "\n" + after)
    _chart([result for result in results if len(result.medians) == 2 + len(peers)], docs / "performance.svg")


def _chart(results: Sequence[Result], path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 2 * -(-len(results) // 3)), layout="constrained")
    for position, result in enumerate(results):
        axes = figure.add_subplot(-(-len(results) // 3), 3, position + 1)
        times = [ms for ms, _ in result.medians.values()]
        colours = ["#999999", "#0b6fb8", *["#d9a066"] * (len(times) - 2)]
        bars = axes.barh(list(result.medians), times, color=colours)
        axes.bar_label(bars, [f"{ms:.0f}" if ms >= 10 else f"{ms:.1f}" for ms in times], padding=3)
        axes.set(title=f"{result.title} (ms)", xlim=(0, 1.2 * max(times)), xticks=[])
        axes.invert_yaxis()
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "formatkit"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
