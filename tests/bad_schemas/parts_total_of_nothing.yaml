# 5:44: error: no array joins by the count 'q'
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
parts: {name: '{base}.{index}', total: {n: q}}
