# 6:17: error: `at` needs `framing: none`
# Records follow one another.
format: bad
framing: fortran
records:
  x: {type: i4, at: 8}
