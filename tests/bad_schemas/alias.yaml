# 7:6: error: YAML aliases are not allowed
# Name the struct under `types`, or use `extends`.
format: bad
framing: fortran
records:
  a: &same f4
  b: *same
