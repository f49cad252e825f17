"""Paths, and bytes that are put together without formatkit."""

import struct
import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
BUILT, MADE = SAMPLES / "built", SAMPLES / "made"
PLAIN = MADE / "gadget2" / "plain" / "format2" / "snapshot_000"
FOUR_FILES = MADE / "gadget2" / "four-files" / "format2" / "snapshot_000"


def record(*pieces, order="<", marker="i"):
    payload = b"".join(
        p if isinstance(p, bytes) else p.astype(p.dtype.newbyteorder(order)).tobytes() for p in pieces
    )
    size = struct.pack(order + marker, len(payload))
    return size + payload + size


def i4(*values):
    return np.array(values, "i4")


def gadget_header(npart, massarr=(0,) * 6, *, nall=None, files=1, time=0.0, box=0.0, high=(0,) * 6, flags=0):
    npart, nall = [*npart, *[0] * 6][:6], [*(nall or npart), *[0] * 6][:6]
    fields = (*npart, *massarr, time, 0, flags, 0, *nall, flags, files, box, 0, 0, 0, flags, flags, *high)
    return struct.pack("<6I8d2i6I2i4d2i6I", *fields).ljust(256, b"\0")


def labelled(label, *pieces):
    body = record(*pieces)
    return record(label.ljust(4).encode(), i4(len(body))) + body


def info_entry(label, type, width, *groups):
    return (
        label.ljust(4).encode()
        + type.ljust(8).encode()
        + i4(width, *(k in groups for k in range(6))).tobytes()
    )


def particles(n, first_id=1, seed=0, dtype="f4"):
    random = np.random.default_rng(seed)
    return {
        "pos": random.uniform(0, 100, (n, 3)).astype(dtype),
        "vel": random.normal(0, 50, (n, 3)).astype(dtype),
        "id": np.arange(first_id, first_id + n, dtype="u4"),
        "mass": random.uniform(1, 2, n).astype(dtype),
    }


def python(code, *args, **options):
    """Runs code in a new process, and gives what it printed."""
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, args)], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
