"""Many questions to one snapshot whose particles follow a space-filling curve, and a table as text.

The 16 million particles of three types are in Z order. A sphere gives the POS, VEL and ID of about 540 of
them. Its limit is a read of POS from two threads, and pynbody uses its `Sphere` filter. The KD-trees' times
include their building. The limit for a new process is `python -c "import numpy"`, and for text it is
pyarrow's CSV writer.
"""

from __future__ import annotations

import importlib
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

import files
import limits
import numpy as np
from files import BOX, CENTER, RADIUS, ROWS, Snapshot
from harness import Array, Contender, Job, Work, checksum

TITLE = "Questions"
SPHERES = 1000
FIELDS = ("pos", "vel", "id")
ORDERED = Snapshot(Path("ordered"), ROWS, ordered=True)
LARGE = Snapshot(Path("large"), 10 * ROWS, ordered=True)
TABLE = Snapshot(Path("table"), 1_000_000)
_TOLD = 3  # The spheres whose particles are checked.


def centers() -> Array:
    return np.random.default_rng(0).uniform(RADIUS, BOX - RADIUS, (SPHERES, 3))


def _builder(like: Snapshot) -> Callable[[Path], None]:
    return lambda path: files.write_snapshot(like._replace(path=path))


@cache
def _expected(_: Path) -> int:
    """Of the positions in the first spheres, by a brute-force mask."""
    return sum(
        checksum(piece[((piece.astype("f8") - center) ** 2).sum(axis=1) <= RADIUS**2])
        for piece in files.ordered_positions(ORDERED.counts)
        for center in centers()[:_TOLD]
    )


def _read_positions(path: Path) -> Work:
    return lambda: limits.read_positions(ORDERED._replace(path=path))


def _in_turn(sphere: Callable[[Array], Array], after_one: bool) -> Work:
    """Each call cuts out the next sphere, and the last gives the first few."""
    remaining, found = iter(centers()), list[Array]()
    if after_one:
        sphere(np.array(CENTER))

    def work() -> list[Array]:
        found.append(sphere(next(remaining)))
        del found[_TOLD:]
        return found

    return work


def _all_spheres(prepare: Callable[[], Callable[[Array], Array]], count: int) -> Work:
    def work() -> list[Array]:
        sphere = prepare()
        return [sphere(center) for center in centers()[:count]][:_TOLD]

    return work


def _formatkit(path: Path) -> Callable[[], Callable[[Array], Array]]:
    from formatkit_formats import gadget2

    def prepare() -> Callable[[Array], Array]:
        snap = gadget2.open(path)
        return lambda center: snap.select("", FIELDS, center=center, radius=RADIUS)["pos"]

    return prepare


def _pynbody(path: Path, tree: bool = False) -> Callable[[], Callable[[Array], Array]]:
    import pynbody

    def prepare() -> Callable[[Array], Array]:
        snap = pynbody.load(str(path))
        if tree:
            snap.build_tree()

        def sphere(center: Array) -> Array:
            inside = snap[pynbody.filt.Sphere(RADIUS, center)]
            pos, _, _ = (np.array(inside[name]) for name in ("pos", "vel", "iord"))
            return pos

        return sphere

    return prepare


def _scipy(path: Path) -> Callable[[], Callable[[Array], Array]]:
    from scipy.spatial import KDTree

    def prepare() -> Callable[[Array], Array]:
        arrays = limits.read_blocks(ORDERED._replace(path=path))
        tree = KDTree(arrays[0], 64, compact_nodes=False, balanced_tree=False)

        def sphere(center: Array) -> Array:
            rows = np.array(tree.query_ball_point(center, RADIUS))
            pos, _, _ = (array.take(rows, axis=0) for array in arrays)
            return pos

        return sphere

    return prepare


def _with_kept_index(like: Snapshot) -> Job:
    """The index is made for a second name of the file, so that no other job finds it."""

    def build(path: Path) -> None:
        original = like._replace(path=path.with_name(like.path.name))
        if not original.path.exists():
            files.write_snapshot(original)
            original.path.with_name(f"built-{original.path.name}").touch()
        path.symlink_to(original.path)
        subprocess.run([sys.executable, "-m", "formatkit", "index", path], check=True, capture_output=True)

    inside = like.rows * 4 / 3 * np.pi * (RADIUS / BOX) ** 3
    program = (
        "import sys, formatkit\n"
        f"found = formatkit.open(sys.argv[1]).select('', {FIELDS}, center={CENTER}, radius={RADIUS})\n"
        f"assert abs(len(found['id']) / {inside} - 1) < 0.1\n"
        f"assert (((found['pos'] - {CENTER}) ** 2).sum(axis=1) <= {RADIUS**2}).all()"
    )
    title = f"new process and a sphere, kept index, {like.rows // 10**6} million"
    contenders = {"limit": "import numpy", "formatkit": program}
    return Job(title, f"indexed-{like.path}", build, contenders, goal=1.5, large=like.rows > ROWS)


def _text(path: Path, write: Callable[[str], object], delimiter: str | None = None) -> Work:
    target = path.with_name("text.txt")
    target.unlink(missing_ok=True)

    def work() -> Work:
        write(str(target))
        kinds = np.dtype("f4,f4,f4,f4,f4,f4,u4")
        return lambda: list(np.loadtxt(target, kinds, delimiter=delimiter, skiprows=1, unpack=True))

    return work


def _extract(path: Path) -> Work:
    from formatkit.cli import main

    for lazy in ("formatkit.tools.extract", "formatkit.schema", "formatkit_formats.gadget2"):
        importlib.import_module(lazy)
    words = ["extract", str(path), "--format", "gadget2", "--fields", ",".join(FIELDS), "-o"]
    return _text(path, lambda target: main([*words, target], standalone_mode=False))


def _pyarrow(path: Path) -> Work:
    import pyarrow
    from pyarrow import csv

    pyarrow.table({"imports": np.zeros(1)})

    def write(target: str) -> None:
        pos, vel, ids = limits.read_blocks(TABLE._replace(path=path))
        csv.write_csv(pyarrow.table(dict(zip("xyzuvwi", (*pos.T, *vel.T, ids), strict=True))), target)

    return _text(path, write, ",")


def _spheres(title: str, contenders: dict[str, Contender], goal: float | None = None) -> Job:
    return Job(title, "ordered", _builder(ORDERED), contenders, _expected, goal, ("limit",), memory=1 << 29)


JOBS = [
    _spheres(
        "the first sphere, which makes the index",
        {"limit": _read_positions, "formatkit": lambda path: _all_spheres(_formatkit(path), 1)},
    )._replace(expected=None),
    _spheres(
        "a later sphere",
        {
            "limit": _read_positions,
            "formatkit": lambda path: _in_turn(_formatkit(path)(), after_one=True),
            "pynbody": lambda path: _in_turn(_pynbody(path)(), after_one=True),
        },
        1 / 50,
    )._replace(repeats={"limit": 1, "formatkit": SPHERES, "pynbody": 10}),
    _spheres(
        "1,000 spheres, from opening on",
        {
            "formatkit": lambda path: _all_spheres(_formatkit(path), SPHERES),
            "pynbody KD-tree": lambda path: _all_spheres(_pynbody(path, tree=True), SPHERES),
            "scipy KD-tree": lambda path: _all_spheres(_scipy(path), SPHERES),
        },
    ),
    _with_kept_index(ORDERED),
    _with_kept_index(LARGE),
    Job(
        "a million rows of 7 columns as text",
        "table",
        _builder(TABLE),
        {"limit": _pyarrow, "formatkit": _extract},
        lambda _: files.expected("all", TABLE.rows),
        1.2,
        memory=1 << 28,
    ),
]
