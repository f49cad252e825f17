# 6:6: error: 'real*8' is not a type
# Write f8.
format: bad
framing: fortran
records:
  x: real*8
