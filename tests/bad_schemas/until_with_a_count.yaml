# 5:18: error: `until` ends a list of structs with `repeat: to_end`
format: bad
framing: none
fields:
  x: {repeat: 3, until: n == 0, fields: {n: i4}}
