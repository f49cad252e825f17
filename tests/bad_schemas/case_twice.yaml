# 11:7: error: there are two cases for 1
# 10:7: note: the other is here
format: bad
framing: fortran
records:
  k: i4
  body:
    switch: k
    cases:
      1: f4
      1, 2: f8
