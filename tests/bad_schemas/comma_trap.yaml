# 6:28: error: a field has no key 'in grams'
# Inside { }, a comma ends a value. Quote a value that holds one.
format: bad
framing: fortran
records:
  x: {type: f4, doc: mass, in grams}
