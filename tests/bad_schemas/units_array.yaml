# 6:23: error: 'x' must be a single number
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
units:
  stated: [{length: "{x} cm"}]
