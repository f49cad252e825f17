import os
import re
import warnings
from itertools import groupby

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import formatkit
from formatkit.cli import main

pytest_plugins = ["pytester"]
pytest.register_assert_rewrite("promises")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# The tests start hundreds of processes, and each would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

MISSING_TOOL = re.compile("could not import|is not installed|is not on the PATH")


def names_no_tests(config):
    return config.args_source != pytest.Config.ArgsSource.ARGS and not config.option.keyword


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """A plain `pytest` runs the quick tests on several cores. Named tests run in one process, slow or not."""
    if not names_no_tests(config):
        return
    option = config.option
    option.markexpr = option.markexpr or "not slow"
    may_share = config.pluginmanager.hasplugin("xdist") and not hasattr(config, "workerinput")
    if may_share and option.numprocesses is None and not (option.usepdb or option.capture == "no"):
        option.numprocesses, option.dist = "auto", "worksteal"
        option.maxprocesses = option.maxprocesses or 4  # A login node has a hundred cores, and other users.


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A schema has up to hundreds of dialects. The quick tests take its first."""
    for path, checks in groupby(items, lambda item: item.path):
        if path.parent.name == "schemas":
            for check in list(checks)[1:]:
                check.add_marker("slow")


def forbidden_skips(config):
    """CI sets FORMATKIT_REQUIRE_TOOLS, so that a missing tool cannot pass for a green run."""
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if not (reporter and os.environ.get("FORMATKIT_REQUIRE_TOOLS")):
        return []
    return [skip for skip in reporter.stats.get("skipped", []) if MISSING_TOOL.search(skip.longrepr[2])]


def pytest_sessionfinish(session):
    if session.exitstatus == pytest.ExitCode.OK and forbidden_skips(session.config):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter, config):
    for skip in forbidden_skips(config):
        terminalreporter.write_line(f"FAILED {skip.nodeid} may not skip. {skip.longrepr[2]}", red=True)
    if config.option.markexpr == "not slow":
        terminalreporter.write_line("The slow tests were left out. `pytest -m slow` runs them.")


@pytest.fixture
def cli():
    """Runs the command line, and checks its exit status."""

    def run(*args, status=0):
        result = CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def compiled(tmp_path):
    """Compiles a schema's text."""

    def run(text, name="schema"):
        (tmp_path / f"{name}.yaml").write_text(text, encoding="utf-8")
        return formatkit.compile(tmp_path / f"{name}.yaml")

    return run


@pytest.fixture
def quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", formatkit.FormatWarning)
        yield
