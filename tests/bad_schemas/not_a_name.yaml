# 6:3: error: 'x = 1; y' cannot be the name of a field
# Use up to 64 ASCII letters, digits and underscores, and start with a letter.
format: bad
framing: fortran
records:
  'x = 1; y': f4
