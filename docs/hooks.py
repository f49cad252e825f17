"""MkDocs calls this, to put every generated page of a format into the site's navigation."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig


def on_config(config: MkDocsConfig) -> None:
    pages = sorted(Path(config.docs_dir, "formats").glob("*.md"))  # Capitals come first, so README.md leads.
    config.nav = [*(config.nav or ()), {"Formats": [f"formats/{page.name}" for page in pages]}]
