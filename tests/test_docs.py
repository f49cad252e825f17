"""Runs the manual. `python`, `console` and `yaml` blocks run in a page's order; `py` and `sh` ones cannot."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT, python

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(python|console|yaml)\n(.*?)^```", re.DOTALL | re.MULTILINE)
PRINTED = re.compile(r"^```python\n(?:(?!```).*\n)*```\n\n```text\n((?:(?!```).*\n)*)```", re.MULTILINE)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the examples are for a POSIX shell")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.stem
)
def test_examples(page, tmp_path, cli):
    for folder in ("examples", "schemas", "tests/samples/made/ramses"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "README.md", tmp_path)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    if page.parent == ROOT:  # Its commands must work where the environment is not activated.
        (tmp_path / ".venv").symlink_to(sys.prefix)
        environment["PATH"] = os.defpath
    program = ""
    for kind, text in BLOCK.findall(page.read_text()):
        if kind == "python":
            program += text
        elif kind == "yaml":
            named = re.match(r"# (\S+\.yaml)\n", text)
            path = tmp_path / (named[1] if named else "example.yaml")
            if path.parent != tmp_path:
                assert text == named[0] + path.read_text()
            path.write_text(text)
            cli("conform", path)
        for command, shown in (
            re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE) if kind == "console" else ()
        ):
            done = subprocess.run(
                command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            assert not shown or done.stdout == shown
    printed = python(program, cwd=tmp_path)
    for shown in PRINTED.findall(page.read_text()):
        assert shown in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("ramses", ["`amr_{number}.out{index:05}`", "## Table `cells`", "`scalar_{k}`", "cannot be written"]),
        ("masclet_dark", ["`grids{number}`", "`levels[].patches[].size`"]),
        ("tipsy", ["`{name}.{field}`", "`iord`"]),
        ("gadget2", ["`snapdir_{number}`", "| The number of parts | `header.num_files` |"]),
    ],
)
def test_a_formats_page_shows_its_other_files(name, shown):
    page = (ROOT / "docs" / "formats" / f"{name}.md").read_text()
    assert [text for text in shown if text not in page] == []
    assert (f"{name}.write(" in page) == (name != "ramses")


@pytest.mark.slow
def test_the_tutorials_samples_are_what_its_program_writes(tmp_path):
    if not shutil.which("gfortran"):
        pytest.skip("gfortran is not installed")
    folder = ROOT / "examples" / "tutorial"
    subprocess.run(["gfortran", folder / "orbits.f90", "-o", tmp_path / "orbits"], check=True)
    for name, *counts in (("run1.dat", "50", "4"), ("run2.dat", "20", "7")):
        subprocess.run([tmp_path / "orbits", tmp_path / name, *counts], check=True)
        assert (tmp_path / name).read_bytes() == (folder / name).read_bytes()


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"^.*bin/pytest$", (ROOT / "README.md").read_text(), re.MULTILINE)[0]
    assert command in (ROOT / ".ci" / "run").read_text()
