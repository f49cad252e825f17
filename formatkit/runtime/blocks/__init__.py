"""Formats that are a header and then blocks, each with one row for every particle of some groups."""
