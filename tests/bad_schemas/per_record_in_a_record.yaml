# 5:47: error: only an entry of `records` can be spread over records
format: bad
framing: fortran
records:
  r: {fields: {x: {type: 'i4[9]', per_record: 2}}}
