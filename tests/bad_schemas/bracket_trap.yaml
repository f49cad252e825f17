# 7:17: error: this is not valid YAML: expected ',' or '}', but got '['
# Inside { } or [ ], YAML takes a bracket for the start of a list. Quote the value, as in {type: 'real[n]'}, or write each key on a line of its own.
format: bad
framing: fortran
records:
  n: i4
  x: {type: real[n]}
