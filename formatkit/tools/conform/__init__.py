"""Conformance: case files with expected values, and random data, through both back ends."""
