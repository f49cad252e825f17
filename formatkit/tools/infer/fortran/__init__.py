"""Finds the layouts of the files that Fortran source reads or writes, without compiling or running it.

`lines` and `preprocessor` give statements, `scopes` their declarations, and `flow` their nesting.
`tracing` follows a routine with the symbols of `values`, and `files` parts what it finds by file.
"""
