"""Blocks as HDF5 datasets."""
