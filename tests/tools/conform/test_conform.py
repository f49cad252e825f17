import shutil

import h5py
import pytest

from formatkit.runtime.declarative import values
from formatkit.tools.conform import parsing
from formatkit.tools.conform.compare import Mismatch, digest, require_equal
from formatkit_formats import gadget2
from support import BUILT, FOUR_FILES, MADE, PLAIN, ROOT, SAMPLES

TUTORIAL = ROOT / "examples" / "tutorial"
CORPUS = ROOT.parent / "shared" / "corpus" / "cases"


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ("expect: {header.time: 1}", "header.time is 0.005, expected 1"),
        ("expect: {gas.pos: {shape: [120, 3], sha256: 0123456789012345}}", "gas.pos has other values"),
        ("expect: {gas.pos: {dtype: f8}}", "expected f8"),
        ("expect: {halo.mass: {all: 2e-2}}", "expected all 0.02"),
        ("expect: {halo.mass: {sum: 8.1}}", "expected 8.1"),
        ("expect: {halo.pos: {sum: [1, 2]}}", "expected [1, 2]"),
        ("expect: {disk.pos: {all: 1}}", "disk.pos is empty"),
        ("moments: [{of: [halo.mass, halo.mass], sum: 0.33}]", "halo.mass * halo.mass sums to 0.3"),
        ("moments: [{of: [halo.mass, gas.mass], sum: 1}]", "one number of rows"),
        ("moments: [{of: [halo.mass]}]", "needs `of` and `sum`"),
        ("error: [cut]\n  absent: [gas.pos]", "`absent` is never checked"),
        ("format: tipsy", "opened as gadget2"),
        ("absent: [gas.rho]", "should not be"),
        ("refused: {gas.rho: [x]}", "should have been refused"),
        ("error: [cut]", "without complaint"),
        ("expcet: {}", "Did you mean 'expect'"),
    ],
)
def test_a_wrong_case_fails(cli, tmp_path, facts, message):
    (tmp_path / "cases.yaml").write_text(f"- file: {PLAIN}\n  {facts}\n")
    assert message in cli("conform", tmp_path / "cases.yaml", status=1).output


def test_sums_moments_and_a_folder(cli, tmp_path):
    with h5py.File(MADE / "gadget2/plain/hdf5/snapshot_000.hdf5") as twin:
        pos, ids = (twin["PartType1"][name][()].astype("f8") for name in ("Coordinates", "ParticleIDs"))
    gadget2.write(tmp_path / "snap", gadget2.read(PLAIN), parts=3)
    (tmp_path / "cases.yaml").write_text(
        f"- file: .\n  expect: {{halo.pos: {{shape: [200, 3], sum: {pos.sum(0).tolist()}}}}}\n"
        f"  moments: [{{of: [halo.id, halo.pos], sum: {(ids @ pos).tolist()}}}]\n"
    )
    assert "1 passed" in cli("conform", tmp_path / "cases.yaml").stdout


@pytest.mark.parametrize("path", ["pos", "stars.id", "header.npart"])
def test_parsed_is_checked_for_a_set(cli, tmp_path, monkeypatch, path):
    with gadget2.open(FOUR_FILES) as snap:
        (tmp_path / "cases.yaml").write_text(
            f"- file: {FOUR_FILES}\n  expect: {{{path}: {{sha256: '{digest(snap[path])}'}}}}\n"
            f"  parsed: [{path}]\n"
        )
    cli("conform", tmp_path / "cases.yaml")
    at = parsing._at
    monkeypatch.setattr(parsing, "_at", lambda *where: None if at(*where) is None else at(*where) + 1)
    assert f"construct's {path} has other values" in cli("conform", tmp_path / "cases.yaml", status=1).stdout


def test_parsed_without_a_parser_does_not_pass(cli, tmp_path):
    file = MADE / "gadget2/plain/hdf5/snapshot_000.hdf5"
    (tmp_path / "c.yaml").write_text(
        f"- file: {file}\n  expect: {{header.boxsize: 100}}\n  parsed: [header.boxsize]"
    )
    assert "no construct parser" in cli("conform", tmp_path / "c.yaml", status=1).stdout


def test_a_nested_field_called_unknown_is_compared():
    with pytest.raises(Mismatch, match=r"inner\.unknown is 1, expected 2"):
        require_equal({"inner": {"unknown": 1}}, {"inner": {"unknown": 2}}, "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_folder_of_long_comments_and_other_yaml(cli, tmp_path, encoding, end):
    start = f"# a comment{end}  {end}" * 6000
    (tmp_path / "mine.yaml").write_bytes(f"{start}- {{file: {PLAIN}, format: gadget2}}{end}".encode(encoding))
    (tmp_path / "other.yaml").write_bytes(f"{start}colour: red{end}".encode(encoding))
    result = cli("conform", tmp_path)
    assert "1 passed" in result.stdout
    assert "other.yaml is neither" in result.stderr


def test_a_back_end_that_misreads_is_caught(cli, monkeypatch):
    parse = values._Type.parse
    monkeypatch.setattr(
        values._Type,
        "parse",
        lambda self, raw, shape: parse(self, raw[::-1] if len(shape) == 2 else raw, shape),
    )
    assert "construct misreads what NumPy wrote" in cli("conform", TUTORIAL / "orbits.yaml", status=1).stdout


def test_recorded_cases_pass_and_notice_a_change(cli, tmp_path):
    samples = [
        PLAIN,
        BUILT / "c01",
        MADE / "snap/plain/pairSNAP_u.dat",
        MADE / "gadget4/two-types-double/hdf5/snapshot_000.hdf5",
    ]
    shutil.copyfile(SAMPLES / "fortran/ic_deltab", tmp_path / "grid")
    cli("conform", "--record", tmp_path / "my.cases.yaml", *samples, tmp_path / "grid")
    assert "5 passed" in cli("conform", tmp_path / "my.cases.yaml").stdout
    raw = (tmp_path / "grid").read_bytes()
    (tmp_path / "grid").write_bytes(raw[:-8] + bytes(4) + raw[-4:])
    assert "4 passed, 1 failed" in cli("conform", tmp_path / "my.cases.yaml", status=1).stdout


def test_the_pytest_plugin_in_a_users_repository(cli, pytester):
    schemas = pytester.mkdir("schemas")
    shutil.copy(TUTORIAL / "orbits.yaml", schemas)
    (schemas / "openapi.yaml").write_text("format: json\n")
    cli(
        "conform",
        "--schema",
        schemas / "orbits.yaml",
        "--record",
        pytester.path / "my.cases.yaml",
        TUTORIAL / "run1.dat",
    )
    with (pytester.path / "my.cases.yaml").open("a") as file:
        file.write(f"- file: {PLAIN}\n  expect: {{header.time: 1}}\n")
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=6, failed=1)
    result.stdout.fnmatch_lines(["header.time is 0.005, expected 1"])


@pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is not at ../shared/corpus")
def test_the_corpus(cli):
    assert ", 0 failed" in cli("conform", CORPUS).stdout
