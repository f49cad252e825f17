# 7:9: error: a length must be a whole number, but this is an array
# Take one item, or use sum(...).
format: bad
framing: fortran
records:
  n: i4[6]
  x: f4[n]
