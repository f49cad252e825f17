# 6:3: error: 'close' cannot be the name of a field: it is taken by the generated reader
# Choose another, such as 'close_'.
format: bad
framing: fortran
records:
  close: f4
