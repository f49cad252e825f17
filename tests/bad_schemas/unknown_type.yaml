# 7:6: error: there is no type 'rael'
# Did you mean 'real'?
format: bad
framing: fortran
records:
  n: i4
  x: rael[n]
