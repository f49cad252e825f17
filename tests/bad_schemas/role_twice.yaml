# 7:3: error: two fields have the role 'mass'
# 6:3: note: the other is here
format: bad
framing: fortran
records:
  a: {type: 'f4[3]', role: mass}
  b: {type: 'f4[3]', role: mass}
