# 6:19: error: this is no unit of mass
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
units:
  default: {mass: kpc}
