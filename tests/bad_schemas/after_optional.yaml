# 6:3: error: 'y' must be optional too, since it follows 'x'
format: bad
framing: fortran
records:
  x: {type: f4, optional: true}
  y: i4
