"""Writes a made-up spiral galaxy to look at: python model_spiral.py OUT"""

import sys

import numpy as np
from numpy.typing import NDArray

from formatkit_formats import gadget2

random = np.random.default_rng(3)


def disk(count: int, scale: float, in_arms: float, spread: float) -> NDArray[np.float64]:
    """An exponential disk, with a share of its particles along two logarithmic arms."""
    radius = random.gamma(2, scale, count)
    arm = 2.6 * np.log(radius + 1) + np.pi * random.integers(2, size=count) + random.normal(0, spread, count)
    angle = np.where(random.random(count) < in_arms, arm, random.uniform(0, 2 * np.pi, count))
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), random.normal(0, 0.3, count)])


def group(pos: NDArray[np.float64], mass: float, first_id: int) -> dict[str, object]:
    """Particles on circular orbits at 200 km/s."""
    vel = 200 * np.cross([0, 0, 1], pos) / np.linalg.norm(pos, axis=1)[:, None]
    ids = np.arange(first_id, first_id + len(pos), dtype="u4")
    return {"pos": pos.astype("f4"), "vel": vel.astype("f4"), "id": ids, "mass": mass / len(pos)}


clouds = np.repeat(disk(600, 4.0, 0.9, 0.2), 100, axis=0) + random.normal(0, 0.22, (60_000, 3))
gas = np.concatenate([clouds, disk(140_000, 4.0, 0.75, 0.25)])
stars = np.concatenate([disk(260_000, 3.0, 0.5, 0.45), random.normal(0, (1.2, 0.6, 0.5), (40_000, 3))])
data = {
    "gas": group(gas, 1.0, 1) | {"u": np.full(len(gas), 100, "f4")},
    "stars": group(stars, 5.0, len(gas) + 1),
}
gadget2.write(sys.argv[1], data)
