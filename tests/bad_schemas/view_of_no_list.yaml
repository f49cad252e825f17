# 7:11: error: the file has no list 'n' with a `key`
format: bad
framing: none
fields:
  n: i4
views:
  v: {of: n, each: A, through: value, fields: {x: {type: i4, from: X}}}
