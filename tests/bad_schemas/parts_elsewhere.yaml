# 5:15: error: a part's name is like '{base}.{index}', with no folder
format: bad
framing: fortran
records: {n: i4, x: 'f8[n]'}
parts: {name: '../{base}.{index}'}
