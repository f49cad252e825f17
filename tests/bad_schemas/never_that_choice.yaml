# 8:29: error: kind is never 'odl'
# Did you mean 'old'?
format: bad
framing: fortran
dialect:
  kind: [old, new]
records:
  x: {type: f4, if: kind == 'odl'}
