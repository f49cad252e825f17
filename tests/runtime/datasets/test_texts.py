"""Sizes from a text file beside the data, on MASCLET files that are put together without formatkit."""

import numpy as np
import pytest

import formatkit
from formatkit import FormatError
from formatkit.runtime.datasets import texts
from formatkit_formats import asohf_particles, gadget2, masclet_dark, masclet_gas, masclet_stars
from support import i4, record

GRIDS = """\
          12  0.1500000D+01           2  2.5000000E-01   7.0
  3.0000000E+00
           0           3           1
           1           2           2   1
 -----within level=           1 -----
           4           2           2
           1           1           1
 -1.5 -1.5
 -1.5
           0
  3*2
           2, 2, 1
  0.5 0.5 -1.5
           0
           2           0           0   0

"""
PATCHES = [(2, 2, 4), (2, 2, 2)]


def f4(first, *shape):
    return np.arange(first, first + np.prod(shape), dtype="f4").reshape(shape)


def columns(first, count, n):
    return b"".join(record(f4(first + 10 * k, n)) for k in range(count))


def header(*reals):
    return record(i4(12), np.array(reals, "f4"))


def dark(base=(2, 2, 2)):
    first = record(f4(0, *base)) + columns(100, 6, 3) + record(i4(1, 2, 3))
    level = b"".join(record(f4(0, *shape)) for shape in PATCHES) + columns(200, 7, 2) + record(i4(4, 5))
    return header(1.5, 0.25, 3) + first + level + record() * 8


def stars():
    level = b"".join(record(f4(0, *shape)) for shape in PATCHES) + columns(200, 9, 4) + record(i4(6, 7, 8, 9))
    return header(1.5, 3) + record(f4(0, 2, 2, 2)) + columns(100, 9, 1) + level + record() * 10


def gas(magnetic, cooling=True):
    def grid(shape, marks):
        reals = [record(f4(100 * k, *shape)) for k in range(12 if magnetic else 9)]
        return b"".join([*reals[: 9 if cooling else 7], record(np.ones(shape, "i4")) * marks, *reals[9:]])

    return header(1.5, 3) + grid((2, 2, 2), 1) + b"".join(grid(shape, 2) for shape in PATCHES)


@pytest.fixture
def run(tmp_path):
    (tmp_path / "grids00012").write_text(GRIDS)
    for name, raw in (("cldm", dark()), ("clst", stars()), ("clus", gas(magnetic=False))):
        (tmp_path / f"{name}00012").write_bytes(raw)
    return tmp_path


def test_each_kind_is_detected_and_read(run):
    with formatkit.open(run / "cldm00012") as file:
        assert file.format == "masclet_dark" and file.base.delta[1, 0, 1] == 5 and file.base.mass == 0.25
        assert file.levels[0].patches[0].delta.shape == (2, 2, 4) and file.levels[0].mass.tolist() == [
            260,
            261,
        ]
        assert file.grids.levels[0].patches[0].position.tolist() == [-1.5] * 3 and file.grids.run.time == 1.5
    with formatkit.open(run / "clst00012") as file:
        assert file.format == "masclet_stars" and file.base.metallicity.tolist() == [180]
        assert file.levels[0].id.tolist() == [6, 7, 8, 9] and file.levels[0].birth[0] == 270
    with formatkit.open(run / "clus00012") as file:
        assert file.format == "masclet_gas" and file.levels[0].patches[1].temperature[0, 0, 1] == 701
    (run / "clus00012").write_bytes(gas(magnetic=True))
    assert formatkit.open(run / "clus00012").levels[0].patches[0].bz[0, 0, 0] == 1100


@pytest.mark.parametrize(
    ("module", "name"), [(masclet_dark, "cldm"), (masclet_stars, "clst"), (masclet_gas, "clus")]
)
def test_both_back_ends_give_the_bytes_back_without_the_text(run, module, name):
    path = run / f"{name}00012"
    data, dialect = module.read(path), module.open(path).dialect
    (run / "grids00012").unlink()
    module.write(run / "copy", data)
    parser = module.parser(**dialect)
    assert (run / "copy").read_bytes() == parser.build(parser.parse_file(path)) == path.read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_text_as_windows_saves_it(run, encoding):
    (run / "grids00012").write_bytes(GRIDS.replace("\n", "\r\n").encode(encoding))
    assert masclet_dark.read(run / "cldm00012").levels[0].id.tolist() == [4, 5]


def test_a_base_grid_that_is_no_cube_needs_its_size(run):
    (run / "cldm00012").write_bytes(dark(base=(2, 3, 4)))
    with pytest.raises(FormatError, match="base_size"):
        masclet_dark.open(run / "cldm00012")
    assert formatkit.open(run / "cldm00012", base_size=(4, 3, 2)).base.delta.shape == (2, 3, 4)


def test_a_missing_text_is_named_and_can_be_given(run):
    (run / "grids00012").rename(run / "other")
    with pytest.raises(FormatError, match="grids00012 is not beside it"):
        formatkit.open(run / "cldm00012")
    assert formatkit.open(run / "cldm00012", grids=run / "other").base.id.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0           3", "0           4", r"cldm00012: base\.x .*grids00012"),
        ("2, 2, 1", "2,, 2, 1", r"line 12, first: a value is missing"),
        ("0.5 0.5 -1.5", "0,5 0,5 -1,5", r"line 13, position: a comma in a number"),
        ("           2           0           0   0", "3 0 0", r"grids00012: line 1[56].*level"),
        ("3*2", "2 two 2", r"grids00012: line 11, size: expected a whole number, not 'two'"),
        ("           2           0           0   0\n", "", r"grids00012: .*the file ends"),
    ],
)
def test_a_text_that_disagrees_is_named(run, old, new, words):
    (run / "grids00012").write_text(GRIDS.replace(old, new))
    with pytest.raises(FormatError, match=words):
        formatkit.open(run / "cldm00012")


def test_the_particles_of_all_levels_convert(run):
    formatkit.convert(run / "cldm00012", run / "particles", "asohf_particles", allow=["drop", "fill"])
    formatkit.convert(run / "cldm00012", run / "snapshot", "gadget2", allow=["drop", "fill"])
    dm, snapshot = asohf_particles.read(run / "particles").dm, gadget2.read(run / "snapshot")
    assert dm.mass.tolist() == [0.25] * 3 + [260, 261] and dm.y.tolist() == [110, 111, 112, 210, 211]
    assert snapshot.halo.id.tolist() == [1, 2, 3, 4, 5] and snapshot.header.time == 0.25


def test_numbered_rows_must_be_in_order(tmp_path):
    rows, path = texts.Rows("names", ("{number}, {name}",)), tmp_path / "names"
    path.write_text("9, a\n10, b\n")
    assert rows.read(str(path))["name"].tolist() == ["a", "b"]
    path.write_text("# names\n2, b\n1, a\n")
    with pytest.raises(FormatError, match="line 3: number 1 comes after 2"):
        rows.read(str(path))


def test_stars_with_black_holes(run):
    holes = columns(500, 8, 1) + record(i4(77))
    (run / "clst00012").write_bytes(stars().removesuffix(record() * 10) + holes + record() * 19)
    with formatkit.open(run / "clst00012") as file:
        assert file.levels[0].id.tolist() == [6, 7, 8, 9] and file.levels[0].black_holes.mass.tolist() == [
            560
        ]


@pytest.mark.parametrize("magnetic", [False, True])
def test_gas_without_cooling(run, magnetic):
    (run / "clus00012").write_bytes(gas(magnetic, cooling=False))
    with formatkit.open(run / "clus00012") as file:
        assert "temperature" not in file.base and ("bx" in file.base) == magnetic
        assert file.base.not_refined.all()
