# 8:3: error: 'n' is given twice
# 6:3: note: it is first given here
format: bad
framing: fortran
records:
  n: i4
  x: f4
  n: i8
