# 5:41: error: a set's folder is one name, like 'output_{number}'
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
parts: {name: '{base}.{index}', folder: 'C:{number}'}
