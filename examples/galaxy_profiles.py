"""The particles within 30 kpc of a galaxy's centre, and their density and radial velocity profiles.

    python galaxy_profiles.py [SNAPSHOT] [--center X Y Z] [-o FOLDER]

SNAPSHOT is a cosmological GADGET-3 snapshot in Mpc/h and 1e10 Msun/h, and the centre is in its
coordinates. With none, a model galaxy is written first. Results are in physical kpc, km/s and Msun.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import model_galaxy
import numpy as np
from numpy.typing import NDArray

from formatkit_formats import gadget3

Floats = NDArray[np.float64]
COMPONENTS = {"gas": "gas", "dark_matter": "halo", "stars": "stars"}
RADIUS_KPC = 30.0
EDGES_KPC = np.geomspace(0.5, RADIUS_KPC, 16)


class Particles(NamedTuple):
    pos: Floats
    vel: Floats
    mass: Floats
    id: NDArray[np.uint64]


def near(snap: gadget3.File, group: str, center: tuple[float, ...]) -> Particles:
    """One group's particles around the centre. Only positions are read in full, and never all at once."""
    a, h, box = snap.header.time, snap.header.hubble_param, snap.header.boxsize
    if not (a > 0 and h > 0):
        raise SystemExit(f"This needs a cosmological snapshot, but its header has a = {a} and h = {h}.")
    kpc = 1000 * a / h  # Physical kpc in one comoving Mpc/h.
    fields = ["pos", "vel", "mass", "id"]
    found = snap.select(group, fields, center=center, radius=RADIUS_KPC / kpc, periodic=box > 0)
    offset = found["pos"].astype(float) - center
    if box > 0:
        offset -= box * np.rint(offset / box)
    peculiar = found["vel"].astype(float) * np.sqrt(a)
    return Particles(offset * kpc, peculiar, found["mass"].astype(float) * 1e10 / h, found["id"])


def profiles(particles: Particles, bulk: Floats) -> tuple[Floats, Floats]:
    """Each shell's density, and its mass-weighted radial peculiar velocity about the bulk motion."""
    r = np.linalg.norm(particles.pos, axis=1)
    radial = ((particles.vel - bulk) * particles.pos).sum(axis=1) / np.where(r > 0, r, 1)
    mass = np.histogram(r, EDGES_KPC, weights=particles.mass)[0]
    momentum = np.histogram(r, EDGES_KPC, weights=particles.mass * radial)[0]
    mass = np.where(mass > 0, mass, np.nan)
    return mass / (4 / 3 * np.pi * np.diff(EDGES_KPC**3)), momentum / mass


def save(path: Path, particles: Particles) -> None:
    # One row of mixed types, since a 64-bit ID does not survive a float.
    rows = np.rec.fromarrays([*particles.pos.T, *particles.vel.T, particles.mass, particles.id])
    header = "x y z [kpc from the centre]  vx vy vz [km/s, peculiar]  mass [Msun]  id"
    np.savetxt(path, rows, fmt=["%.9g"] * 7 + ["%d"], header=header)


def plot(path: Path, results: dict[str, tuple[Floats, Floats]]) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise SystemExit("The text files are written. For the plot, run: pip install matplotlib") from None
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True)
    middles = np.sqrt(EDGES_KPC[1:] * EDGES_KPC[:-1])
    for name, (density, velocity) in results.items():
        left.loglog(middles, density, ".-", label=name.replace("_", " "))
        right.semilogx(middles, velocity, ".-")
    left.set(xlabel="r [kpc]", ylabel=r"density [M$_\odot$ kpc$^{-3}$]")
    right.set(xlabel="r [kpc]", ylabel="radial velocity [km/s]")
    right.axhline(0, color="0.8", zorder=0)
    left.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("snapshot", nargs="?", type=Path)
    cli.add_argument("--center", nargs=3, type=float, default=model_galaxy.CENTER, metavar=("X", "Y", "Z"))
    cli.add_argument("-o", "--output", type=Path, default=Path("galaxy_output"), metavar="FOLDER")
    args = cli.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    center = tuple(args.center)
    with gadget3.open(args.snapshot or model_galaxy.write(args.output / "model_snapshot", center)) as snap:
        found = {name: near(snap, group, center) for name, group in COMPONENTS.items()}
    total = sum(each.mass.sum() for each in found.values())
    if not total:
        raise SystemExit(f"No particle lies within {RADIUS_KPC} kpc of {center}. Is the centre in Mpc/h?")
    bulk = np.sum([each.mass @ each.vel for each in found.values()], axis=0) / total
    results = {name: profiles(particles, bulk) for name, particles in found.items()}
    for name, particles in found.items():
        save(args.output / f"{name}.txt", particles)
        print(f"{name}: {len(particles.id)} particles, {particles.mass.sum():.3e} Msun")
    columns = [EDGES_KPC[:-1], EDGES_KPC[1:], *(column for pair in results.values() for column in pair)]
    names = " ".join(f"{name}_density {name}_vr" for name in results)
    np.savetxt(args.output / "profiles.dat", np.transpose(columns), "%.6e", header=f"r_in r_out {names}")
    plot(args.output / "profiles.png", results)
    print(f"Written to {args.output}")


if __name__ == "__main__":
    main()
