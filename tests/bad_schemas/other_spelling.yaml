# 6:6: error: there is no type 'float32'
# Write f4.
format: bad
framing: fortran
records:
  x: float32
