# 6:17: error: the parts have 7 bits, and the type has 16
# Name the rest too, as in `unused: 9`.
format: bad
framing: none
fields:
  x: {type: u2, bits: {a: 3, b: 4}}
