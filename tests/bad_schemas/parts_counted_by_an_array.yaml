# 5:40: error: 'x' must be a single whole number
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
parts: {name: '{base}.{index}', count: x}
