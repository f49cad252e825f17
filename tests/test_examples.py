import subprocess
import sys

import numpy as np
import pytest

from support import ROOT

EXAMPLES = ROOT / "examples"
# Total mass, scale radius and radial velocity per kpc of the model's Hernquist spheres.
MODEL = {"gas": (2e10, 6, -2), "dark_matter": (8e11, 15, 0), "stars": (5e10, 2, 0.5)}


def run(script, *args):
    return subprocess.run(
        [sys.executable, EXAMPLES / script, *map(str, args)], check=True, capture_output=True, text=True
    ).stdout


def test_first_look():
    assert "halo: 200 particles, mass 8.000" in run("first_look.py")


@pytest.mark.slow
@pytest.mark.parametrize(
    "center", [[], ["--center", 99.995, 0.004, 50]], ids=["default", "across the box's edge"]
)
def test_galaxy_profiles_are_the_analytic_ones(tmp_path, center):
    pytest.importorskip("astropy", reason="astropy is not installed")
    pytest.importorskip("matplotlib", reason="matplotlib is not installed")
    run("galaxy_profiles.py", "-o", tmp_path, *center)
    table = np.genfromtxt(tmp_path / "profiles.dat", names=True)
    edges = np.append(table["r_in"], table["r_out"][-1])
    for name, (mass, scale, flow) in MODEL.items():
        density = np.diff(mass * (edges / (edges + scale)) ** 2) / (4 / 3 * np.pi * np.diff(edges**3))
        assert np.allclose(table[f"{name}_density"], density, rtol=0.03)
        assert np.allclose(
            table[f"{name}_vr"][5:], flow * np.sqrt(edges[1:] * edges[:-1])[5:], rtol=0.02, atol=1.5
        )
        rows = np.loadtxt(tmp_path / f"{name}.txt")
        assert np.linalg.norm(rows[:, :3], axis=1).max() <= 30.001
        assert rows[:, 6].sum() == pytest.approx(mass * (30 / (30 + scale)) ** 2, rel=1e-3)
    assert (tmp_path / "profiles.png").read_bytes().startswith(b"\x89PNG")
