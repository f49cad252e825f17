# 6:9: error: a length of * needs a record's length, which a file without markers lacks
# Give a count, or make it a choice of the dialect.
format: bad
framing: [fortran, none]
records:
  x: f4[*]
