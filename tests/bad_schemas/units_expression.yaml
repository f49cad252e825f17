# 6:15: error: there is no field 'z'
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
units:
  a: 1 / (1 + z)
