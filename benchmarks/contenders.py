"""Each reader's way of doing each job. Run as a script, it times one of them and prints the result.

A contender does its imports and returns the function to time, which gives the arrays that it read.
"""

from __future__ import annotations

import importlib
import json
import logging
import os
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import files
import limits
import numpy as np
from files import CENTER, RADIUS, Array, Snapshot

Work = Callable[[], Sequence[Any]]


def limit(job: str, target: Snapshot) -> Work:
    if job == "write":
        arrays = [files.values(block, 0, target.rows) for block in ("POS", "VEL", "ID")]

        def write() -> list[Array]:
            with target.path.open("wb") as file:
                for array in arrays:
                    array.tofile(file)
            return []

        return write
    jobs: dict[str, Work] = {
        "blocks": lambda: limits.read_blocks(target),
        "stars": lambda: limits.read_stars(target),
        "header": _nothing_from(limits.header_reader(target.path)),
        "haloes": lambda: limits.read_haloes(target.path, target.rows),
    }
    return jobs.get(job, _nothing_from(lambda: np.fromfile(target.path, "u1")))


def formatkit(job: str, target: Snapshot) -> Work:
    from formatkit_formats import asohf_members, asohf_particles, gadget2, nemo_snap

    path = str(target.path)
    for lazy in ("formatkit_formats.gadget2._writer", "formatkit.runtime.queries.selection", "threading"):
        importlib.import_module(lazy)
    if job == "write":
        halo = {block.lower(): files.values(block, 0, target.rows) for block in ("POS", "VEL", "ID")}
        return _nothing_from(lambda: gadget2.write(path, {"halo": {**halo, "mass": 1.0}}, labels=True))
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
        "header": _nothing_from(lambda: gadget2.read_header(path)),
        "haloes": lambda: [table[name] for table in [asohf_members.open(path).haloes] for name in table],
        "snap": snap,
        "asohf": asohf,
        "open set": _nothing_from(lambda: gadget2.open(path)),
        "open frames": _nothing_from(lambda: nemo_snap.open(path)),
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
        "header": _nothing_from(lambda: g3.GadgetFile(str(target.path)).header),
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
        "header": _nothing_from(lambda: pyn.snapshot.gadget._GadgetFile(path).header),
    }
    return jobs[job]


def yt(job: str, target: Snapshot) -> Work:
    import yt as module

    module.set_log_level(logging.ERROR)

    def work() -> list[Array]:
        dataset = module.load(str(target.paths[0]))
        data = dataset.sphere(CENTER, RADIUS) if job == "sphere" else dataset.all_data()
        if job == "stars":
            return [data["Stars", "Coordinates"].d]
        pos, vel, ids = (data["all", name] for name in ("Coordinates", "Velocities", "ParticleIDs"))
        vel.convert_to_units("code_velocity")
        return [pos.d] if job == "sphere" else [pos.d, vel.d, ids.d.astype("u4")]

    return work


def _nothing_from(work: Callable[[], object]) -> Work:
    def run() -> list[Array]:
        work()
        return []

    return run


def _memory(key: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) / 1024


def measure(reader: str, job: str, target: Snapshot, cold: bool) -> dict[str, float]:
    """The time in ms, the peak memory in MiB above that before the job, and the arrays' checksum."""
    work: Work = globals()[reader](job, target)
    repeats = 2000 if job == "header" else 1
    if job == "write":
        target.path.unlink(missing_ok=True)
    for path in target.paths if cold else ():
        with path.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    # Pages that the machine has just had in use come back faster, and more evenly, than fresh ones.
    np.ones(max(3 << 29, 30 * target.rows), "u1")
    Path("/proc/self/clear_refs").write_text("5")
    before, start = _memory("VmRSS"), time.perf_counter()
    for _ in range(repeats):
        arrays = work()
    elapsed, peak = time.perf_counter() - start, _memory("VmHWM") - before
    if job == "write" and reader != "limit":
        arrays = limits.read_blocks(target)
    return {"ms": 1000 * elapsed / repeats, "mib": peak, "checksum": files.checksum(*map(np.asarray, arrays))}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(measure(*pickle.load(sys.stdin.buffer))))
