import pickle
import tomllib

import numpy as np
import pytest

import formatkit
from formatkit_formats import gadget2
from support import FOUR_FILES, ROOT, i4, record

xarray = pytest.importorskip("xarray")
Backend = pytest.importorskip("formatkit.tools.xarray_backend").Backend


def test_the_entry_point_names_the_back_end():
    points = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
    assert points["xarray.backends"] == {"formatkit": f"{Backend.__module__}:{Backend.__name__}"}


@pytest.mark.parametrize("rows", [5, -1, slice(3, 90, 7), slice(None, None, -3), [90, 2, 2], slice(0, 0)])
@pytest.mark.parametrize("axes", [1, slice(1, None), [2, 0]])
def test_it_indexes_as_an_array_in_memory_does(rows, axes):
    expected = xarray.DataArray(gadget2.read(FOUR_FILES).halo.pos, dims=("row", "axis"))
    with xarray.open_dataset(FOUR_FILES, engine=Backend, group="halo") as halo:
        xarray.testing.assert_equal(halo.pos[rows, axes], expected[rows, axes])


def test_it_reads_nothing_until_asked():
    halo = xarray.open_dataset(FOUR_FILES, engine=Backend, group="halo", drop_variables="vel")
    assert list(halo) == ["pos", "id", "mass"] and halo.attrs["header.num_files"] == 4
    assert halo.pos.attrs["long_name"] == "Position" and "kpc" in halo.pos.attrs["units"]
    assert pickle.loads(pickle.dumps(halo)).id.values.tolist() == gadget2.read(FOUR_FILES).halo.id.tolist()
    halo.close()
    with pytest.raises(ValueError, match="closed"):
        halo.pos.load()


@pytest.mark.slow
def test_with_dask():
    pytest.importorskip("dask")
    halo = xarray.open_dataset(FOUR_FILES, engine=Backend, group="halo", chunks={})
    assert halo.id.sum().compute() == gadget2.read(FOUR_FILES).halo.id.sum()


def test_a_list_of_frames_has_a_row_for_each(tmp_path):
    (tmp_path / "t.yaml").write_text(
        "format: t\nframing: fortran\nrecords:\n  n: i4\n"
        "  frames: {repeat: to_end, records: {step: i4, x: {type: 'i4[n]', unit: km}}}"
    )
    (tmp_path / "t").write_bytes(b"".join(map(record, [i4(2), i4(10), i4(1, 2), i4(20), i4(3, 4)])))
    frames = xarray.open_dataset(tmp_path / "t", engine=Backend, group="frames", schema=tmp_path / "t.yaml")
    assert frames.step.values.tolist() == [10, 20] and frames.x.attrs["units"] == "km"
    np.testing.assert_equal(frames.x.values, [[1, 2], [3, 4]])


def test_without_a_group_it_names_them():
    with pytest.raises(formatkit.FormatError, match="group=: gas, halo"):
        xarray.open_dataset(FOUR_FILES, engine=Backend)
