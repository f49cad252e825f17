# 6:9: error: after * comes an earlier array of integers, with one axis
format: bad
framing: none
fields:
  n: i4
  x: f4[*n]
