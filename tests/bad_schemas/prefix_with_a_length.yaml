# 6:22: error: `prefix` tells a length that is written as *
# Write the type as char[*], or as i4[*].
format: bad
framing: none
fields:
  x: {type: 'f4[3]', prefix: u1}
