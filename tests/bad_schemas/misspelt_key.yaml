# 6:17: error: a field has no key 'optinal'
# Did you mean 'optional'?
format: bad
framing: fortran
records:
  x: {type: f4, optinal: true}
