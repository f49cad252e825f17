# 6:9: error: a length must be a whole number, but this is a real number
format: bad
framing: fortran
records:
  t: f8
  x: f4[t]
