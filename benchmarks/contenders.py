"""Each reader's way of doing each job on a whole snapshot.

A contender does its imports and returns the function to time, which gives the arrays that it read.
"""

from __future__ import annotations

import importlib
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import files
import limits
import numpy as np
from files import CENTER, RADIUS, Snapshot
from harness import Array, Work


def limit(job: str, target: Snapshot) -> Work:
    if job == "write":
        arrays = [files.whole(block, target.rows) for block in ("POS", "VEL", "ID")]

        target.path.unlink(missing_ok=True)

        def write() -> None:
            with target.path.open("wb") as file:
                for array in arrays:
                    array.tofile(file)

        return write
    names = list(map(str, target.paths))
    jobs: dict[str, Work] = {
        "blocks": lambda: limits.read_blocks(target),
        "stars": lambda: limits.read_stars(target),
        "header": limits.header_reader(target.path),
        "open set": lambda: limits.walk_markers(names),
        "haloes": lambda: limits.read_haloes(target.path, target.rows),
    }
    return jobs.get(job, lambda: np.fromfile(target.path, "u1"))


def formatkit(job: str, target: Snapshot) -> Work:
    from formatkit_formats import asohf_members, asohf_particles, gadget2, nemo_snap

    path = str(target.path)
    importlib.import_module("formatkit_formats.gadget2._writer")
    if job == "write":
        halo = {block.lower(): files.whole(block, target.rows) for block in ("POS", "VEL", "ID")}
        target.path.unlink(missing_ok=True)

        def write() -> Work:
            gadget2.write(path, {"halo": {**halo, "mass": 1.0}}, labels=True)
            return lambda: limits.read_blocks(target)

        return write
    if job == "stars, opened":
        opened = gadget2.open(path)
        return lambda: [opened.stars.pos]
    if job == "construct":
        parser = gadget2.parser(labels=True)
        return lambda: [parsed[name] for parsed in [parser.parse_file(path)] for name in ("pos", "vel", "id")]

    def snap() -> list[Array]:
        frame = nemo_snap.read(path).frames[0]
        return [frame.x, frame.v, frame.index]

    def asohf() -> list[Array]:
        dm = asohf_particles.read(path).dm
        return [dm.x, dm.y, dm.z, dm.vx, dm.vy, dm.vz, dm.id]

    jobs: dict[str, Work] = {
        "blocks": lambda: [file[name] for file in [gadget2.open(path)] for name in ("pos", "vel", "id")],
        "stars": lambda: [gadget2.open(path).stars.pos],
        "sphere": lambda: [
            gadget2.open(path).select("", ["pos", "vel", "id"], center=CENTER, radius=RADIUS)["pos"]
        ],
        "header": lambda: gadget2.read_header(path),
        "haloes": lambda: [table[name] for table in [asohf_members.open(path).haloes] for name in table],
        "snap": snap,
        "asohf": asohf,
        "open set": lambda: gadget2.open(path).groups,
        "open frames": lambda: nemo_snap.open(path),
    }
    return jobs[job]


def scipy(job: str, target: Snapshot) -> Work:
    from scipy.io import FortranFile

    def records(path: Path, types: Sequence[str]) -> list[Array]:
        with FortranFile(path, "r", f"{target.order}u4") as file:
            found = [(file.read_record("u1"), file.read_record(target.order + code))[1] for code in types]
        return [array.astype(array.dtype.newbyteorder("="), copy=False) for array in found[1:]]

    def blocks() -> list[Array]:
        parts = [records(path, ("u1", "f4", "f4", "u4")) for path in target.paths]
        return (
            parts[0] if len(parts) == 1 else [np.concatenate(shares) for shares in zip(*parts, strict=True)]
        )

    def haloes() -> list[Array]:
        with FortranFile(target.path) as file:
            return [np.array([file.read_ints("i4") for _ in range(file.read_ints("i4")[0])])]

    jobs: dict[str, Work] = {
        "blocks": blocks,
        "stars": lambda: [records(target.path, ("u1", "f4"))[0][-3 * target.counts[4] :]],
        "header": lambda: records(target.path, ("u1",)),
        "haloes": haloes,
    }
    return jobs[job]


def g3read(job: str, target: Snapshot) -> Work:
    import g3read as g3

    def blocks() -> list[Array]:
        parts = [g3.read_new(str(path), ["POS ", "VEL ", "ID  "], -1) for path in target.paths]
        return [
            np.concatenate([p[k] for p in parts]) if len(parts) > 1 else parts[0][k]
            for k in ("POS ", "VEL ", "ID  ")
        ]

    def sphere() -> list[Array]:
        found = g3.read_new(str(target.path), ["POS ", "VEL ", "ID  "], -1)
        return [found["POS "][np.linalg.norm(found["POS "] - np.array(CENTER), axis=1) <= RADIUS]]

    jobs: dict[str, Work] = {
        "blocks": blocks,
        "stars": lambda: [g3.read_new(str(target.path), "POS ", 4)],
        "sphere": sphere,
        "header": lambda: g3.GadgetFile(str(target.path)).header,
    }
    return jobs[job]


def pynbody(job: str, target: Snapshot) -> Work:
    import pynbody as pyn

    def fields(snap: Any) -> list[Array]:
        return [snap[name] for name in ("pos", "vel", "iord")]

    path = str(target.path)
    jobs: dict[str, Work] = {
        "blocks": lambda: fields(pyn.load(path)),
        "stars": lambda: [pyn.load(path).star["pos"]],
        "sphere": lambda: fields(pyn.load(path)[pyn.filt.Sphere(RADIUS, CENTER)])[:1],
        "open set": lambda: len(pyn.load(path)),
        "header": lambda: pyn.snapshot.gadget._GadgetFile(path).header,
    }
    return jobs[job]


def yt(job: str, target: Snapshot) -> Work:
    import yt as module

    module.set_log_level(logging.ERROR)

    if not list(target.path.parent.glob(f"{target.paths[0].name}*.ewah")):
        _ = module.load(str(target.paths[0])).index  # It keeps this beside the file.

    def work() -> list[Array]:
        dataset = module.load(str(target.paths[0]))
        data = dataset.sphere(CENTER, RADIUS) if job == "sphere" else dataset.all_data()
        if job == "stars":
            return [data["Stars", "Coordinates"].d]
        pos, vel, ids = (data["all", name] for name in ("Coordinates", "Velocities", "ParticleIDs"))
        vel.convert_to_units("code_velocity")
        return [pos.d] if job == "sphere" else [pos.d, vel.d, ids.d.astype("u4")]

    return work
