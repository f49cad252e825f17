# 6:28: error: an item has no single text 'n'
# Known here: name.
format: bad
framing: fortran
records:
  x: {repeat: to_end, key: n, fields: {n: i4, name: 'char[4]'}}
