# 12:3: error: a table needs `for` and `columns`
# 13:37: error: a row holds one value, and this is an array
# 14:19: error: the number of an index's values must be a whole number, but this is a real number
# 15:17: error: the name 'n' is taken
# 16:34: error: 'q' is used before it is read
# 17:37: error: a column needs a `value`, and has `each` and `name` only together
# 18:36: error: a column's name, count and `if` cannot vary with 'i'
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
tables:
  bare: {}
  whole: {for: {i: n}, columns: {a: x}}
  real: {for: {i: 'x[0]'}, columns: {a: i}}
  taken: {for: {n: n}, columns: {a: 1}}
  circle: {for: {i: n}, let: {p: q, q: p}, columns: {a: p}}
  nameless: {for: {i: n}, columns: {a: {value: i, each: {k: 2}}}}
  varying: {for: {i: n}, columns: {a: {value: i, if: i > 0}}}
