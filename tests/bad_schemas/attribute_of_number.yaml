# 6:9: error: only a struct has fields such as '__class__'
format: bad
framing: fortran
records:
  n: i4
  x: f4[n.__class__]
