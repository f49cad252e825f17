"""Drafts a schema for an unknown format.

`from_source` has `fortran` find the layouts in the writer's code, and `fitting` fit them to samples.
`from_bytes` has only samples, which go to `records` if they have markers and to `plain` if not.
"""
