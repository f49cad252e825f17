"""Blocks as Fortran records."""
