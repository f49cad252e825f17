# 6:23: error: there is no field 'm'
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
units:
  stated: [{length: "{m} cm"}]
