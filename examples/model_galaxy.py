"""Writes a galaxy whose profiles are known: three Hernquist spheres, each with a radial flow."""

from pathlib import Path
from typing import Any

import numpy as np

from formatkit_formats import gadget3

CENTER = (50.307465, 50.323699, 50.511895)
UNITS = {"length": "Mpc/h", "mass": "1e10 Msun/h", "velocity": "km/s"}
A, H = 0.8, 0.7
BULK_KMS = (120.0, -80.0, 40.0)
SPHERES = {  # Total mass in Msun, scale radius in kpc, and radial velocity in km/s per kpc.
    "gas": (2e10, 6.0, -2.0),
    "halo": (8e11, 15.0, 0.0),
    "stars": (5e10, 2.0, 0.5),
}
_COUNT = 100_000
_SPREAD_KMS = 20.0


def write(path: Path, center: tuple[float, ...]) -> Path:
    random = np.random.default_rng(1)
    header = {"time": A, "redshift": 1 / A - 1, "boxsize": 100.0, "hubble_param": H}
    data: dict[str, dict[str, Any]] = {"header": {**header, "omega0": 0.3, "omega_lambda": 0.7}}
    for number, (group, (mass, scale, flow)) in enumerate(SPHERES.items()):
        # Radii are spaced evenly in enclosed mass, (r / (r + scale))^2, out to 90% of it.
        root = np.sqrt(0.9 * (np.arange(_COUNT) + 0.5) / _COUNT)
        direction = random.normal(size=(_COUNT, 3))
        pos = direction * (scale * root / (1 - root) / np.linalg.norm(direction, axis=1))[:, None]
        vel = BULK_KMS + flow * pos + random.normal(0, _SPREAD_KMS, pos.shape)
        data[group] = {
            "pos": ((center + pos * H / (1000 * A)) % 100).astype("f4"),
            "vel": (vel / np.sqrt(A)).astype("f4"),
            "id": np.arange(1, _COUNT + 1, dtype="u4") + number * _COUNT,
            "mass": 0.9 * mass / _COUNT * H / 1e10,
        }
    data["gas"]["u"] = np.full(_COUNT, 100, "f4")
    gadget3.write(path, data)
    return path
