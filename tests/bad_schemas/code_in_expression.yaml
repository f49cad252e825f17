# 6:9: error: this call is not allowed
# Known here: abs, all, any, float, int, len, max, min, root, strip, sum.
format: bad
framing: fortran
records:
  x: f4[__import__('os').getpid()]
