"""Catalogues and merger trees that the real writers made, and others put together without formatkit."""

import io
import os
import pickle
import shutil
import struct

import numpy as np
import pytest

import formatkit
from formatkit import FormatError
from formatkit_formats import adaptahop, gadget_keys, lhalotree, rockstar
from support import FOUR_FILES, MADE, i4, info_entry, labelled, record

ROCKSTAR, TREES = MADE / "rockstar", MADE / "lhalotree" / "lhalotree.bin.0"
SET = ROCKSTAR / "set" / "halos_0"
LAYOUTS = {
    name: name.rstrip("12") if "gal" in name else name for name in os.listdir(ROCKSTAR) if name != "set"
}
CLUMPS = {(2, 2, 2): 120, (7, 2.5, 3): 80, (2.5, 7, 7): 60, (7, 7, 2): 100, (8, 8, 8): 50, (3, 3, 8): 70}
"""What Rockstar was given: the centre and size of each clump. IDs run through them from 1."""
AS_PRINTED = {
    "id": "id",
    "num_p": "num_p",
    "m": "mvir",
    "mgrav": "mbound_vir",
    "r": "rvir",
    "vmax": "vmax",
    "rvmax": "rvmax",
    "vrms": "vrms",
    "pos": "x y z",
    "vel": "vx vy vz",
    "j": "Jx Jy Jz",
    "energy": "E",
    "spin": "Spin",
    "bulkvel": "bulk_vx bulk_vy bulk_vz",
    "n_core": "n_core",
    "alt_m": "m200b m200c m500c m2500c",
    "xoff": "Xoff",
    "voff": "Voff",
    "bullock_spin": "spin_bullock",
    "b_to_a": "b_to_a",
    "c_to_a": "c_to_a",
    "a": "A[x] A[y] A[z]",
    "b_to_a2": "b_to_a(500c)",
    "c_to_a2": "c_to_a(500c)",
    "a2": "A[x](500c) A[y](500c) A[z](500c)",
    "klypin_rs": "Rs_Klypin",
    "kin_to_pot": "T/|U|",
    "m_pe_b": "M_pe_Behroozi",
    "m_pe_d": "M_pe_Diemer",
    "type": "Type",
    "sm": "SM",
    "gas": "Gas",
    "bh": "BH",
}


def require_the_clumps(file, count=6):
    firsts = dict(zip(CLUMPS, np.cumsum([1, *CLUMPS.values()]), strict=False))
    assert len(file.members) == count
    for pos, members in zip(file.haloes.pos, file.members, strict=True):
        center = tuple((np.round(2 * pos) / 2).tolist())
        assert sorted(members) == list(range(firsts[center], firsts[center] + CLUMPS[center]))


@pytest.mark.parametrize("sample", LAYOUTS)
def test_rockstar_agrees_with_the_text_that_it_printed(sample):
    lines = (ROCKSTAR / sample / "halos_0.0.ascii").read_text().splitlines()
    printed = dict(zip(lines[0][1:].split(), np.loadtxt(lines).T, strict=True))
    with formatkit.open(ROCKSTAR / sample / "halos_0.0.bin") as file:
        assert (file.format, file.dialect["layout"]) == ("rockstar", LAYOUTS[sample])
        for name, titles in AS_PRINTED.items():
            assert (name in file.haloes) == (titles.split()[0] in printed), name
            if name in file.haloes:
                expected = np.squeeze(np.transpose([printed[title] for title in titles.split()]))
                np.testing.assert_allclose(file.haloes[name], expected, 1e-3, 1e-6, err_msg=name)
        np.testing.assert_allclose(np.sqrt(file.haloes.min_pos_err), printed["PosUncertainty"], 1e-3)
        require_the_clumps(file)


def test_revision_2_has_a_radius_where_revision_1_has_a_gap():
    raw = bytearray((ROCKSTAR / "revision1" / "halos_0.0.bin").read_bytes())
    struct.pack_into("<i", raw, 96, 2)
    struct.pack_into("<f", raw, 256 + 264 + 196, 42.5)
    assert formatkit.open(io.BytesIO(raw)).haloes.halfmass_radius[1] == 42.5


@pytest.mark.parametrize(
    "path",
    [*ROCKSTAR.glob("*/halos_0.[02].bin"), TREES],
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_the_same_bytes_are_written_back(path, tmp_path):
    module = lhalotree if path == TREES else rockstar
    with module.open(path) as file:
        for data in (file, module.read(path)):
            module.write(tmp_path / "copy", data)
            assert (tmp_path / "copy").read_bytes() == path.read_bytes()
        parser = module.parser(**file.dialect)
    assert parser.build(parser.parse(path.read_bytes())) == path.read_bytes()


@pytest.mark.parametrize("sample", ["galaxies1", "galaxies2"])
def test_a_cut_file_does_not_pass_for_one_of_a_smaller_struct(sample):
    with pytest.raises(FormatError):
        rockstar.open(io.BytesIO((ROCKSTAR / sample / "halos_0.0.bin").read_bytes()[: -6 * 24]))


def test_a_column_that_a_revision_lacks_is_not_dropped_silently(tmp_path):
    with pytest.raises(FormatError, match="layout='revision1' it has no room for type, sm"):
        rockstar.write(
            tmp_path / "x", rockstar.read(ROCKSTAR / "galaxies2" / "halos_0.0.bin"), layout="revision1"
        )


@pytest.mark.parametrize("how", [formatkit.open, rockstar.read])
def test_members_run_through_a_set_with_empty_parts(how):
    require_the_clumps(file := how(SET))
    assert file.haloes.id.tolist() == list(range(6)) and not file.haloes.p_start.any()
    require_the_clumps(pickle.loads(pickle.dumps(file)))
    require_the_clumps(how(f"{SET}.3.bin"), 1)


def test_salvage_keeps_the_members_of_the_other_parts(tmp_path):
    shutil.copytree(SET.parent, tmp_path / "set")
    os.truncate(tmp_path / "set" / "halos_0.1.bin", 900)
    with pytest.raises(FormatError, match=r"halos_0\.1\.bin"):
        formatkit.open(tmp_path / "set" / "halos_0")
    with pytest.warns(formatkit.FormatWarning, match="salvaged|does not show its"):
        require_the_clumps(rockstar.open(tmp_path / "set" / "halos_0", salvage=True), 5)


def test_an_empty_first_part_does_not_choose_the_columns(tmp_path):
    raw = bytearray((ROCKSTAR / "galaxies2" / "halos_0.0.bin").read_bytes())
    (tmp_path / "halos_0.0.bin").write_bytes(raw[:64] + bytes(16) + raw[80:256])
    struct.pack_into("<q", raw, 16, 1)
    (tmp_path / "halos_0.1.bin").write_bytes(raw)
    with formatkit.open(tmp_path / "halos_0") as file:
        assert "sm" in file.haloes and "halfmass_radius" not in file.haloes
        require_the_clumps(file)


@pytest.mark.parametrize("count", [None, 1, 4])
def test_each_new_part_has_the_members_of_its_own_haloes(tmp_path, count):
    rockstar.write(tmp_path / "halos_0", formatkit.open(SET), parts=count)
    require_the_clumps(formatkit.open(tmp_path / "halos_0"))
    for part in tmp_path.iterdir():
        data = rockstar.read(part)
        require_the_clumps(data, len(data.haloes.id))
        assert data.haloes.p_start.tolist() == (np.cumsum(data.haloes.num_p) - data.haloes.num_p).tolist()
        assert count or part.read_bytes() == (SET.parent / part.name).read_bytes()


def test_haloes_are_selected_by_place():
    found = formatkit.open(SET).select(
        "haloes", ["num_p", "mass"], center=(9.9, 9.9, 9.9), radius=4, periodic=True
    )
    assert found["num_p"].tolist() == [120, 50] and found["mass"] == pytest.approx([1.2e12, 5e11])


def test_a_tree_is_its_haloes():
    """ConvertCTrees was given halo k at (k, k + 1/4, k + 1/2), with vmax 100 + k."""
    with formatkit.open(TREES) as file:
        assert file.format == "lhalotree"
        assert [sorted(tree["most_bound_id"]) for tree in file.trees] == [[1, 2, 3, 4], [5, 6, 7], [8]]
        merger, group = file.trees[0], file.trees[1]
        main = merger[merger[0]["first_progenitor"]]
        assert (main["most_bound_id"], main["descendant"], main["snap_num"]) == (2, 0, 1)
        assert merger[main["next_progenitor"]]["most_bound_id"] == 4
        satellite = group[group[0]["next_halo_in_fof_group"]]
        assert (satellite["most_bound_id"], satellite["first_halo_in_fof_group"]) == (7, 0)
        assert (main["pos"].tolist(), main["vel"].tolist()) == ([2, 2.25, 2.5], [-2, 4, 6])
        assert [main[name] for name in ("length", "vel_disp", "vmax")] == [240, 12, 102]
        masses = [main[name] for name in ("m_mean200", "mvir", "m_tophat")]
        assert [*masses, *main["spin"]] == pytest.approx([45, 30, 15, 1, 2, 3])
        assert file.select("haloes", ["id"], center=(7, 7, 7), radius=1)["id"].tolist() == [7]


def test_a_new_set_of_trees_cuts_no_tree(tmp_path):
    lhalotree.write(tmp_path / "trees_063", lhalotree.read(TREES), parts=2)
    assert (tmp_path / "trees_063.1").read_bytes()[:16] == i4(2, 4, 3, 1).tobytes()
    assert (
        formatkit.open(tmp_path / "trees_063").trees[1].tobytes() == TREES.read_bytes()[20 + 4 * 104 : -104]
    )


def brick(sizes, layout="classic", real="f4", id="i4", contamination=False, order="<"):
    """Halo k has the mass 10 k and lies at (k, -k, 2 k)."""

    def reals(*values):
        return np.array(values, real)

    records = [i4(1000), reals(0.5), reals(0.25), reals(0.3), reals(2), i4(len(sizes), 0)]
    for k, n in enumerate(sizes, 1):
        records += [i4(n), 100 * k + np.arange(n, dtype=id), i4(k), i4(7), i4(1, k, 0, 0, -1), reals(10 * k)]
        records += [reals(k, -k, 2 * k), reals(1, 2, 3), reals(4, 5, 6), reals(7, 8, 9, 10), reals(1, -3, -2)]
        records += [reals(0.5), *{"sigma": [reals(99)], "galaxies": [reals(99, 98, 97)]}.get(layout, [])]
        records += [reals(11, 12 * k, 13, 14), reals(15, 16)]
        records += [i4(2), reals(1, 2), reals(3, 4)] * (layout == "galaxies") + [i4(k % 2)] * contamination
    return b"".join(record(each, order=order) for each in records)


@pytest.mark.parametrize(
    "dialect",
    [
        {"layout": "classic", "real": "f4", "id": "i4", "contamination": False},
        {"layout": "classic", "real": "f4", "id": "i8", "contamination": True},
        {"layout": "sigma", "real": "f8", "id": "i4", "contamination": False},
        {"layout": "galaxies", "real": "f4", "id": "i4", "contamination": False},
    ],
    ids=str,
)
@pytest.mark.parametrize("order", "<>")
def test_older_bricks_are_told_apart(dialect, order, tmp_path):
    raw = brick([3, 1, 4], **dialect, order=order)
    with formatkit.open(io.BytesIO(raw)) as file:
        assert file.format == "adaptahop" and dialect.items() <= file.dialect.items()
        assert (file.haloes.mass.tolist(), file.haloes.mvir.tolist()) == ([10, 20, 30], [12, 24, 36])
        assert file.haloes[2].members.tolist() == [300, 301, 302, 303]
        adaptahop.write(tmp_path / "copy", file)
    assert (tmp_path / "copy").read_bytes() == raw


def test_a_brick_may_have_no_haloes():
    with formatkit.open(io.BytesIO(brick([]))) as file:
        assert (file.format, len(file.haloes), file.header.aexp) == ("adaptahop", 0, 0.25)


def key_file():
    header = struct.pack(
        "<6I4d16x2d2i6I2id", 3, 2, 0, 0, 0, 0, -1, -2, -3, 0.5, 1, 0, 0, 10, 9, 8, *[0] * 5, 4, 99
    )
    blocks = {"KEY": i4(5, 9, 70, 5, 6), "NKEY": i4(2, 1, 4, 3, 3), "OKEY": i4(0, 2, 3, 0, 3)}
    index = labelled("INFO", *(info_entry(label, "LONG", 1, 0, 1) for label in blocks))
    return labelled("HEAD", header.ljust(256, b"\0")) + index + b"".join(labelled(*b) for b in blocks.items())


def test_a_key_file_has_its_own_meanings(tmp_path):
    with formatkit.open(io.BytesIO(key_file())) as file:
        header = file.header
        assert (file.format, header.corner.tolist()) == ("gadget_keys", [-1, -2, -3])
        assert (header.cells_per_length, header.bits, header.num_files, header.boxsize) == (0.5, 10, 4, 99)
        assert [file.gas.key.tolist(), file.halo.nkey.tolist(), file.halo.okey.tolist()] == [
            [5, 9, 70],
            [3, 3],
            [0, 3],
        ]
        gadget_keys.write(tmp_path / "copy", file)
    assert (tmp_path / "copy").read_bytes() == key_file()


def test_key_files_beside_a_snapshot_do_not_stand_in_for_it(tmp_path):
    for k in range(4):
        shutil.copy(f"{FOUR_FILES}.{k}", tmp_path / f"snap.{k}")
        (tmp_path / f"snap.{k}.key").write_bytes(key_file())
    assert formatkit.open(tmp_path / "snap").format == formatkit.open(tmp_path).format == "gadget2"
    os.truncate(tmp_path / "snap.0", 100)
    with pytest.raises(FormatError, match=r"snap\.0:"):
        formatkit.open(tmp_path / "snap")


@pytest.mark.slow
def test_pynbody_reads_the_same_rockstar_haloes():
    peer = pytest.importorskip("pynbody.halo.rockstar")
    for sample, revision in {"revision1": 1, "galaxies1": "galaxies", "galaxies2": "galaxies"}.items():
        path = ROCKSTAR / sample / "halos_0.0.bin"
        theirs, ours = peer._RockstarCatalogueOneCpu(str(path), revision), rockstar.read(path)
        for name, column in theirs.read_properties_all_halos().items():
            np.testing.assert_array_equal(getattr(ours.haloes, name.lower()), column, err_msg=name)
        assert theirs.read_iords_for_halo(4).tolist() == ours.members[4].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("sample", ["classic", "profiles", "profiles-contam-longint"])
def test_yt_reads_the_same_bricks(sample, tmp_path):
    peer = pytest.importorskip("yt.frontends.adaptahop.definitions")
    path = tmp_path / "tree_bricks007"
    path.write_bytes(brick([3, 1, 4]) if sample == "classic" else (MADE / "adaptahop" / sample).read_bytes())
    kind = {"classic": "Old", "profiles": "NewNoContam"}.get(sample, "NewContam")
    sizes = {"longint": "longint" in sample, "double": sample != "classic"}
    template = getattr(peer, f"AdaptaHOP{kind}")(*sizes.values())
    names = {"id": "particle_identifier", "mass": "particle_mass", "mvir": "virial_mass", "r_c": "R_c"}
    ours = adaptahop.read(path)
    with pytest.importorskip("yt.utilities.cython_fortran_utils").FortranFile(str(path)) as stream:
        assert stream.read_attrs(peer.HEADER_ATTRIBUTES(**sizes))["aexp"] == ours.header.aexp
        for halo in ours.haloes:
            theirs = stream.read_attrs(template.HALO_ATTRIBUTES)
            assert [theirs[name] for name in names.values()] == [getattr(halo, name) for name in names]
            assert [theirs[f"raw_position_{axis}"] for axis in "xyz"] == halo.pos.tolist()
            assert np.ravel(theirs["particle_identities"]).tolist() == halo.members.tolist()


@pytest.mark.slow
def test_ytree_reads_the_same_trees():
    peer = pytest.importorskip("ytree.frontends.lhalotree.utils")
    size, counts = peer.read_header_default(str(TREES))
    theirs, ours = np.fromfile(TREES, peer.dtype_header_default, offset=size), lhalotree.read(TREES)
    assert counts.tolist() == list(map(len, ours.trees))
    for name in ours.trees[0].dtype.names:
        title = next(t for t in theirs.dtype.names if squeezed(t) == squeezed(name.replace("length", "len")))
        np.testing.assert_array_equal(getattr(ours.haloes, name), theirs[title], err_msg=name)


def squeezed(name):
    return name.replace("_", "").lower()
