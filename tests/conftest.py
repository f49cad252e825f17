import warnings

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
