# 6:3: error: nothing is left for 'y': 'x' takes all the rest
format: bad
framing: fortran
records:
  x: {type: f4, repeat: to_end}
  y: i4
