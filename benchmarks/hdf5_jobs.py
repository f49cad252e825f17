"""Reads from HDF5 snapshots, beside bare h5py and the readers of this family.

Each file has SWIFT's layout and 16 million particles of one type, or 8 million where it is compressed as
SWIFT does it: in chunks, shuffled, with gzip and a checksum. The job is to open it and read POS, VEL and ID.
The limit is h5py doing only that.
"""

from __future__ import annotations

import runpy
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from harness import Array, Contender, Job, Work, checksum

TITLE = "HDF5"
BOX = 100.0
PLAIN_ROWS, COMPRESSED_ROWS = 16_000_000, 8_000_000
CHUNK = 1 << 20
DATASETS = ("Coordinates", "Velocities", "ParticleIDs")
_CGS = {"L": 3.08567758e24, "M": 1.98841e43, "t": 3.08567758e19, "I": 1.0, "T": 1.0}
_WORDS = {"L": "length", "M": "mass", "t": "time", "I": "current", "T": "temperature"}
_POWERS: dict[str, dict[str, int]] = {
    "Coordinates": {"L": 1},
    "Velocities": {"L": 1, "t": -1},
    "ParticleIDs": {},
    "Masses": {"M": 1},
}


def _pieces(rows: int) -> Iterator[tuple[int, dict[str, Array]]]:
    random = np.random.default_rng(0)
    for start in range(0, rows, CHUNK):
        count = min(CHUNK, rows - start)
        pos, vel = (random.random((count, 3), "f4") * np.float32(0.99 * BOX) for _ in range(2))
        ids = np.arange(start + 1, start + count + 1, dtype="u8")
        yield start, dict(zip(_POWERS, (pos, vel, ids, np.ones(count, "f4")), strict=True))


def _expected(rows: int, _: Path) -> int:
    return sum(checksum(*(piece[name] for name in DATASETS)) for _, piece in _pieces(rows))


def _build(rows: int, compressed: bool, path: Path) -> None:
    import h5py

    counts = np.array([0, rows, 0, 0, 0, 0, 0])
    header = {"NumPart_ThisFile": counts, "NumPart_Total": counts, "NumPart_Total_HighWord": 0 * counts}
    header |= {"MassTable": np.zeros(7), "InitialMassTable": np.zeros(7), "BoxSize": np.full(3, BOX)}
    once = {"Time": 1.0, "Redshift": 0.0, "Scale-factor": 1.0, "NumFilesPerSnapshot": 1, "Dimension": 3}
    cosmology = {"Omega_m": 0.3, "Omega_cdm": 0.25, "Omega_b": 0.05, "Omega_lambda": 0.7, "Omega_r": 0.0}
    cosmology |= {"h": 0.7, "H0 [internal units]": 70.0, "w_0": -1.0, "w_a": 0.0, "Redshift": 0.0}
    cosmology |= {"Scale-factor": 1.0, "Cosmological run": 0}
    units = {f"Unit {_WORDS[key]} in cgs (U_{key})": [value] for key, value in _CGS.items()}
    with h5py.File(path, "w") as file:
        file.create_group("Header").attrs.update(header | {key: [value] for key, value in once.items()})
        file["Header"].attrs.update(Code=np.bytes_("SWIFT"), RunName=np.bytes_("benchmark"))
        file.create_group("Cosmology").attrs.update({key: [value] for key, value in cosmology.items()})
        file.create_group("Policy").attrs["cosmological integration"] = [0]
        file.create_group("Parameters").attrs["InitialConditions:periodic"] = np.bytes_("1")
        for name in ("Units", "InternalCodeUnits"):
            file.create_group(name).attrs.update(units)
        for name in ("HydroScheme", "SubgridScheme"):
            file.create_group(name)
        cells = {"Centres": np.full((1, 3), BOX / 2), "Counts/PartType1": [rows]}
        for name, values in (cells | {"OffsetsInFile/PartType1": [0], "Files/PartType1": [0]}).items():
            file[f"Cells/{name}"] = values
        file.create_group("Cells/Meta-data").attrs.update(dimension=[1, 1, 1], nr_cells=[1], size=[BOX] * 3)
        filters = {"compression": 1, "shuffle": True, "fletcher32": True} if compressed else {}
        for start, piece in _pieces(rows):
            for name, values in piece.items():
                if not start:
                    row = values.shape[1:]
                    chunks = (CHUNK, *row) if compressed else None
                    made = file.create_dataset(
                        f"PartType1/{name}", (rows, *row), values.dtype, chunks=chunks, **filters
                    )
                    made.attrs.update(_unit_attributes(_POWERS[name]))
                file[f"PartType1/{name}"][start : start + len(values)] = values


def _unit_attributes(powers: dict[str, int]) -> dict[str, list[float]]:
    factor = float(np.prod([_CGS[key] ** power for key, power in powers.items()]))
    return {f"U_{key} exponent": [float(powers.get(key, 0))] for key in _CGS} | {
        "a-scale exponent": [0.0],
        "h-scale exponent": [0.0],
        "Conversion factor to CGS (not including cosmological corrections)": [factor],
        "Conversion factor to physical CGS (including cosmological corrections)": [factor],
    }


def with_h5py(path: Path) -> Work:
    import h5py

    def work() -> list[Array]:
        with h5py.File(path) as file:
            return [file[f"PartType1/{name}"][...] for name in DATASETS]

    return work


def with_formatkit(path: Path) -> Work:
    import h5py

    from formatkit_formats import gadget_hdf5

    assert h5py  # Its import is outside the time, as it is for the others.

    def work() -> list[Array]:
        with gadget_hdf5.open(path) as snap:
            return [snap.halo.pos, snap.halo.vel, snap.halo.id]

    return work


def with_swiftsimio(path: Path) -> Work:
    import swiftsimio

    def work() -> list[Array]:
        halo = swiftsimio.load(str(path)).dark_matter
        return [halo.coordinates, halo.velocities, halo.particle_ids]

    return work


def with_pynbody(path: Path) -> Work:
    import pynbody

    def work() -> list[Array]:
        halo = pynbody.load(str(path)).dm
        return [halo["pos"], halo["vel"], halo["iord"]]

    return work


def with_yt(path: Path) -> Work:
    import yt
    from yt.frontends.swift.api import SwiftDataset

    yt.set_log_level(50)
    stored = SwiftDataset._get_info_attributes
    # yt calls float() on SWIFT's arrays of one value, which NumPy no longer allows.
    SwiftDataset._get_info_attributes = lambda self, group: {
        name: value[0] if np.shape(value) == (1,) else value for name, value in stored(self, group).items()
    }

    def work() -> list[Array]:
        everything = yt.load(str(path)).all_data()
        pos, vel, ids = (everything["PartType1", name] for name in DATASETS)
        return [pos, vel, np.asarray(ids, "u8")]  # It gives IDs as reals.

    return work


CONTENDERS: dict[str, Contender] = {
    "limit": with_h5py,
    "formatkit": with_formatkit,
    "swiftsimio": with_swiftsimio,
    "pynbody": with_pynbody,
    "yt": with_yt,
}
JOBS = [
    Job(
        title,
        file,
        partial(_build, rows, compressed),
        CONTENDERS,
        expected=partial(_expected, rows),
        goal=1.1,
    )
    for title, file, rows, compressed in [
        ("POS, VEL and ID", "plain.hdf5", PLAIN_ROWS, False),
        ("The same, compressed", "compressed.hdf5", COMPRESSED_ROWS, True),
    ]
]

if __name__ == "__main__":
    sys.argv[1:1] = ["--only", Path(__file__).stem, "--no-publish"]
    runpy.run_path(str(Path(__file__).with_name("run.py")), run_name="__main__")
