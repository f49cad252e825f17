# 6:11: error: the fields take 8 bytes, which is more than 4
format: bad
framing: fortran
records:
  header:
    size: 4
    fields:
      t: f8
