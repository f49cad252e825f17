# 6:3: error: 'lambda' cannot be the name of a field: it is a Python keyword
# Choose another, such as 'lambda_'.
format: bad
framing: fortran
records:
  lambda: f4
