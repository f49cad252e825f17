# 7:21: error: this is not an expression: invalid syntax
# Expressions are written as in Python: ==, and, or, not, //.
format: bad
framing: fortran
records:
  n: i4
  x: {type: f4, if: n = 1}
