# 14:3: error: it needs a `name`, and one of `keys`, `rows`, `lines`, `format`, `rows_of`
# 15:26: error: a row is like '{number}, {name}': each column once, with something between
# 16:27: error: a key has a single value: a number, a logical or text
# 17:3: error: text cannot have all that these lines say
# 18:3: error: a line cannot be optional
# 19:23: error: numbered files need `framing: folder`, and a `count`
# 20:37: error: `count` does not go with `keys`
# 21:47: error: there is no array of structs 'x'
# 22:3: error: in text, `valid` goes on an entry of values
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
beside:
  two_kinds: {name: a, keys: {a: i4}, rows: '{a}'}
  glued: {name: a, rows: '{a}{b}'}
  array: {name: a, keys: {a: 'i4[3]'}}
  endless: {name: a, lines: {a: 'f4[*]'}}
  maybe: {name: a, lines: {a: {type: i4, optional: true}}}
  numbered: {name: a, format: grafic, count: 2}
  counted: {name: a, keys: {a: i4}, count: 3}
  columns: {name: '{name}.{field}', rows_of: [x]}
  ruled: {name: a, lines: {a: {fields: {b: i4}, valid: b > 0}}}
