# 6:11: error: the array has 6 items, and they are counted from 0
format: bad
framing: fortran
records:
  n: i4[6]
  x: f4[n[6]]
