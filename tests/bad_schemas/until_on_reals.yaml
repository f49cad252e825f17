# 5:22: error: only text and integers can end at a value
format: bad
framing: none
fields:
  x: {type: 'f4[*]', until: 0}
