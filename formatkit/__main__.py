"""`python -m formatkit`."""

from formatkit.cli import main

main(prog_name="formatkit")
