"""Rows, views, chunks, selections and threads."""

import multiprocessing
import os
import threading
import tracemalloc

import numpy as np
import pytest

import formatkit
from formatkit_formats import gadget2
from support import particles

N = 3000
STARS = particles(N, seed=3)
TARGETS = {
    "gadget2": ("stars", {"parts": 3, "byte_order": "big"}),
    "gadget3": ("stars", {"subrecord_length": 1000}),
    "gadget4": ("stars", {}),
    "gadget_hdf5": ("stars", {"parts": 2}),
    "asohf_particles": ("stars", {}),
    "nemo_snap": ("frames[0]", {}),
    "tipsy": ("stars", {}),
    "ramses_particles": ("", {}),
}


@pytest.fixture(scope="module", params=TARGETS)
def opened(request, tmp_path_factory):
    folder, (group, options) = tmp_path_factory.mktemp("streaming"), TARGETS[request.param]
    gadget2.write(folder / "source", {"header": {"boxsize": 100}, "stars": STARS})
    formatkit.convert(folder / "source", folder / "s", request.param, options=options, allow=["drop", "fill"])
    with formatkit.open(folder / "s") as file:
        assert file.format == request.param
        yield file, group


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path, halo = tmp_path_factory.mktemp("large") / "s", particles(2_000_000)
    gadget2.write(path, {"halo": halo})
    return path, halo


def test_sphere_and_box(opened):
    file, group = opened
    offset = STARS["pos"].astype("f8") - (2, 50, 97)
    wrapped = (offset + 50) % 100 - 50
    for where, inside in [
        ({"center": (2, 50, 97), "radius": 20}, (offset**2).sum(axis=1) <= 400),
        ({"center": (2, 50, 97), "radius": 20, "periodic": 100}, (wrapped**2).sum(axis=1) <= 400),
        ({"box": ((-8, 40, 87), (12, 60, 107))}, (abs(offset) < 10).all(axis=1)),
        ({"box": ((92, 40, 87), (12, 60, 7)), "periodic": 100}, (abs(wrapped) < 10).all(axis=1)),
    ]:
        found = file.select(group, ["mass", "velocity"], **where)
        assert inside.any()
        assert np.array_equal(found["mass"], STARS["mass"][inside])
        assert np.array_equal(found["velocity"], STARS["vel"][inside])


def test_ids(opened):
    file, group = opened
    if file.format in ("nemo_snap", "tipsy"):
        with pytest.raises(formatkit.FormatError, match="role 'id'"):
            file.select(group, "mass", ids=[1])
    else:
        assert np.array_equal(
            file.select(group, "mass", ids=[N, 7, 2**63])["mass"], STARS["mass"][[6, N - 1]]
        )


def test_rows_views_and_chunks(opened):
    file, group = opened
    path = f"{group}.{'m' if file.format == 'nemo_snap' else 'mass'}".lstrip(".")
    out = np.empty(1500)
    assert file.read(path, rows=slice(500, 2000), out=out) is out
    assert np.array_equal(out, STARS["mass"][500:2000])
    assert np.array_equal(file.read(path, rows=[2999, 0, 0]), STARS["mass"][[2999, 0, 0]])
    assert np.array_equal(file.view(path)[::7], STARS["mass"][::7])
    assert np.array_equal(
        np.concatenate([chunk[path] for chunk in file.chunks([path], rows=700)]), STARS["mass"]
    )


def test_a_view_is_a_read_only_map(large):
    view = gadget2.open(large[0]).view("pos")
    assert (view.flags.writeable, view.flags.owndata) == (False, False)
    assert np.array_equal(view[-3:], large[1]["pos"][-3:])


def test_construct_on_large_blocks(large):
    parser = gadget2.parser()
    parsed = parser.parse_file(large[0])
    assert np.array_equal(parsed.vel, large[1]["vel"])
    assert parser.build(parsed) == large[0].read_bytes()


def test_select_holds_no_whole_array(large):
    with gadget2.open(large[0]) as snap:
        snap.select("halo", "id", ids=[1])
        tracemalloc.start()
        found = snap.select("halo", ["pos", "vel"], center=(50, 50, 50), radius=2)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert len(found["vel"]) == (np.linalg.norm(large[1]["pos"] - 50, axis=1) <= 2).sum()
    assert peak < large[1]["pos"].nbytes / 2


def test_threads_can_be_set_and_are_not_started_for_small_reads(large, monkeypatch):
    started, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda thread: (started.append(1), start(thread)))
    try:
        for count, rows, expected in [(3, slice(1000), 0), (1, None, 0), (3, None, 2)]:
            formatkit.set_threads(count)
            gadget2.open(large[0]).read("pos", rows)
            assert len(started) == expected
    finally:
        formatkit.set_threads(None)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_reading_survives_fork(large):
    with gadget2.open(large[0]) as snap:
        snap.read("pos")
        child = multiprocessing.get_context("fork").Process(
            target=lambda: os._exit(not np.array_equal(snap.vel, large[1]["vel"]))
        )
        child.start()
        child.join(60)
    assert child.exitcode == 0


def test_without_preadv_pwrite_and_fallocate(large, monkeypatch, tmp_path):
    for name in ("preadv", "pwrite", "posix_fallocate", "sched_getaffinity"):
        monkeypatch.delattr(os, name, raising=False)
    assert np.array_equal(gadget2.open(large[0]).pos, large[1]["pos"])
    gadget2.write(tmp_path / "s", {"halo": large[1]})
    assert (tmp_path / "s").read_bytes() == large[0].read_bytes()


@pytest.mark.skipif(not hasattr(os, "preadv"), reason="needs preadv")
def test_calls_that_move_less_than_asked(large, monkeypatch, tmp_path):
    preadv, pwrite = os.preadv, os.pwrite
    monkeypatch.setattr(os, "preadv", lambda fd, buffers, at: preadv(fd, [buffers[0][:100_001]], at))
    monkeypatch.setattr(os, "pwrite", lambda fd, data, at: pwrite(fd, data[:100_001], at))
    gadget2.write(tmp_path / "s", gadget2.read(large[0]))
    assert (tmp_path / "s").read_bytes() == large[0].read_bytes()
