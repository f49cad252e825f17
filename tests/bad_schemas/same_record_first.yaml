# 5:17: error: `same_record` follows another entry of `records`
format: bad
framing: fortran
records:
  x: {type: i4, same_record: true}
