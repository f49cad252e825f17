import gzip
import io
import os
import pickle
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import formatkit
from formatkit import FormatError, FormatWarning
from formatkit.runtime.storage.sources import PathSource
from formatkit_formats import asohf_particles, gadget2, gadget3, gadget_hdf5, nemo_snap, subfind
from support import (
    BUILT,
    FOUR_FILES,
    MADE,
    PLAIN,
    gadget_header,
    i4,
    info_entry,
    labelled,
    particles,
    python,
    record,
)

POS = np.fromfile(PLAIN, "<f4", 1200, offset=300).reshape(400, 3)
HALO = particles(5)
MASSES = (0, 1.0, 0, 0, 0, 0)


def test_header_from_a_file_a_base_name_or_a_stream():
    header = gadget2.read_header(FOUR_FILES)
    assert header.to_dict()["total"].tolist() == header.nall.tolist()
    assert header == gadget2.read_header(f"{FOUR_FILES}.0")
    assert gadget2.read_header(io.BytesIO(PLAIN.read_bytes()[:280])).npart.tolist() == [
        120,
        200,
        0,
        30,
        50,
        0,
    ]


def test_blocks_give_their_places():
    with gadget2.open(PLAIN) as snap:
        assert snap.blocks[1][:7] == ("pos", "POS", 300, 4800, "f4", 3, ("gas", "halo", "bulge", "stars"))
        assert snap.raw("POS").tobytes() == POS.tobytes()
        assert ("gas.RHO" in snap, "halo.rho" in snap, hasattr(snap.halo, "rho")) == (True, False, False)


def test_one_group_touches_only_its_bytes(monkeypatch):
    reads, read_into = [], PathSource.read_into
    with gadget2.open(PLAIN) as snap:
        monkeypatch.setattr(
            PathSource, "read_into", lambda s, b, at: (reads.append((at, len(b))), read_into(s, b, at))
        )
        assert (snap.stars.pos == POS[350:]).all()
        assert snap.stars.pos is snap["stars.pos"]
    assert reads == [(300 + 350 * 12, 600)]


def test_a_misspelt_field_is_named_with_a_hint():
    with gadget2.open(PLAIN) as snap, pytest.raises(FormatError, match=r"gas\.rhoo: .* Did you mean 'rho'"):
        snap["gas.rhoo"]


def test_paths_with_spaces_and_accents_and_snapdir_folders(tmp_path):
    folder = tmp_path / "sortie été" / "snapdir_000"
    shutil.copytree(FOUR_FILES.parent, folder)
    for name in (folder / "snapshot_000", str(folder.parent / "snapshot_000"), folder):
        with formatkit.open(name) as snap:
            assert len(snap.files) == 4


@pytest.mark.parametrize("path", [PLAIN, MADE / "gadget2/plain/hdf5/snapshot_000.hdf5"])
def test_any_seekable_stream(path):
    with formatkit.open(gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(path.read_bytes())))) as snap:
        assert (snap.pos == POS).all()


def test_info_names_blocks_that_no_schema_lists(tmp_path):
    dust = np.arange(10.0).reshape(5, 2)
    info = info_entry("POS", "FLOATN", 3, 1) + info_entry("DuST", "DOUBLEN", 2, 1)
    blocks = labelled("POS", HALO["pos"]) + labelled("DuST", dust)
    (tmp_path / "s").write_bytes(
        labelled("HEAD", gadget_header([0, 5], MASSES)) + blocks + labelled("INFO", info)
    )
    with formatkit.open(tmp_path / "s") as snap:
        assert (snap.format, [entry.label for entry in snap.info]) == ("gadget3", ["POS", "DuST"])
        assert (snap["halo.DuST"] == dust).all()


def test_a_block_can_be_described_at_run_time(tmp_path):
    raw = (
        labelled("HEAD", gadget_header([0, 5], MASSES))
        + labelled("POS", HALO["pos"])
        + labelled("FLAG", i4(*range(10)))
    )
    (tmp_path / "s").write_bytes(raw)
    with pytest.raises(FormatError, match="describe="):
        gadget3.open(tmp_path / "s")["halo.FLAG"]
    described = {"FLAG": {"type": "i4", "width": 2, "groups": ["halo"]}}
    assert gadget3.open(tmp_path / "s", describe=described)["halo.FLAG"][4].tolist() == [8, 9]
    gadget3.write(tmp_path / "copy", gadget3.read(tmp_path / "s", describe=described))
    assert (tmp_path / "copy").read_bytes() == raw


def test_a_wrong_count_in_an_unlabelled_file_fits_no_format(tmp_path):
    (tmp_path / "s").write_bytes(
        record(gadget_header([0, 4], MASSES)) + record(HALO["pos"]) + record(HALO["vel"])
    )
    with pytest.raises(FormatError, match=r"block POS.*nearest is gadget2"):
        formatkit.open(tmp_path / "s")


def test_lgadget_keeps_the_high_word_in_the_next_total():
    header = gadget2.read_header(io.BytesIO(record(gadget_header([0, 5], nall=[0, 7, 2]))))
    assert header.total_lgadget == 2 * 2**32 + 7


def test_snap_slots_and_enums():
    frame = nemo_snap.open(MADE / "snap/plain/pairSNAP_u.dat").frames[0]
    raw = np.fromfile(MADE / "snap/plain/pairSNAP_u.dat", "<i4", 24, offset=368).reshape(2, 12)
    assert frame.iparam.density_profile.tolist() == raw[:, 1].tolist()
    assert nemo_snap.DensityProfile.PLUMMER == 4


def test_salvage_gives_the_intact_blocks():
    with pytest.warns(FormatWarning, match="salvaged"):
        snap = formatkit.open(io.BytesIO(PLAIN.read_bytes()[:6000]), salvage=True)
    assert (snap.pos == POS).all()
    assert "vel" not in snap
    assert "VEL" in snap.losses[0]


def test_salvage_of_records_and_of_a_set(quiet):
    assert len(asohf_particles.open(BUILT / "b12", salvage=True).dm.id) > 0
    assert len(formatkit.open(BUILT / "b06", salvage=True).files) == 2


@pytest.mark.parametrize(
    "change", [lambda p: os.truncate(p, 1000), lambda p: p.write_bytes(bytes(p.stat().st_size))]
)
def test_a_file_that_changes_after_open_is_an_error(tmp_path, change):
    path = tmp_path / "s"
    shutil.copyfile(PLAIN, path)
    os.utime(path, (0, 0))
    with gadget2.open(path) as snap:
        change(path)
        with pytest.raises(FormatError, match="after it was opened"):
            snap["gas.pos"]


def test_a_closed_file_says_so():
    with gadget2.open(PLAIN) as snap:
        pass
    with pytest.raises(FormatError, match="closed"):
        snap["pos"]


def test_subfind_members_cross_parts(tmp_path):
    info = b"".join(info_entry(label, "LONG", 1, k) for label, k in (("GLEN", 0), ("GOFF", 0), ("PID", 2)))
    for part, (lengths, offsets, ids) in enumerate([([3], [0], [10, 11]), ([2], [3], [12, 20, 21])]):
        header = gadget_header([1, 0, len(ids)], nall=[2, 0, 5], files=2)
        blocks = labelled("GLEN", i4(*lengths)) + labelled("GOFF", i4(*offsets)) + labelled("PID", i4(*ids))
        (tmp_path / f"sub_001.{part}").write_bytes(labelled("HEAD", header) + labelled("INFO", info) + blocks)
    assert [ids.tolist() for ids in formatkit.open(tmp_path / "sub_001").fof.members] == [
        [10, 11, 12],
        [20, 21],
    ]
    assert subfind.read(tmp_path / "sub_001").fof.members[1].tolist() == [20, 21]
    with pytest.raises(FormatError, match="base name"):
        subfind.open(tmp_path / "sub_001.1")["fof.members"]


def test_hdf5_datasets_by_name_chunked_or_not(tmp_path):
    import h5py

    with h5py.File(tmp_path / "s.hdf5", "w") as file:
        file.create_group("Header").attrs.update(NumPart_ThisFile=[0.0, 5.0], MassTable=[0, 2.0], Time=[0.5])
        file.create_dataset("Type1/Coordinates", data=HALO["pos"], compression="gzip")
        file["Type1/Spin"] = HALO["vel"].astype(">f8")
    with gadget_hdf5.open(tmp_path / "s.hdf5") as snap:
        assert (snap.header.time, "header.omega0" in snap, snap.halo.mass[0]) == (0.5, False, 2)
        assert (snap.read("halo.pos", rows=[4, 1]) == HALO["pos"][[4, 1]]).all()
        assert (snap["halo.Spin"] == HALO["vel"]).all()
        assert snap["halo.Spin"].dtype.isnative


def test_threads_share_a_stream_with_the_hdf5_library():
    import h5py

    class Slow(io.BytesIO):
        def seek(self, *where):
            position = super().seek(*where)
            time.sleep(0.0002)  # Invites another thread in between the seek and the read.
            return position

    stream, pos = Slow(), particles(2000)["pos"]
    with h5py.File(stream, "w") as file:
        file.create_group("Header").attrs["NumPart_ThisFile"] = [2000]
        file.create_dataset("PartType0/Coordinates", data=pos, chunks=(100, 3))
    with gadget_hdf5.open(stream) as snap, ThreadPoolExecutor(4) as pool:
        assert all(np.array_equal(each, pos) for each in pool.map(snap.read, ["pos"] * 12))


def test_an_opened_file_pickles_with_a_run_time_schema(compiled, tmp_path):
    module = compiled("format: mine\nextends: gadget2\n")
    snap = module.open(FOUR_FILES)
    assert "gas.rho" in snap
    before = len(pickle.dumps(snap))
    expected = snap.gas.rho.sum()
    (tmp_path / "pickle").write_bytes(pickle.dumps(snap))
    assert (tmp_path / "pickle").stat().st_size == before
    (tmp_path / "schema.yaml").unlink()
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')).gas.rho.sum())"
    assert python(code, tmp_path / "pickle").strip() == str(expected)


def test_reading_imports_nothing_heavy():
    code = """
import sys, formatkit
from formatkit_formats import gadget2
gadget2.open(sys.argv[1]).gas.rho, formatkit.open(sys.argv[1]).pos
print(sorted({"yaml", "jinja2", "construct", "h5py", "click", "rich"} & set(sys.modules)))
"""
    assert python(code, PLAIN).strip() == "[]"
