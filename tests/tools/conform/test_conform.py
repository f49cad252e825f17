import shutil

import pytest

from formatkit.runtime.declarative import values
from support import BUILT, MADE, PLAIN, ROOT, SAMPLES

TUTORIAL = ROOT / "examples" / "tutorial"
CORPUS = ROOT.parent / "shared" / "corpus" / "cases"


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ("expect: {header.time: 1}", "header.time is 0.005, expected 1"),
        ("expect: {gas.pos: {shape: [120, 3], sha256: 0123456789012345}}", "gas.pos has other values"),
        ("expect: {gas.pos: {dtype: f8}}", "expected f8"),
        ("expect: {halo.mass: {all: 2e-2}}", "expected all 0.02"),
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
