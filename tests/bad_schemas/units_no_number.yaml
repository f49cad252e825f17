# 6:12: error: this takes no number from the file
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
units:
  stated: [{length: cm}]
