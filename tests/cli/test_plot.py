import numpy as np
import pytest

import formatkit
from formatkit.tools.plot import images, picture_of
from formatkit.tools.plot.panels import View
from support import PLAIN, gadget_header, i4, labelled, particles, record

CELLS = """
format: cells
framing: fortran
records:
  n: i4
  pos: {type: "f8[n, %d]", role: position, unit: cm}
  size: {type: "f8[n]", role: cell_size}
  rho: {type: "f8[n]", role: density, unit: "$g\\\\cm^{3"}
"""


def panels(file, **view):
    with file:
        return picture_of(file, View(**view)).panels()


def mass_in(panel):
    return panel.values.sum() * ((panel.extent[1] - panel.extent[0]) / len(panel.values)) ** panel.values.ndim


def snapshot(path, fields):
    blocks = b"".join(labelled(name.upper(), values) for name, values in fields.items())
    path.write_bytes(labelled("HEAD", gadget_header([0, len(fields["id"])], box=100)) + blocks)
    return formatkit.open(path)


@pytest.mark.parametrize("smooth", [True, False])
def test_a_projection_holds_all_the_mass(tmp_path, smooth):
    fields = particles(3000)
    [panel] = panels(snapshot(tmp_path / "s", fields), smooth=smooth, pixels=64)
    assert panel.extent == (0, 100, 0, 100)
    assert mass_in(panel) == pytest.approx(fields["mass"].sum(dtype=float))


@pytest.mark.parametrize(
    ("axis", "pixel", "names"), [(2, (2, 1), "xy"), (1, (3, 1), "xz"), (0, (3, 2), "yz")]
)
def test_which_way_is_up(tmp_path, axis, pixel, names):
    fields = particles(1) | {"pos": np.array([[15, 25, 35]], "f4")}
    view = {"center": (50, 50, 50), "width": 100, "pixels": 10, "smooth": False}
    [panel] = panels(snapshot(tmp_path / "s", fields), axis=axis, **view)
    assert np.argwhere(panel.values).tolist() == [list(pixel)]
    assert "".join(label[0] for label in panel.axes) == names


def test_a_cube_wraps_round_the_box_and_has_a_depth(tmp_path):
    fields = particles(3) | {"pos": np.array([[99, 1, 50], [1, 99, 50], [1, 1, 70]], "f4")}
    [panel] = panels(snapshot(tmp_path / "s", fields), center=(0, 0, 50), width=10, pixels=16)
    assert panel.title == "halo: 2 of 3 particles"
    assert mass_in(panel) == pytest.approx(fields["mass"][:2].sum())


def test_strays_do_not_spoil_the_picture(tmp_path):
    fields = particles(1000)
    fields["pos"][:2, 0] = np.nan, 1e30
    with pytest.warns(formatkit.FormatWarning, match="1 rows of halo"):
        [panel] = panels(snapshot(tmp_path / "s", fields), pixels=16)
    assert panel.title == "halo: 998 of 1,000 particles"
    assert panel.extent[1] < 200


def test_the_mean_of_a_field_is_weighted_by_mass(tmp_path):
    fields = particles(2) | {"pos": np.ones((2, 3), "f4"), "mass": np.array([1, 3], "f4")}
    [panel] = panels(
        snapshot(tmp_path / "s", fields | {"pot": np.array([8, 4], "f4")}), fields=("pot",), pixels=8
    )
    assert np.allclose(panel.values[np.isfinite(panel.values)], 5)


def test_squares_give_each_pixel_its_share():
    [image] = images.squares(np.array([[1.5, 0.5]]), np.array([2.0]), [np.array([16.0])], 4)
    assert np.allclose(image, np.outer([1, 2, 1, 0], [2, 1, 0, 0]))


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_cells_fill_their_size(tmp_path, compiled, dimensions):
    corners = np.indices([2] * dimensions).reshape(dimensions, -1).T
    pos = np.concatenate([corners / 2 + 0.25, corners[1:] + 0.5])  # The first cell is refined.
    size = np.where(np.arange(len(pos)) < len(corners), 0.5, 1)
    raw = record(i4(len(pos))) + record(pos) + record(size) + record(np.where(size < 1, 7.0, 3.0))
    (tmp_path / "cells").write_bytes(raw)
    [panel] = panels(compiled(CELLS % dimensions).open(tmp_path / "cells"), pixels=8)
    expected = np.full([8] * min(2, dimensions), 3.0)
    expected[(slice(4),) * expected.ndim] = 7
    assert panel.extent[:2] == (0, 2)
    assert np.allclose(panel.values, expected + 3 * (dimensions == 3))


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_a_grid_is_sliced(tmp_path, compiled, axis):
    cube = np.arange(4 * 5 * 6, dtype="f4").reshape(4, 5, 6)
    (tmp_path / "grid").write_bytes(record(cube))
    module = compiled("format: grid\nframing: fortran\nrecords:\n  rho: {type: 'f4[4, 5, 6]', unit: g}")
    [panel] = panels(module.open(tmp_path / "grid"), axis=axis, plane=1)
    assert np.array_equal(panel.values, cube.take(1, 2 - axis))
    assert panel.quantity == "rho [g]"
    with pytest.raises(formatkit.FormatError, match=f"it has {6 - axis} planes"):
        panels(module.open(tmp_path / "grid"), axis=axis, plane=6)


@pytest.mark.slow
def test_pictures_are_written_and_labels_stay_text(cli, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib", reason="matplotlib is not installed")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert "stars: 50 particles" in cli("plot", PLAIN, "-o", "~/a.png", "--group", "stars").stderr
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "s.yaml").write_text(CELLS % 2)
    (tmp_path / "$\\x{$").write_bytes(record(i4(1)) + record(np.ones(2)) + record(np.ones(1)) * 2)
    cli("plot", tmp_path / "$\\x{$", "--schema", tmp_path / "s.yaml", "-o", tmp_path / "a.svg")
    assert "density [$g\\cm^{3]" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        (["-o", "taken.png"], 1, "--overwrite"),
        (["-o", "a.txt"], 2, ".png"),
        (["-o", "a.png", "--group", "gaz"], 1, "Did you mean 'gas'"),
        (["-o", "a.png", "--field", "rhoo"], 1, "Did you mean 'rho'"),
        (["-o", "a.png", "--frame", 2], 1, "no list of frames"),
        (["-o", "a.png", "--center", 1, 1, 1, "--width", 1], 1, "nothing lies round"),
        (["-o", "a.png", "--width", 0], 2, "above 0"),
    ],
)
def test_refusals(cli, tmp_path, monkeypatch, args, status, message):
    pytest.importorskip("matplotlib", reason="matplotlib is not installed")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken.png").write_text("mine")
    assert message in cli("plot", PLAIN, *args, status=status).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
