# 7:7: error: a field has no key 'tpye'
# 8:6: error: there is no type 'f9'
format: bad
framing: fortran
records:
  n: i4
  x: {tpye: f4}
  y: f9[n]
