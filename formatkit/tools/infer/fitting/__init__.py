"""Fits the layouts that a source has to sample files, and prints the one that fits best as a schema.

`binding` ties variables to the fields that hold them, and makes questions of the rest. `walking` tries one
set of answers on the samples, and `search` looks for the best. `entries` and `printing` make the schema.
"""
