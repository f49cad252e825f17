# 5:13: error: only a plain u1, u2, u4 or u8 can be divided into `bits`
format: bad
framing: none
fields:
  x: {type: f4, bits: {a: 32}}
