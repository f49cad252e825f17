"""DCD, Eclipse, Plot3D, MODFLOW and NEMO, against bytes put together by hand and against their peers."""

import struct

import numpy as np
import pytest

import formatkit
from formatkit import FormatError
from formatkit_formats import dcd, eclipse, modflow_heads, nemo, plot3d_grid, plot3d_solution
from support import ROOT, i4, record

XYZ = np.random.default_rng(0).random((3, 4, 5), "f4")
PHASE = np.arange(24.0).reshape(4, 2, 3)
CORPUS = ROOT.parent / "shared" / "corpus" / "public"


@pytest.mark.slow
def test_mdanalysis_reads_a_new_trajectory(tmp_path):
    libdcd = pytest.importorskip("MDAnalysis.lib.formats.libdcd")
    cell = np.tile([30.0, 90, 31, 90, 90, 32], (4, 1))
    frames = {"cell": cell, "x": XYZ[0], "y": XYZ[1], "z": XYZ[2]}
    dcd.write(tmp_path / "a.dcd", {"title": {"lines": ["New"]}, "frames": frames})
    with libdcd.DCDFile(str(tmp_path / "a.dcd")) as peer:
        assert np.array_equal(peer.readframes().xyz, XYZ.transpose(1, 2, 0))
    assert dcd.read_header(tmp_path / "a.dcd").nset == 4


def test_with_fixed_atoms_later_frames_are_shorter_and_make_no_column(tmp_path):
    header = struct.pack("<4s9if10i", b"CORD", 0, *[0] * 7, 3, 1.0, *[0] * 9, 24)
    raw = record(header) + record(i4(0)) + record(i4(5)) + record(i4(2, 4))
    raw += b"".join(record(XYZ[axis, k, : 2 if k else 5]) for k in range(4) for axis in range(3))
    (tmp_path / "a").write_bytes(raw)
    with formatkit.open(tmp_path / "a") as run:
        assert (run.format, len(run.frames), run.frames[3].z.tolist()) == ("dcd", 4, XYZ[2, 3, :2].tolist())
        with pytest.raises(FormatError, match=r"\(5,\) at first, and \(2,\) in frames\[1\]"):
            run["frames.x"]


@pytest.mark.slow
def test_resfo_reads_new_keywords_whose_types_follow_from_their_values(tmp_path):
    resfo = pytest.importorskip("resfo")
    arrays = {
        "INTE": np.arange(2500),
        "REAL": np.arange(1000, dtype="f4"),
        "DOUB": [0.1, 0.2],
        "LOGI": np.arange(1001) % 3 == 0,
        "CHAR": [f"W{k}" for k in range(211)],
    }
    eclipse.write(tmp_path / "A.INIT", {"keywords": [{"name": k, "values": v} for k, v in arrays.items()]})
    assert eclipse.read(tmp_path / "A.INIT").keywords.type.tolist() == list(arrays)
    for whole in (eclipse.read(tmp_path / "A.INIT"), eclipse.open(tmp_path / "A.INIT")):
        assert whole.keywords.count.tolist() == [2500, 1000, 2, 1001, 211]
    for (name, got), values in zip(resfo.read(tmp_path / "A.INIT"), arrays.values(), strict=True):
        assert np.array_equal(np.char.strip(got.astype(str)) if name.strip() == "CHAR" else got, values)


def test_a_wrong_marker_inside_a_long_array_of_a_large_file_is_found_when_it_is_read(tmp_path, cli):
    values = np.arange(2_200_500, dtype="i4")
    eclipse.write(tmp_path / "A", {"keywords": [{"name": "BIG", "values": values}]})
    with eclipse.open(tmp_path / "A") as file:
        assert np.array_equal(file.keywords.BIG.values, values)
    with (tmp_path / "A").open("r+b") as file:
        file.seek(24 + 700 * 4008)
        file.write(b"\1")
    with eclipse.open(tmp_path / "A") as file:
        assert file.read("keywords.BIG.values", rows=slice(1500, 1502)).tolist() == [1500, 1501]
        for rows in (None, slice(700_001, 700_002)):
            with pytest.raises(FormatError, match=f"at byte {24 + 700 * 4008}"):
                file.read("keywords.BIG.values", rows=rows)
    cli("check", tmp_path / "A", status=1)


@pytest.mark.parametrize("markers", [4, 0])
def test_plot3d_dimensions_follow_from_the_arrays(tmp_path, markers):
    wrap = record if markers else lambda *arrays: b"".join(array.tobytes() for array in arrays)
    x, small = np.arange(24, dtype="f4").reshape(2, 3, 4), np.ones((1, 1, 5), "f4")
    start = wrap(i4(2)) + wrap(i4(4, 3, 2, 5, 1, 1))
    blocks = [dict.fromkeys("xyz", each) for each in (x, small)]
    plot3d_grid.write(tmp_path / "g", {"blocks": blocks}, marker_size=markers)
    assert (tmp_path / "g").read_bytes() == start + wrap(x, x, x) + wrap(small, small, small)
    flow = [{"conditions": {"mach": 2}, "q": np.stack([each] * 5)} for each in (x, small)]
    plot3d_solution.write(tmp_path / "q", {"blocks": flow}, marker_size=markers)
    assert (tmp_path / "q").read_bytes().startswith(start + wrap(np.array([2, 0, 0, 0], "f4")))
    with formatkit.open(tmp_path / "g") as grid, formatkit.open(tmp_path / "q") as solution:
        assert (grid.format, solution.format) == ("plot3d_grid", "plot3d_solution")
        assert np.array_equal(grid.blocks[0].z, x)


def test_modflow_heads_as_columns(tmp_path):
    heads = np.arange(12.0).reshape(2, 2, 3)
    raw = b"".join(
        struct.pack("<2i2d16s3i", 1, 1, 0, 9, b"HEAD".ljust(16), 3, 2, k + 1) + heads[k].tobytes()
        for k in range(2)
    )
    modflow_heads.write(tmp_path / "h", {"records": {"totim": [9, 9], "ilay": [1, 2], "head": heads}})
    assert (tmp_path / "h").read_bytes() == raw
    with formatkit.open(tmp_path / "h") as file:
        assert np.array_equal(file.records.head, heads)


def tagged(type, name, values):
    values = np.array(values)
    dims = i4(*values.shape, 0).tobytes() if values.ndim else b""
    head = struct.pack("<H", 0x0B92 if dims else 0x0992) + f"{type}\0{name}\0".encode() + dims
    return head + values.astype(type).tobytes()


def tagged_set(name, *items):
    return b"\x92\x09(\0" + name.encode() + b"\0" + b"".join(items) + b"\x92\x09)\0"


def snapshot(phase=PHASE, time=0.5, more=(), diagnostics=()):
    parameters = tagged_set("Parameters", tagged("i", "Nobj", len(phase)), tagged("d", "Time", time))
    particles = [tagged("i", "CoordSystem", 0x10302), tagged("f", "Mass", np.ones(len(phase)))]
    particles = tagged_set("Particles", *particles, tagged("d", "PhaseSpace", phase), *more)
    return tagged_set("SnapShot", parameters, particles, *diagnostics)


HISTORY = b"\x92\x0bc\0History\0" + i4(3, 0).tobytes() + b"mk\0"
ENERGY = [tagged_set("Diagnostics", tagged("d", "Energy", [1, 2, 3]))]


def test_a_new_nemo_file_from_snapshots_and_items(tmp_path):
    entry = {
        "time": 0.5,
        "mass": np.ones(4, "f4"),
        "pos": PHASE[:, 0],
        "vel": PHASE[:, 1],
        "key": np.arange(4),
    }
    nemo.write(tmp_path / "n", {"items": [{"name": "History", "value": "mk"}], "snapshots": [entry]})
    assert (tmp_path / "n").read_bytes() == HISTORY + snapshot(more=[tagged("i", "Key", range(4))])
    with formatkit.open(tmp_path / "n") as file:
        assert (file.items.History.value, file.snapshots[0].n, "snapshots[0].eps" in file) == ("mk", 4, False)
        assert file.select("snapshots[0]", ["id"], center=(6, 7, 8), radius=1)["id"].tolist() == [1]
    with pytest.raises(FormatError, match=r"snapshots\[0\]\.pos.*\(3, 3\), expected \(4, 3\)"):
        nemo.write(tmp_path / "n", {"snapshots": [entry | {"pos": np.ones((3, 3))}]})


@pytest.mark.parametrize("source", ["open", "read"])
def test_edits_of_nemo_snapshots_reach_their_items(tmp_path, source):
    (tmp_path / "n").write_bytes(HISTORY + snapshot(diagnostics=ENERGY) + snapshot(time=1))
    whole = getattr(nemo, source)(tmp_path / "n")
    first = whole.snapshots[0]
    first.pos *= 2
    first.vel = -first.vel
    first.time, first.potential = 7.0, np.zeros(4)
    nemo.write(tmp_path / "copy", whole)
    edited = snapshot(PHASE * [[2], [-1]], 7, [tagged("d", "Potential", np.zeros(4))], ENERGY)
    assert (tmp_path / "copy").read_bytes() == HISTORY + edited + snapshot(time=1)


def test_nemo_snapshots_can_be_cut_and_dropped(tmp_path):
    (tmp_path / "n").write_bytes(HISTORY + snapshot() + snapshot(time=1, diagnostics=ENERGY))
    data = nemo.read(tmp_path / "n")
    del data.snapshots[0]
    last = data.snapshots[0]
    last.mass, last.pos, last.vel = last.mass[:2], last.pos[:2], last.vel[:2]
    nemo.write(tmp_path / "copy", data)
    assert (tmp_path / "copy").read_bytes() == HISTORY + snapshot(PHASE[:2], 1, diagnostics=ENERGY)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["ours", "plum10"])
def test_unsio_agrees_on_nemo_files(tmp_path, source):
    unsio, path = pytest.importorskip("unsio.input"), CORPUS / "nemo" / source
    if source == "ours":
        nemo.write(
            path := tmp_path / "n",
            {"snapshots": [{"mass": np.ones(4), "pos": PHASE[:, 0], "vel": PHASE[:, 1]}]},
        )
    elif not path.exists():
        pytest.skip("the shared corpus is not beside the project")
    peer, ours = unsio.CUNS_IN(str(path), "all", "all", float32=False), nemo.read(path).snapshots[0]
    assert peer.nextFrame()
    for name in ("pos", "vel", "mass"):
        assert np.array_equal(peer.getData("all", name)[1], getattr(ours, name).ravel())


def test_a_damaged_file_of_records_is_no_grid_without_markers_even_if_its_size_fits(tmp_path):
    (tmp_path / "f").write_bytes(i4(1, 2, 4).tobytes() + record(bytes(88)))
    assert plot3d_grid.read(tmp_path / "f").dims.tolist() == [[1, 2, 4]]
    with pytest.raises(FormatError, match="no known format"):
        formatkit.open(tmp_path / "f")


def test_nemo_snapshots_and_items_as_dictionaries_are_not_written_twice(tmp_path):
    (tmp_path / "n").write_bytes(raw := HISTORY + snapshot())
    data = nemo.read(tmp_path / "n").to_dict()
    nemo.write(tmp_path / "copy", data)
    assert (tmp_path / "copy").read_bytes() == raw
    data["snapshots"][0]["time"] = 9
    with pytest.raises(FormatError, match="only one of the two"):
        nemo.write(tmp_path / "copy", data)


def test_the_count_of_frames_follows_a_list_that_is_replaced_on_an_opened_file(tmp_path):
    dcd.write(tmp_path / "a", {"frames": dict(zip("xyz", XYZ, strict=True))})
    with dcd.open(tmp_path / "a") as run:
        run.frames = run.frames[::2]
        dcd.write(tmp_path / "b", run)
    data = dcd.read(tmp_path / "b")
    assert (data.header.nset, data.frames.y.tolist()) == (2, XYZ[1, ::2].tolist())


@pytest.mark.parametrize("numbers", [np.arange(1, 101), np.ones(6), np.ones(11)])
def test_integers_are_no_grid_even_if_their_size_fits(tmp_path, numbers):
    numbers.astype("i4").tofile(tmp_path / "f")
    with pytest.raises(FormatError, match=r"no known format|No format fits"):
        formatkit.open(tmp_path / "f")


def test_a_text_that_is_too_long_for_numpy_is_refused(tmp_path):
    (tmp_path / "n").write_bytes(HISTORY.replace(i4(3).tobytes(), i4(600_000_000).tobytes()))
    with pytest.raises(FormatError, match="600000000"):
        nemo.open(tmp_path / "n")
