# 9:9: error: there is no earlier field 'n'
# Did you mean 'header.n'?
format: bad
framing: fortran
records:
  header:
    fields:
      n: i4
  x: f4[n]
