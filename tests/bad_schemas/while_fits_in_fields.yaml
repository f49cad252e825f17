# 5:25: error: `while_fits` goes with an entry of `records` that is values of one shape
format: bad
framing: none
fields:
  x: {type: i4, repeat: while_fits}
