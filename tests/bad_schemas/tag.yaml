# 6:6: error: YAML tags are not allowed
# Quote a value that starts with '!'.
format: bad
framing: fortran
records:
  a: !!python/object/apply:os.getcwd []
