# 5:9: error: ** takes a single number from 0 to 128 on its right
format: bad
framing: fortran
records:
  x: f4[9**9**9]
