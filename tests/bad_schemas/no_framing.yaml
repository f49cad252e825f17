# 3:9: error: the schema does not say how the file is framed
# Add `framing: fortran`, or `framing: none` for a file without record markers.
format: bad
records:
  n: i4
