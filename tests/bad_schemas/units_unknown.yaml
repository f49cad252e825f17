# 6:21: error: this is not a unit: 'kpcs' is no unit that is known here
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
units:
  default: {length: kpcs}
