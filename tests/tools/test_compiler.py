import shlex

import pytest


@pytest.fixture
def two(cli, tmp_path, monkeypatch):
    """Two schemas that are compiled, of which one is then removed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "schemas").mkdir()
    for name in ("one", "two"):
        (tmp_path / f"schemas/{name}.yaml").write_text(
            f"format: {name}\nframing: fortran\nrecords:\n  n: i4\n"
        )
    cli("compile", "schemas", "-o", "made", "--docs", "pages")
    (tmp_path / "schemas/two.yaml").unlink()
    (tmp_path / "pages/notes.md").write_text("mine")
    return tmp_path


@pytest.mark.parametrize("where", [("-o", "made"), ("-o", "made", "--docs", "pages")])
def test_check_finds_what_has_lost_its_schema_and_its_advice_mends_that(cli, two, where):
    said = cli("compile", "schemas", *where, "--check", status=1).stderr
    assert ("made/two" in said, "pages/two.md" in said) == (True, "pages" in where)
    cli(*shlex.split(said.partition("Renew with: formatkit")[2]))
    cli("compile", "schemas", *where, "--check")
    assert not (two / "made/two").exists()
    assert (two / "pages/notes.md").exists()


def test_an_orphan_stays_unless_pruned_and_other_files_always_do(cli, two):
    (two / "made/two/mine.py").write_text("precious")
    assert "orphaned: made/two" in cli("compile", "schemas", "-o", "made").stderr
    assert (two / "made/two/two.yaml").exists()
    cli("compile", "schemas", "-o", "made", "--prune")
    assert [path.name for path in (two / "made/two").iterdir()] == ["mine.py"]


def test_schemas_named_one_by_one_need_not_be_all(cli, two):
    assert "orphaned: made/two" in cli("compile", "schemas/one.yaml", "-o", "made", "--check").stderr
    cli("compile", "schemas/one.yaml", "-o", "made", "--check", "--prune", status=1)


def test_a_tilde_is_the_home_folder(cli, two, monkeypatch):
    monkeypatch.setenv("HOME", str(two / "schemas"))
    cli("compile", "~/one.yaml", "--output=~/out")
    assert (two / "schemas/out/one/__init__.py").exists()
