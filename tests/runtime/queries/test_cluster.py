import pickle

import numpy as np
import pytest

import formatkit
from support import FOUR_FILES, MADE, gadget_header, record

da = pytest.importorskip("dask.array", reason="dask is not installed")

PARTS, ROWS, MEMORY_LIMIT = 24, 4_000_000, 450_000_000


@pytest.mark.parametrize("path", [FOUR_FILES, MADE / "gadget2/four-files/hdf5/snapshot_000"])
def test_tasks_outlive_the_file(path):
    with formatkit.open(path) as snap:
        lazy, expected = snap.to_dask("pos", rows=64), snap.pos
    assert np.array_equal(lazy.compute(scheduler="synchronous"), expected)


def test_each_task_has_the_type_of_the_whole():
    lazy = formatkit.open(FOUR_FILES).to_dask("mass", rows=10)
    assert lazy.dtype == lazy.blocks[0].compute(scheduler="synchronous").dtype == "f8"


@pytest.mark.slow
def test_a_histogram_over_a_set_larger_than_the_workers_memory(tmp_path, compiled):
    distributed = pytest.importorskip("distributed", reason="distributed is not installed")
    base = np.random.default_rng(0).beta(2, 5, (ROWS, 3)).astype("f4") * 70
    header = gadget_header([0, ROWS], (0, 1.0, 0, 0, 0, 0), nall=[0, ROWS * PARTS], files=PARTS)
    expected = np.zeros(20, int)
    for k in range(PARTS):
        (tmp_path / f"s.{k}").write_bytes(record(header) + record(base + k))
        expected += np.histogram(base[:, 0] + k, 20, (0, 100))[0]
    snap = compiled("format: mine\nextends: gadget2\n").open(tmp_path / "s")
    pos = snap.to_dask("halo.pos", rows=1_000_000)
    assert pos.nbytes > 2 * MEMORY_LIMIT
    assert len(pickle.dumps(dict(pos.dask))) < 200_000
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "memory_limit": MEMORY_LIMIT,
        "dashboard_address": None,
    }
    with (
        distributed.LocalCluster(
            host="127.0.0.1", scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert np.array_equal(da.histogram(pos[:, 0], 20, (0, 100))[0].compute(), expected)
        assert client.submit(lambda file: file.read("pos", [5]).tolist(), snap).result() == [base[5].tolist()]
    for path in tmp_path.glob("s.*"):
        path.unlink()
