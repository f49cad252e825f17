"""Questions put to columns: selection, and tasks for dask."""
