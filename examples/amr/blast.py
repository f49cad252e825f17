"""A toy AMR code, which refines an octree round a spherical shell. Usage: blast.py FOLDER

It stands for a code of your own, so it writes its Fortran records itself and does not use formatkit.
"""

import struct
import sys
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]

STEP, CPUS, LEVELS = 7, 4, 4
SIDE, SHELL = 8.0, 2.5  # The box's side and the shell's radius, in pc.
CORNERS = np.array([[cell & 1, cell >> 1 & 1, cell >> 2 & 1] for cell in range(8)])


def radius(pos: Reals) -> Reals:
    return np.asarray(np.linalg.norm(pos - SIDE / 2, axis=-1))


def density(pos: Reals) -> Reals:
    return np.asarray(1 + 3 * np.exp(-4 * (radius(pos) - SHELL) ** 2))


def temperature(pos: Reals) -> Reals:
    return 1e6 / (1 + radius(pos) ** 2)


VARIABLES = (density, temperature)


def record(file: BinaryIO, values: object, dtype: str) -> None:
    data = np.asarray(values, dtype).tobytes()
    marker = struct.pack("=i", len(data))
    file.write(marker + data + marker)


def write_mesh(file: BinaryIO, cpu: int, corners: Reals) -> None:
    """Write one CPU's tree, from the low corners of its coarsest blocks of eight cells."""
    record(file, [cpu, LEVELS, len(VARIABLES)], "i4")
    for level in range(1, LEVELS + 1):
        size = SIDE / 2 ** (level + 1)
        cells = corners[:, None] + CORNERS * size
        centres = cells + size / 2
        refined = (abs(radius(centres) - SHELL) < size) & (level < LEVELS)
        record(file, len(corners), "i4")
        record(file, corners, "f8")
        record(file, refined, "i4")
        for variable in VARIABLES:
            record(file, variable(centres), "f4")
        corners = cells[refined]


def write_output(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    (folder / f"blast_{STEP:03}.txt").write_text(f"ncpu = {CPUS}\nside = {SIDE}\ntime = 1.5D+03\n")
    names = (f"{number} {variable.__name__}\n" for number, variable in enumerate(VARIABLES, 1))
    (folder / "variables.txt").write_text("".join(names))
    for cpu, corners in enumerate(np.split(CORNERS * SIDE / 2, CPUS), 1):
        with (folder / f"mesh_{STEP:03}.cpu{cpu:02}").open("wb") as file:
            write_mesh(file, cpu, corners)


if __name__ == "__main__":
    write_output(Path(sys.argv[1]))
