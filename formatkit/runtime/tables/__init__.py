"""Rows and columns for other libraries: NumPy, pandas, Arrow and astropy."""
