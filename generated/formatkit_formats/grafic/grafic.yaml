format: grafic
title: grafic initial conditions on a grid (ic_deltab, ic_velcx and the like)
doc: One field on a regular grid, with a record for each plane. The file's name says which field it is.
source: Files written by genetIC, for RAMSES
framing: fortran
dialect:
  cell:
    values: [f4, i8, f8, i4]
    doc: The type of a cell; an integer in ic_particle_ids. The values tell apart two types of one size.
units: {cosmological: true, a: header.astart, h: header.h0 / 100}

records:
  header:
    doc: The grid and the cosmology
    fields:
      n1: {type: i4, doc: Cells along x}
      n2: {type: i4, doc: Cells along y}
      n3: {type: i4, doc: Cells along z}
      dx: {type: f4, unit: comoving Mpc, doc: The side of a cell}
      offset: {type: "f4[3]", unit: comoving Mpc, doc: The corner of the grid}
      astart: {type: f4, role: time, doc: The starting scale factor}
      omega_m: {type: f4, role: omega_matter, doc: Matter density parameter}
      omega_lambda: {type: f4, role: omega_lambda, doc: Vacuum energy density parameter}
      h0: {type: f4, unit: km/s/Mpc, doc: The Hubble constant}
  cells:
    type: cell[header.n2, header.n1]
    repeat: header.n3
    doc: The field, indexed by z, y and x
