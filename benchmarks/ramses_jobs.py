"""RAMSES.

The output has 64 CPUs and 10.5 million leaves on levels 7 and 8, with five variables in each cell. Its own
writers make it. As in a real run, each file also holds copies of some octs of each other domain. The limit
reads the same number of bytes as the arrays take. yt and pynbody read through their usual calls.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import harness
import numpy as np
from numpy.typing import NDArray

TITLE = "RAMSES"

_CPUS, _BASE = 64, 7
_REFINED = 1_200_000
"""The cells of the base level that have an oct within them."""
_COPIES = 16

Arrays = list[NDArray[Any]]


def _centres(codes: NDArray[Any], level: int) -> NDArray[Any]:
    """Those of octs, from their places along a Morton curve. The result has a row for each axis."""
    bits = [sum((codes >> 3 * bit + axis & 1) << bit for bit in range(level)) for axis in range(3)]
    return np.asarray((np.array(bits) + 0.5) / 2 ** (level - 1))


def _density(pos: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(1 + pos[0] + 2 * pos[1] + 4 * pos[2])


def _cells(centres: NDArray[Any], level: int) -> NDArray[Any]:
    """Positions by axis, cell and oct."""
    offsets = (np.arange(8) >> np.arange(3)[:, None] & 1) - 0.5
    return np.asarray(centres[:, None, :] + offsets[:, :, None] / 2**level)


def _octs(level: int, cpu: int) -> NDArray[Any]:
    """Each CPU has one 64th of the curve, and refines the start of it."""
    total = 8 ** (level - 1)
    first, stop = (-(-total * k // _CPUS) for k in (cpu, cpu + 1))
    return np.arange(first, stop if level <= _BASE else first + _REFINED // _CPUS)


def _sons(codes: NDArray[Any], level: int) -> NDArray[Any]:
    cells = codes * 8 + np.arange(8)[:, None]
    refined = (
        cells % (8**_BASE // _CPUS) < _REFINED // _CPUS
        if level == _BASE
        else np.full(cells.shape, level < _BASE)
    )
    return np.asarray(refined, "i4")


def _mesh(centres: NDArray[Any], sons: NDArray[Any]) -> dict[str, NDArray[Any]]:
    """pynbody tells leaves by their marks for refinement, and not by their sons."""
    return {"center": centres, "son": sons, "flag": sons}


def build(folder: Path) -> None:
    from formatkit_formats import ramses_amr, ramses_hydro

    folder.mkdir(parents=True, exist_ok=True)
    levels = range(1, _BASE + 2)
    keys = np.linspace(0, 8.0 ** (_BASE + 2), _CPUS + 1)
    for cpu in range(_CPUS):
        held = [[_octs(level, d)[: None if d == cpu else _COPIES] for d in range(_CPUS)] for level in levels]
        mesh, gas = [], []
        for level, domains in zip(levels, held, strict=True):
            centres = [_centres(codes, level) for codes in domains]
            pairs = zip(domains, centres, strict=True)
            mesh.append(
                {"domains": [_mesh(c, _sons(codes, level)) if len(codes) else {} for codes, c in pairs]}
            )
            values = (np.repeat(_density(_cells(each, level)), 5, axis=0) for each in centres)
            gas.append({"domains": [{"values": each} if each.size else {} for each in values]})
        common = {"ncpu": _CPUS, "ndim": 3, "nlevelmax": len(levels)}
        header = {
            "ngridmax": 1_000_000,
            "boxlen": 1.0,
            "outputs": {"noutput": 1, "iout": 1, "ifout": 1},
            "tout": [0.0],
            "aout": [1.0],
            "expansion": {"aexp": 1.0},
            "numbl": [list(map(len, domains)) for domains in held],
            "bound_key": keys,
            "coarse": {"son": [1], "flag": [0], "cpu_map": [1]},
        }
        name = f"_00001.out{cpu + 1:05}"
        ramses_amr.write(folder / f"amr{name}", {**common, **header, "levels": mesh})
        ramses_hydro.write(folder / f"hydro{name}", {**common, "nvar": 5, "gamma": 1.4, "levels": gas})
    counts = {
        "ncpu": _CPUS,
        "ndim": 3,
        "levelmin": _BASE,
        "levelmax": _BASE + 1,
        "ngridmax": 1_000_000,
        "nstep_coarse": 0,
    }
    reals = {
        "boxlen": 1,
        "time": 0,
        "aexp": 1,
        "H0": 1,
        "omega_m": 1,
        "omega_l": 0,
        "omega_k": 0,
        "omega_b": 0,
    }
    reals |= {"unit_l": 1, "unit_d": 1, "unit_t": 1}
    lines = [*(f"{key:12}={value:11}" for key, value in counts.items()), ""]
    lines += [*(f"{key:12}={value:23.15E}" for key, value in reals.items()), ""]
    lines += ["ordering type=hilbert", "   DOMAIN   ind_min                 ind_max"]
    lines += [f"{k + 1:8} {keys[k]:23.15E} {keys[k + 1]:23.15E}" for k in range(_CPUS)]
    (folder / "info_00001.txt").write_text("\n".join([*lines, ""]))


def _expected(folder: Path) -> int:
    leaves = [
        _cells(_centres(codes, level), level)[:, _sons(codes, level) == 0]
        for level in (_BASE, _BASE + 1)
        for codes in (_octs(level, cpu) for cpu in range(_CPUS))
    ]
    pos = np.concatenate(leaves, axis=1)
    return harness.checksum(_density(pos), pos.T)


def limit(folder: Path) -> Callable[[], Arrays]:
    def run() -> Arrays:
        rows = (8**_BASE + 7 * _REFINED) // _CPUS
        return [np.fromfile(path, "f8", 4 * rows) for path in folder.glob("hydro_*")]

    return run


def ours(folder: Path) -> Callable[[], Arrays]:
    from formatkit_formats import ramses

    def run() -> Arrays:
        with ramses.open(folder) as output:
            return [output["cells.density"], output["cells.pos"]]

    return run


def with_yt(folder: Path) -> Callable[[], Arrays]:
    import yt

    yt.set_log_level("error")

    def run() -> Arrays:
        cells = yt.load(str(folder / "info_00001.txt")).all_data()
        return [cells["ramses", "Density"].d, np.column_stack([cells["index", axis].d for axis in "xyz"])]

    return run


def with_pynbody(folder: Path) -> Callable[[], Arrays]:
    import pynbody

    def run() -> Arrays:
        gas = pynbody.load(str(folder)).gas
        return [np.asarray(gas["rho"]), np.asarray(gas["pos"])]

    return run


JOBS = [
    harness.Job(
        "density and positions of all leaves",
        "output_00001",
        build,
        {"limit": limit, "formatkit": ours, "pynbody": with_pynbody, "yt": with_yt},
        expected=_expected,
        unchecked=("limit",),
    )
]
