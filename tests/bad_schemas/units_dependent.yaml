# 6:41: error: the unit of time follows from the others
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
units:
  default: {length: km, velocity: km/s, time: s}
