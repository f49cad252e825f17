# 6:39: error: there is no role 'speed'
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
units:
  stated: [{length: "{n} cm", roles: {speed: velocity}}]
