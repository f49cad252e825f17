# 5:26: error: 300 does not fit the field's type
format: bad
framing: fortran
records:
  n: {type: u1, default: 300}
