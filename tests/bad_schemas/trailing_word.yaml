# 4:11: error: `trailing` is `any`, or a number of bytes from 2 to 1048576
format: bad
framing: none
trailing: zeros
fields:
  n: i4
