- name: reals
  file: ../samples/fortran/ic_deltab
  note: Cell (i, j, k), counted from 1, holds i + 10 j + 100 k + 0.5.
  format: grafic
  expect:
    header.n1: 4
    header.n3: 2
    header.dx: 0.25
    header.offset: [1, 2, 3]
    header.h0: 70
    cells: {dtype: f4, shape: [2, 3, 4], first: 111.5}
    cells[1][2]: [231.5, 232.5, 233.5, 234.5]
  parsed: [header.n1, cells]
- name: big-endian IDs
  file: ../samples/fortran/ic_particle_ids
  note: Cell (i, j, k) holds i + 10 j + 100 k + 2^40.
  format: grafic
  expect:
    cells: {dtype: i8, shape: [2, 3, 4], first: 1099511627887}
    cells[1][0]: [1099511627987, 1099511627988, 1099511627989, 1099511627990]
  parsed: [cells]
