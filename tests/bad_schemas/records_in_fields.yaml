# 9:9: error: a record cannot hold records
# Use `fields` here.
format: bad
framing: fortran
records:
  a:
    fields:
      b:
        records:
          c: i4
