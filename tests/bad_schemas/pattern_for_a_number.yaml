# 6:30: error: a `pattern` matches text, and the tag is a whole number
format: bad
framing: fortran
records:
  n: i4
  x: {switch: n, cases: {a: {pattern: '1*', type: i4}}}
