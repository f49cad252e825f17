"""Drafts from the bytes of files with record markers: `structure` explains them, and `draft` prints."""
