"""`formatkit compile`, the generated code, and the ways in which users' formats are found."""

import os
import re
import subprocess
import sys

import pytest

import formatkit
from support import PLAIN, ROOT, i4, python, record

MINE = "format: mine\nframing: fortran\nrecords:\n"
MINE += "  magic: {type: 'char[5]', equals: mine!}\n  n: i4\n  x: i4[n]\n"


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.yaml").write_text(MINE)
    (tmp_path / "data").write_bytes(record(b"mine!") + record(i4(2)) + record(i4(8, 9)))
    return tmp_path


@pytest.mark.slow
def test_the_projects_generated_code_is_current(cli):
    cli(
        "compile",
        ROOT / "schemas",
        "-o",
        ROOT / "generated/formatkit_formats",
        "--docs",
        ROOT / "docs/formats",
        "--check",
    )


def test_check_fails_on_stale_output_and_says_how_to_renew(cli, mine):
    cli("compile", mine / "mine.yaml", "-o", mine / "out")
    cli("compile", mine / "mine.yaml", "-o", mine / "out", "--check")
    (mine / "mine.yaml").write_text(MINE + "  y: f4\n")
    assert (
        "Renew with: formatkit compile"
        in cli("compile", mine / "mine.yaml", "-o", mine / "out", "--check", status=1).stderr
    )


def test_a_generated_package_works_from_any_folder_without_its_schema(cli, mine):
    cli("compile", mine / "mine.yaml", "-o", mine / "pkg")
    (mine / "mine.yaml").unlink()
    code = "from pkg import mine; mine.write('copy', mine.read('data'))"
    code += "; print(mine.parser().parse_file('copy').x)"
    assert python(code, cwd=mine).strip() == "[8 9]"
    assert python("import mine; print(mine.read('../data').n)", cwd=mine / "pkg").strip() == "2"


def test_compile_leaves_other_peoples_files(cli, mine):
    (mine / "out/mine").mkdir(parents=True)
    (mine / "out/mine/__init__.py").write_text("precious")
    assert "not made by formatkit" in cli("compile", mine / "mine.yaml", "-o", mine / "out", status=1).stderr
    assert (mine / "out/mine/__init__.py").read_text() == "precious"


def test_compiling_at_run_time_writes_nothing(mine):
    assert formatkit.open(mine / "data", schema=mine / "mine.yaml").x.tolist() == [8, 9]
    assert sorted(path.name for path in mine.iterdir()) == ["data", "mine.yaml"]


def test_the_search_path_joins_detection(cli, mine, monkeypatch):
    (mine / "broken.yaml").write_text("format: broken\n")
    monkeypatch.setenv("FORMATKIT_PATH", str(mine))
    result = cli("info", mine / "data")
    assert "data: mine" in result.stdout
    assert "broken.yaml is on FORMATKIT_PATH, but is left out" in result.stderr


def test_a_format_without_markers_or_checks_is_detected_by_its_size(tmp_path, monkeypatch):
    (tmp_path / "bare.yaml").write_text("format: bare\nframing: none\nfields:\n  n: i4\n  x: i4[n]\n")
    (tmp_path / "data").write_bytes(i4(5, 1, 1, 3, 1, 1).tobytes())
    monkeypatch.setenv("FORMATKIT_PATH", str(tmp_path))
    assert formatkit.open(tmp_path / "data").format == "bare"


def test_an_entry_point_joins_detection(cli, mine):
    cli("compile", mine / "mine.yaml", "-o", mine / "lab_formats")
    (mine / "lab-1.0.dist-info").mkdir()
    (mine / "lab-1.0.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1.0\n")
    (mine / "lab-1.0.dist-info/entry_points.txt").write_text("[formatkit.formats]\nlab = lab_formats\n")
    assert python("import formatkit; print(formatkit.open('data').format)", cwd=mine).strip() == "mine"


@pytest.mark.slow
def test_types_of_generated_code(cli, tmp_path):
    cli("compile", ROOT / "tests/schemas", "-o", tmp_path / "mine")
    (tmp_path / "use.py").write_text(
        "import mine\nfrom formatkit_formats import gadget2\n"
        "snap = gadget2.open('x')\nreveal_type(snap.gas.rho)\nreveal_type(snap.header.time)\nsnap.gas.rhoo\n"
    )
    command = [sys.executable, "-m", "mypy", "--strict", "--cache-dir", os.devnull, "use.py", "mine"]
    lines = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout.splitlines()
    assert re.search(r"use.py:4: .*ndarray\[.*floating", lines[0]), lines
    assert re.search(r'use.py:5: .*[".]float"', lines[1])
    assert 'has no attribute "rhoo"' in lines[2]
    assert lines[3].startswith("Found 1 error")


def test_no_format_is_known_to_the_compiler_or_the_runtime():
    names = re.compile(
        r"gadget|asohf|nemo|tipsy|subfind|ramses|grafic|npart|massarr|PartType|\bHEAD\b|\bINFO\b",
        re.IGNORECASE,
    )
    sources = (path for path in (ROOT / "formatkit").rglob("*") if path.suffix in (".py", ".jinja"))
    lines = (line for path in sources if "cli" not in path.parts for line in path.read_text().splitlines())
    assert [line for line in lines if names.search(line.replace("`info`", "").replace("head", ""))] == []


def test_modules_that_release_0_1_generated_still_work(tmp_path):
    code = """
import sys
from release_0_1 import fork, tagged
data = fork.read(sys.argv[1])
fork.write(sys.argv[2], data)
print(len(data.gas.rho), len(fork.parser(labels=True).parse_file(sys.argv[2]).pos))
tagged.write(sys.argv[2] + "2", {"events": [{"head": {"kind": "note", "n": 2}, "body": "hi", "tail": 5}]})
print(tagged.read(sys.argv[2] + "2").events[0].body)
print(tagged.parser().parse_file(sys.argv[2] + "2").events[0].tail)
"""
    assert python(code, PLAIN, tmp_path / "copy", cwd=ROOT / "tests/stored").split() == [
        "120",
        "400",
        "hi",
        "5",
    ]
    assert (tmp_path / "copy").read_bytes() == PLAIN.read_bytes()
