# 8:17: error: there is no array 'ids'
# Known here: first.
format: bad
framing: fortran
records:
  first: i4[2]
lists:
  members: {of: ids, first: first, length: first}
