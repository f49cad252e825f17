# 6:6: error: 'real*8' is not a type
# Write sizes and lengths as in f8[n, 3].
format: bad
framing: fortran
records:
  x: real*8
