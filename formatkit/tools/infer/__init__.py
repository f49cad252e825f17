"""Drafts a schema from sample files: `samples` walks them, `structure` explains them, `draft` prints."""
