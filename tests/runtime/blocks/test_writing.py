import errno
import os
import tracemalloc

import numpy as np
import pytest

import formatkit
from formatkit import FormatError, FormatWarning
from formatkit_formats import asohf_particles, gadget2, gadget3, gadget4, gadget_hdf5, nemo_snap, tipsy
from support import FOUR_FILES, MADE, PLAIN, gadget_header, i4, info_entry, labelled, particles, record

HALO = particles(5)
SPECIES = {name: HALO["mass"] + k for k, name in enumerate(("x", "y", "z", "vx", "vy", "vz", "mass"))} | {
    "id": i4(1, 2, 3, 4, 5)
}


def listing(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_plain_arrays_give_the_bytes_of_format_1(tmp_path):
    gadget2.write(tmp_path / "s", {"header": {"boxsize": 100.0}, "halo": HALO})
    assert (tmp_path / "s").read_bytes() == record(gadget_header([0, 5], box=100)) + b"".join(
        map(record, HALO.values())
    )


def test_equal_masses_go_into_the_table(tmp_path):
    gadget2.write(tmp_path / "s", gadget2.Data(halo=gadget2.Group(**{**HALO, "mass": np.full(5, 0.25)})))
    blocks = b"".join(record(HALO[name]) for name in ("pos", "vel", "id"))
    assert (tmp_path / "s").read_bytes() == record(gadget_header([0, 5], (0, 0.25, 0, 0, 0, 0))) + blocks


@pytest.mark.parametrize("place", ["first", "last"])
def test_info_is_worked_out(tmp_path, place):
    gadget3.write(tmp_path / "s", {"halo": {**HALO, "SPIN": HALO["vel"].astype("f8")}}, info=place)
    kinds = [
        ("POS", "FLOATN", 3),
        ("VEL", "FLOATN", 3),
        ("ID", "LONG", 1),
        ("MASS", "FLOAT", 1),
        ("SPIN", "DOUBLEN", 3),
    ]
    info = labelled("INFO", *(info_entry(*kind, 1) for kind in kinds))
    blocks = b"".join(labelled(name.upper(), array) for name, array in HALO.items()) + labelled(
        "SPIN", HALO["vel"].astype("f8")
    )
    body = info + blocks if place == "first" else blocks + info
    assert (tmp_path / "s").read_bytes() == labelled("HEAD", gadget_header([0, 5])) + body


def test_gas_without_u_is_filled_and_said_so(tmp_path):
    with pytest.warns(FormatWarning, match=r"gas\.u not given.*filled with 0"):
        gadget2.write(tmp_path / "s", {"gas": HALO})
    assert (tmp_path / "s").read_bytes().endswith(record(np.zeros(5, "f4")))


def test_gadget4_takes_any_number_of_types(tmp_path):
    gadget4.write(tmp_path / "s", {"type7": HALO})
    assert np.fromfile(tmp_path / "s", "<i8", 8, offset=4).tolist() == [0] * 7 + [5]
    assert (formatkit.open(tmp_path / "s")["type7.pos"] == HALO["pos"]).all()


def test_records_in_another_dialect(tmp_path):
    asohf_particles.write(tmp_path / "p", {"redshift": 2, "dm": SPECIES}, byte_order="big", marker_size=8)
    pieces = (np.array([2], "f4"), i4(5), *SPECIES.values())
    assert (tmp_path / "p").read_bytes() == b"".join(record(piece, order=">", marker="q") for piece in pieces)


@pytest.mark.parametrize(
    ("variant", "options"), [("big-endian", {"byte_order": "big"}), ("marker8", {"marker_size": 8})]
)
def test_a_change_of_dialect_gives_what_gfortran_wrote(tmp_path, variant, options):
    nemo_snap.write(tmp_path / "s", nemo_snap.read(MADE / "snap/plain/pairSNAP_u.dat"), **options)
    assert (tmp_path / "s").read_bytes() == (MADE / "snap" / variant / "pairSNAP_u.dat").read_bytes()


def test_an_option_outranks_what_the_data_remembers(tmp_path):
    nemo_snap.write(tmp_path / "s", nemo_snap.read(MADE / "snap/plain/pairSNAP_u.dat"), int="i8")
    assert nemo_snap.open(tmp_path / "s").dialect["flag"] == "l8"


def test_precision_follows_the_arrays(tmp_path):
    dark = {
        "mass": HALO["mass"],
        "pos": HALO["pos"].astype("f8"),
        "vel": HALO["vel"],
        "eps": [0] * 5,
        "phi": [0] * 5,
    }
    tipsy.write(tmp_path / "t", {"dark": dark})
    assert (tmp_path / "t").stat().st_size == 32 + 5 * 48
    assert np.fromfile(tmp_path / "t", ">u4", 6, offset=8).tolist() == [5, 3, 0, 5, 0, 0]


@pytest.mark.parametrize(
    ("module", "data", "options", "message"),
    [
        (
            gadget2,
            {"halo": {**HALO, "vel": HALO["vel"][:4]}},
            {},
            r"halo\.vel: it has 4 rows, but halo\.pos has 5",
        ),
        (
            gadget2,
            {"halo": {**HALO, "id": [1, 2, 3, 4, 2**32]}},
            {"id": "u4"},
            r"halo\.id: 4294967296 does not fit u4",
        ),
        (gadget2, {"halo": {**HALO, "id": [1, 2, 3, 4, -1]}}, {}, r"halo\.id: -1 does not fit"),
        (gadget2, {"halo": {**HALO, "pos": HALO["pos"].T}}, {}, r"halo\.pos: its shape is \(3, 5\)"),
        (
            gadget2,
            {"halo": {**HALO, "mass": [1e60, 1, 1, 1, 2]}},
            {"float": "f4"},
            r"halo\.mass: 1e\+60 does not fit f4",
        ),
        (gadget2, {"halo": {**HALO, "id": np.ma.masked_equal(HALO["id"], 2)}}, {}, r"halo\.id: .*masked"),
        (gadget2, {"halo": {**HALO, "poss": HALO["pos"]}}, {}, r"halo\.poss: .* Did you mean 'pos'"),
        (gadget2, {"halo": HALO, "header": {"boxsiz": 1}}, {}, r"header\.boxsiz: .* Did you mean 'boxsize'"),
        (gadget2, {"halo": HALO, "header": {"massarr": [0, 3, 0, 0, 0, 0]}}, {}, r"halo\.mass: .*disagree"),
        (gadget2, {"halo": {**HALO, "rho": HALO["mass"]}}, {}, r"halo\.rho: the format has no such block"),
        (gadget_hdf5, {"halo": {**HALO, "id": [1, 2, 3, 4, 2**32]}}, {"id": "u4"}, r"halo\.id: 4294967296"),
        (
            asohf_particles,
            {"dm": {**SPECIES, "y": [1.0]}},
            {},
            r"dm\.y: its shape is \(1,\), expected \(5,\)",
        ),
        (
            asohf_particles,
            {"dm": {**SPECIES, "id": [1, 2, 3, 4, 0.5]}},
            {},
            r"dm\.id: 0\.5 is not a whole number",
        ),
        (
            nemo_snap,
            {"frames": [{"comment": "x" * 73}]},
            {},
            r"frames\[0\]\.comment: .* longer than the 72 bytes",
        ),
    ],
)
def test_bad_data_is_refused_by_name_before_a_byte_is_written(tmp_path, module, data, options, message):
    with pytest.raises(FormatError, match=message):
        module.write(tmp_path / "s", data, **options)
    assert not listing(tmp_path)


def test_counts_follow_arrays_that_changed(tmp_path):
    data = gadget2.read(PLAIN)
    data.stars = gadget2.Group(**HALO)
    gadget2.write(tmp_path / "s", data)
    header = gadget2.read_header(tmp_path / "s")
    assert header.npart.tolist() == header.nall.tolist() == [120, 200, 0, 30, 5, 0]


@pytest.mark.parametrize("module", [gadget2, gadget_hdf5])
def test_writing_over_the_file_that_is_being_read(tmp_path, module):
    module.write(tmp_path / "s", {"halo": HALO}, parts=2)
    with module.open(tmp_path / "s") as snap:
        module.write(tmp_path / "s", snap, float="f8")
    pos = module.read(tmp_path / "s").halo.pos
    assert pos.dtype == "f8"
    assert (pos == HALO["pos"]).all()


@pytest.mark.parametrize(("parts", "names"), [(1, ["s"]), (2, ["s.0", "s.1"])])
def test_fewer_parts_leave_none_of_the_old_set(tmp_path, parts, names):
    gadget2.write(tmp_path / "s", gadget2.read(FOUR_FILES))
    gadget2.write(tmp_path / "s", {"halo": HALO}, parts=parts)
    assert sorted(listing(tmp_path)) == names


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize("function", ["pwrite", "fsync", "rename"])
def test_a_failure_at_any_step_leaves_the_old_set_whole(tmp_path, monkeypatch, failure, function):
    gadget2.write(tmp_path / "s", gadget2.read(FOUR_FILES))
    before, real = listing(tmp_path), getattr(os, function)
    for fatal in range(1, {"rename": 8}.get(function, 4)):
        calls = iter(range(1, 1000))

        def failing(*args, calls=calls, fatal=fatal):
            if next(calls) == fatal:
                raise failure
            return real(*args)

        monkeypatch.setattr(os, function, failing)
        with pytest.raises(type(failure)):
            gadget2.write(tmp_path / "s", {"halo": HALO}, parts=3)
        assert listing(tmp_path) == before


@pytest.mark.parametrize("module", [gadget2, gadget_hdf5])
def test_chunks_are_written_in_bounded_memory(tmp_path, module):
    module.write(tmp_path / "warm", {"halo": HALO})
    chunks = ({f"halo.{k}": v for k, v in particles(20_000, 1 + 20_000 * n, n).items()} for n in range(100))
    tracemalloc.start()
    module.write(tmp_path / "s", {"header": {"time": 1}}, chunks=chunks)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 24 << 20 < (tmp_path / "s").stat().st_size / 2
    assert (
        module.open(tmp_path / "s").read("halo.vel", slice(-20_000, None))
        == particles(20_000, seed=99)["vel"]
    ).all()
