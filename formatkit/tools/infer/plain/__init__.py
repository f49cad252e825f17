"""Drafts from the bytes of files without markers: `sizes` explains their sizes, and `rows` their content."""
