format: grafic_noise
title: grafic white noise (wnoise_XXXX.bin and the like)
doc: The random field that initial conditions are made from, with a record for each plane.
source: The files that grafic2 and MUSIC exchange
framing: fortran
dialect:
  cell: {values: [f4, f8], doc: The precision of a cell.}

records:
  header:
    doc: The grid and the seed
    valid: n1 > 0 and n2 > 0 and n3 > 0
    fields:
      n1: {type: i4, doc: Cells along x}
      n2: {type: i4, doc: Cells along y}
      n3: {type: i4, doc: Cells along z}
      iseed: {type: i4, doc: The seed of the random numbers}
  cells:
    type: cell[header.n2, header.n1]
    repeat: header.n3
    doc: The noise, indexed by z, y and x
