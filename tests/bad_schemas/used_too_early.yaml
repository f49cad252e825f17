# 6:9: error: 'n' is used before it is read
# 7:3: note: it is read here
format: bad
framing: fortran
records:
  x: f4[n]
  n: i4
