# 6:24: error: a record starts where the last one ends
# Use `align` among `fields`.
format: bad
framing: fortran
records:
  x: {type: i4, align: 8}
