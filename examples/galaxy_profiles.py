"""The particles round a galaxy's centre, and their density and radial velocity profiles.

    python galaxy_profiles.py [SNAPSHOT] [--center X Y Z] [--radius KPC] [--unit length=Mpc/h] [-o FOLDER]

SNAPSHOT is of any format that has positions, velocities and masses. With none, a model galaxy is written
first. The centre is in the file's coordinates; by default it is where the stars are densest, or else the
dark matter. Results are in physical kpc, km/s and Msun.
"""

import argparse
import warnings
from pathlib import Path
from typing import NamedTuple

import model_galaxy
import numpy as np
from numpy.typing import ArrayLike, NDArray

import formatkit
from formatkit.runtime import File

Floats = NDArray[np.float64]
NAMES = {"halo": "dark_matter", "dark": "dark_matter"}
SAMPLE_ROWS = 500_000


class Particles(NamedTuple):
    pos: Floats
    vel: Floats
    mass: Floats
    id: NDArray[np.uint64]


class Snapshot:
    """Knows fields only by their roles, and so works for any format."""

    def __init__(self, file: File) -> None:
        self.file, self.box = file, 0.0
        found: dict[str, dict[str, list[str]]] = {}
        for field in formatkit.fields(file):
            if field.role == "box_size":
                self.box = float(np.max(file[field.path]))
            elif field.role and 0 not in field.shape:
                group, role = field.path.rpartition(".")[0], field.role.partition(".")[0]
                found.setdefault(group, {}).setdefault(role, []).append(field.path)
        self.groups = {
            name: paths for name, paths in found.items() if {"position", "velocity", "mass"} <= set(paths)
        }
        if not self.groups:
            raise SystemExit(f"{file.files[0]} has no particles with positions, velocities and masses.")

    def physical(self, group: str, role: str, values: ArrayLike, unit: str) -> Floats:
        found = formatkit.quantity(self.file, self.groups[group][role][0], physical=True, values=values)
        return np.asarray(found.to_value(unit))

    @property
    def kpc(self) -> float:
        """The physical kpc in one of the file's units of length."""
        return float(self.physical(next(iter(self.groups)), "position", 1.0, "kpc"))

    def rows(self, group: str) -> int:
        return len(self.file.view(self.groups[group]["mass"][0]))

    def sample(self, group: str) -> Floats:
        """Evenly spaced positions, few enough to hold."""
        rows, paths = self.rows(group), self.groups[group]["position"]
        arrays = (self.file.view(path) for path in paths)
        step = 1 + rows // SAMPLE_ROWS
        return np.column_stack([a[::step] if len(a) == rows else a[:, ::step].T for a in arrays]).astype(
            float
        )

    def near(self, group: str, center: Floats, radius_kpc: float) -> Particles:
        """Only positions are read in full, and never all at once."""
        roles = [role for role in ("position", "velocity", "mass", "id") if role in self.groups[group]]
        found = self.file.select(
            group, roles, center=center, radius=radius_kpc / self.kpc, periodic=self.box or False
        )
        offset = found["position"].astype(float) - center
        if self.box:
            offset -= self.box * np.rint(offset / self.box)
        velocity = self.physical(group, "velocity", found["velocity"], "km/s")
        mass = self.physical(group, "mass", found["mass"], "Msun")
        return Particles(offset * self.kpc, velocity, mass, found.get("id", np.zeros(len(mass), "u8")))


def open_snapshot(path: Path, units: dict[str, str]) -> Snapshot:
    """Opens it twice, since the first look may show that the default unit of length cannot be right."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        snap = Snapshot(formatkit.open(path, units=units))
        unit = formatkit.quantity(snap.file, next(iter(snap.groups.values()))["position"][0], values=1.0).unit
    is_assumed = any("assumed" in str(each.message) for each in caught) and "length" not in units
    if is_assumed and "littleh" in str(unit) and 0 < snap.box <= 1000:
        print(f"The file states no units, and its box of {snap.box:g} is small for kpc/h: taking Mpc/h.")
        units = units | {"length": "Mpc/h"}
    snap.file.close()
    return Snapshot(formatkit.open(path, units=units))


def find_center(snap: Snapshot, radius_kpc: float) -> Floats:
    """From the fullest cell of a coarse grid, a sphere shrinks round its centre of mass."""
    tracers = [name for name in ("stars", *NAMES) if name in snap.groups and snap.rows(name) >= 100]
    group = tracers[0] if tracers else max(snap.groups, key=snap.rows)
    sample = snap.sample(group)
    sample = sample[np.isfinite(sample).all(axis=1)]
    _, cells, counts = np.unique(
        sample * snap.kpc // radius_kpc, axis=0, return_inverse=True, return_counts=True
    )
    start: Floats = sample[cells.ravel() == counts.argmax()].mean(axis=0)
    particles, middle, radius = snap.near(group, start, 3 * radius_kpc), np.zeros(3), 2 * radius_kpc
    enough = min(100, max(10, len(particles.mass) // 10))
    while radius > radius_kpc / 1e4:
        inside = np.linalg.norm(particles.pos - middle, axis=1) < radius
        if inside.sum() < enough or not particles.mass[inside].any():
            break
        middle, radius = np.average(particles.pos[inside], 0, particles.mass[inside]), 0.9 * radius
    return start + middle / snap.kpc


def profiles(particles: Particles, bulk: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """Each shell's density, and its mass-weighted radial peculiar velocity about the bulk motion."""
    r = np.linalg.norm(particles.pos, axis=1)
    radial = ((particles.vel - bulk) * particles.pos).sum(axis=1) / np.where(r > 0, r, 1)
    mass = np.histogram(r, edges, weights=particles.mass)[0]
    momentum = np.histogram(r, edges, weights=particles.mass * radial)[0]
    mass = np.where(mass > 0, mass, np.nan)
    return mass / (4 / 3 * np.pi * np.diff(edges**3)), momentum / mass


def save(path: Path, particles: Particles) -> None:
    # One row of mixed types, since a 64-bit ID does not survive a float.
    rows = np.rec.fromarrays([*particles.pos.T, *particles.vel.T, particles.mass, particles.id])
    header = "x y z [kpc from the centre]  vx vy vz [km/s, peculiar]  mass [Msun]  id [0 if there is none]"
    np.savetxt(path, rows, fmt=["%.9g"] * 7 + ["%d"], header=header)


def plot(path: Path, results: dict[str, tuple[Floats, Floats]], edges: Floats) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise SystemExit("The text files are written. For the plot, run: pip install matplotlib") from None
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True)
    middles = np.sqrt(edges[1:] * edges[:-1])
    for name, (density, velocity) in results.items():
        if np.isfinite(density).any():
            left.loglog(middles, density, ".-", label=name.replace("_", " "))
            right.semilogx(middles, velocity, ".-")
    left.set(xlabel="r [kpc]", ylabel=r"density [M$_\odot$ kpc$^{-3}$]")
    right.set(xlabel="r [kpc]", ylabel="radial velocity [km/s]")
    right.axhline(0, color="0.8", zorder=0)
    left.legend()
    figure.savefig(path, dpi=110)


def spelled(point: Floats) -> str:
    return " ".join(f"{x:.8g}" for x in point)


def measure(snap: Snapshot, given: list[float] | None, radius: float, folder: Path) -> None:
    center = np.array(given) if given else find_center(snap, radius)
    print(f"centre: {spelled(center)}, in units of {snap.kpc:.6g} physical kpc")
    found = {
        NAMES.get(group, group or "particles"): snap.near(group, center, radius) for group in snap.groups
    }
    total = sum(each.mass.sum() for each in found.values())
    if not total:
        sample = snap.sample(max(snap.groups, key=snap.rows))
        raise SystemExit(
            f"No mass lies within {radius:g} kpc of that centre. In the file's coordinates, particles lie "
            f"from {spelled(sample.min(0))} to {spelled(sample.max(0))}. Without --center, one is found."
        )
    bulk = np.sum([each.mass @ each.vel for each in found.values()], axis=0) / total
    edges = np.geomspace(radius / 60, radius, 16)
    results = {name: profiles(particles, bulk, edges) for name, particles in found.items()}
    folder.mkdir(parents=True, exist_ok=True)
    for name, particles in found.items():
        save(folder / f"{name}.txt", particles)
        print(f"{name}: {len(particles.id)} particles, {particles.mass.sum():.3e} Msun")
    columns = [edges[:-1], edges[1:], *(column for pair in results.values() for column in pair)]
    names = " ".join(f"{name}_density {name}_vr" for name in results)
    np.savetxt(folder / "profiles.dat", np.transpose(columns), "%.6e", header=f"r_in r_out {names}")
    plot(folder / "profiles.png", results, edges)
    print(f"Written to {folder}")


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("snapshot", nargs="?", type=Path)
    cli.add_argument("--center", nargs=3, type=float, metavar=("X", "Y", "Z"))
    cli.add_argument("--radius", type=float, default=30.0, metavar="KPC")
    cli.add_argument(
        "--unit", action="append", default=[], metavar="BASE=UNIT", help="length, mass or velocity"
    )
    cli.add_argument("-o", "--output", type=Path, default=Path("galaxy_output"), metavar="FOLDER")
    args = cli.parse_args()
    if not args.radius > 0:
        cli.error("--radius must be above 0")
    warnings.showwarning = lambda message, *where, **more: print(f"warning: {message}")
    folder, units = args.output.expanduser(), dict(text.partition("=")[::2] for text in args.unit)
    if not args.snapshot:
        folder.mkdir(parents=True, exist_ok=True)
        args.snapshot = model_galaxy.write(
            folder / "model_snapshot", tuple(args.center or model_galaxy.CENTER)
        )
        units = model_galaxy.UNITS
    try:
        snap = open_snapshot(args.snapshot, units)
        with snap.file:
            measure(snap, args.center, args.radius, folder)
    except (ValueError, OSError, ImportError) as error:
        raise SystemExit(f"error: {error}") from None


if __name__ == "__main__":
    main()
