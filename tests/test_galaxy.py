"""The galaxy example on snapshots in other units than its model's."""

import subprocess
import sys

import numpy as np
import pytest

from formatkit_formats import gadget2
from support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("quiet")]
A, H, CENTER_KPC = 0.5, 0.7, np.array([49_998.0, 20_000.0, 3.0])


def run(*args):
    pytest.importorskip("astropy", reason="astropy is not installed")
    pytest.importorskip("matplotlib", reason="matplotlib is not installed")
    command = [sys.executable, ROOT / "examples/galaxy_profiles.py", *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True)


def write(path, unit_kpc):
    """A clump of 2,000 particles across the edge of a box, among 5,000 others."""
    random = np.random.default_rng(0)
    pos = np.concatenate([random.normal(CENTER_KPC, 4, (2000, 3)), random.uniform(100, 49_900, (5000, 3))])
    header = {"time": A, "redshift": 1, "hubble_param": H, "omega0": 0.3, "boxsize": 50_000 / unit_kpc}
    fields = {"pos": pos % 50_000 / unit_kpc, "vel": np.full(pos.shape, 100.0), "id": np.arange(1, 7001)}
    gadget2.write(path, {"header": header, "halo": fields | {"mass": 0.001}})
    return path


@pytest.mark.parametrize(("unit_kpc", "said"), [(1, "assumed"), (1000, "taking Mpc/h")])
def test_it_finds_the_centre_and_gives_physical_values(tmp_path, unit_kpc, said):
    done = run(write(tmp_path / "snap", unit_kpc), "-o", tmp_path)
    assert said in done.stdout, done.stderr
    rows = np.loadtxt(tmp_path / "dark_matter.txt")
    assert len(rows) == 2000
    assert np.allclose(rows[:, :3].mean(axis=0), 0, atol=1.5)
    assert np.allclose(rows[:, :3].std(axis=0), 4 * A / H, rtol=0.05)
    assert np.allclose(rows[:, 3:7], [100 * A**0.5] * 3 + [1e7 / H])


def test_an_empty_sphere_is_refused(tmp_path):
    done = run(write(tmp_path / "snap", 1), "--center", 50, 50, 50, "-o", tmp_path / "out")
    assert done.returncode == 1
    assert done.stderr.startswith("No mass lies within 30 kpc")
    assert not (tmp_path / "out").exists()
