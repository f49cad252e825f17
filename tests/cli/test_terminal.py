import click
import pytest

from formatkit.cli import main
from support import PLAIN


@pytest.mark.parametrize(
    ("command", "option", "spelled"),
    [
        ("info", ("salvage", True), "--salvage"),
        ("info", ("format", ...), "--format"),
        ("info", ("blocks", ["POS", "?", "A'B"]), "--blocks 'POS,?,A'\\''B'"),
        ("info", ("describe", {"DUST": {"type": "f4"}}), "--describe 'DUST=TYPE[WIDTH]:GROUPS'"),
        ("info", ("byte_order", "big"), "--dialect byte_order=big"),
        ("convert", ("labels", True), "--set labels=true"),
        ("convert", ("groups", ...), "--group"),
        ("extract", ("periodic", True), "--periodic"),
        ("extract", ("periodic", 100.0), "--box-size 100.0"),
    ],
)
def test_an_option_is_spelled_as_the_command_takes_it(command, option, spelled):
    assert main.get_command(click.Context(main), command).spelling(*option) == spelled


def test_units_that_the_file_does_not_state(cli):
    words = ("extract", PLAIN, "--group", "halo", "--fields", "pos")
    given = ("--units", "length=50 Mpc", "--units", "mass=1e16 Msun", "--units", "cosmological=false")
    assert "pos_x [50 Mpc]" in cli(*words, *given).stdout
    assert "lenght" in cli(*words, "--units", "lenght=kpc", status=2).stderr
