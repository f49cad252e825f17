# 9:13: error: the type 'tree' contains itself
format: bad
framing: fortran
records:
  t: tree
types:
  tree:
    fields:
      left: tree
