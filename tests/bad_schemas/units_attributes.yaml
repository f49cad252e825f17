# 6:16: error: only `framing: hdf5` has attributes
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
units:
  attributes: [{cgs: to_cgs}]
