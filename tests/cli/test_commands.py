import json
import subprocess
import sys

import pytest

import formatkit
from formatkit.cli import main
from support import BUILT, FOUR_FILES, MADE, PLAIN, ROOT, gadget_header, labelled, particles


@pytest.mark.parametrize("command", main.commands)
def test_every_command_has_help(cli, command):
    assert f"{command} [OPTIONS]" in cli(command, "--help").stdout


def test_as_a_module():
    done = subprocess.run([sys.executable, "-m", "formatkit", "--version"], capture_output=True, text=True)
    assert done.stdout == f"formatkit, version {formatkit.__version__}\n"


def test_info(cli):
    assert "pos     POS       300    4800  f4         3  gas halo bulge stars" in cli("info", PLAIN).stdout
    facts = json.loads(cli("info", FOUR_FILES, "--json").stdout)
    assert (facts["format"], len(facts["files"]), facts["groups"]["gas"]) == ("gadget2", 4, 150)
    assert "one part of a set of 4" in cli("info", f"{FOUR_FILES}.2").stdout


def test_text_from_a_file_cannot_drive_the_terminal(cli, tmp_path):
    blocks = labelled("POS", particles(2)["pos"]) + labelled("\x1b[2J", b"[bold]\x1b[2J")
    (tmp_path / "s").write_bytes(labelled("HEAD", gadget_header([0, 2])) + blocks)
    for command in ("info", "check", "explain"):
        assert r"\x1b[2J" in cli(command, tmp_path / "s").stdout


def test_check_has_a_line_for_each_fault(cli):
    lines = cli(
        "check", PLAIN, BUILT / "b01", BUILT / "nothing", BUILT / "b06.0", status=1
    ).stdout.splitlines()
    assert [line.split(":")[0] for line in lines] == ["ok", "fault", "fault", "warning", "ok"]
    assert "--salvage" in lines[1]
    assert "b06.1" in lines[3]
    assert cli("check", "-q", PLAIN).output == ""


def test_doubts_are_settled_with_flags(cli):
    path = MADE / "gadget2/tstp-only/format1/snapshot_000"
    assert "--blocks 'POS,VEL,ID,TSTP'" in cli("check", path).stdout
    assert "warning" not in cli("check", path, "--blocks", "POS,VEL,ID,TSTP").stdout


def test_explain_maps_the_bytes(cli):
    rows = [line.split() for line in cli("explain", PLAIN).stdout.splitlines()]
    assert ["92", "8", "header.time", "f8", "0.005"] in rows
    assert ["4500", "600", "stars.pos", "(POS)"] in [row[:4] for row in rows]


@pytest.mark.parametrize(
    ("name", "last", "field"), [("b01", "stars.pos", "VEL"), ("b12", "stars.vz", "stars.mass")]
)
def test_explain_goes_up_to_the_fault(cli, name, last, field):
    result = cli("explain", BUILT / name, status=1)
    before, _ = result.stdout.split("\nThe bytes at offset")
    assert last in before.splitlines()[-1]
    assert field in result.stderr


def test_explain_lists_the_records_of_an_unknown_format(cli):
    assert "record 2   f4[50]?" in cli("explain", ROOT / "examples/tutorial/run1.dat", status=1).stdout


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        (["info", "nothing"], 1, "nothing: No such file"),
        (["info", PLAIN, "--format", "gadgte2"], 2, "Did you mean 'gadget2'"),
        (["info", PLAIN, "--format", "tipsy"], 1, "not in the tipsy format"),
        (["info", PLAIN, "--schema", ROOT / "tests/bad_schemas/keyword.yaml"], 1, "Python keyword"),
        (["info", PLAIN, "--dialect", "byte_order=middle"], 2, "must be one of"),
        (["infer", BUILT / "b10"], 1, "text file"),
        (["extract", PLAIN, "--sphere", 1, 2], 2, "requires 4 arguments"),
        (["conform", PLAIN], 1, "error"),
    ],
)
def test_errors_and_exit_status(cli, args, status, message):
    assert message in cli(*args, status=status).stderr


def test_a_closed_pipe_is_no_error():
    command = [sys.executable, "-m", "formatkit", "extract", str(PLAIN)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
