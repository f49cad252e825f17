"""Puts the benchmark's table and chart into the docs."""

from __future__ import annotations

import json
import os
import platform
import re
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

RESULTS = Path(__file__).with_name("results.json")
_CHARTED = 6


class Result(NamedTuple):
    table: str
    title: str
    goal: float | None
    medians: dict[str, tuple[float, float]]
    """For each reader, milliseconds and peak MiB."""
    runs: int
    machine: str = ""

    @property
    def peers(self) -> list[str]:
        others = (name for name in self.medians if name not in ("limit", "formatkit"))
        return sorted(others, key=self.medians.__getitem__)


def line(result: Result) -> str:
    def cell(reader: str) -> str:
        if reader not in result.medians:
            return ""
        ms, mib = result.medians[reader]
        return (f"{ms:.0f}" if ms >= 100 else f"{ms:.3g}") + (f" ({mib:.0f})" if mib >= 1 else "")

    ratio = goal = ""
    if "limit" in result.medians:
        share = result.medians["formatkit"][0] / result.medians["limit"][0]
        ratio = f"{share:.2f}" if share >= 0.1 else f"{share:.2g}"
        goal = f"{result.goal:g}" + ", missed" * (float(ratio) > result.goal) if result.goal else ""
    peers = ", ".join(f"{name} {cell(name)}" for name in result.peers)
    return f"| {' | '.join((result.title, cell('limit'), cell('formatkit'), ratio, goal, peers))} |"


def record(result: Result, order: Sequence[tuple[str, str]]) -> None:
    """Put one result in the place of the last of its job, and drop those of jobs that are gone."""
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = (
        f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}, "
        f"Python {platform.python_version()} and NumPy {version('numpy')}"
    )
    medians = {name: (float(f"{ms:.4g}"), round(mib, 1)) for name, (ms, mib) in result.medians.items()}
    known = {each[:2]: each for each in (*_recorded(), result._replace(medians=medians, machine=machine))}
    rows = (json.dumps(known[key]._asdict()) for key in order if key in known)
    RESULTS.write_text("[\n" + ",\n".join(rows) + "\n]\n")


def publish(docs: Path, notes: Mapping[str, str]) -> None:
    """`notes` are the words under each table's heading."""
    results = _recorded()
    peers = sorted({name.split()[0] for result in results for name in result.peers}, key=str.lower)
    lines = [
        f"Measured on {'; '.join(dict.fromkeys(result.machine for result in results))}, beside "
        f"{', '.join(f'{name} {version(name)}' for name in peers)}. Times are medians in ms, with peak MiB "
        "in brackets."
    ]
    for table, rows in groupby(results, lambda result: result.table):
        lines += ["", f"### {table}", "", *([notes[table], ""] if notes.get(table) else [])]
        lines += ["| Job | limit | formatkit | ratio | target | peers |"]
        lines += ["|---|--:|--:|--:|--:|---|", *map(line, rows)]
    page = docs / "performance.md"
    before, _, after = re.split(
        r"(?<=<!-- table -->\n)(.*)(?=<!-- end of table -->)", page.read_text(), flags=re.DOTALL
    )
    page.write_text(before + "\n".join(lines) + "\n\n" + after)
    charted = [result for result in results if len(result.peers) >= 3 and "limit" in result.medians]
    if charted:
        _chart(charted[:_CHARTED], docs / "performance.svg")


def _recorded() -> list[Result]:
    return [Result(**row) for row in json.loads(RESULTS.read_text())] if RESULTS.exists() else []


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
        axes.set(xlim=(0, 1.2 * max(times)), xticks=[])
        axes.set_title(f"{result.title} (ms)", fontsize="medium")
        axes.invert_yaxis()
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "formatkit"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
