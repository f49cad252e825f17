format: plot3d_solution
title: Plot3D solutions of fluid dynamics, in three dimensions (.q)
doc: >-
  The flow at each point of a Plot3D grid. Nothing but the sizes tells whether a file has markers or a count
  of blocks, or how precise it is. Arrays are indexed [variable, k, j, i].
source: Files of VTK's tests, compared with VTK's reader
framing: [fortran, none]
trailing: 512
dialect:
  multiblock: {values: [true, false], doc: Whether the file starts with a count of blocks.}
  real: {values: [f4, f8], doc: The precision of reals.}

records:
  nblocks: {type: i4, if: multiblock, fill: len(blocks), valid: 1 <= nblocks <= 1000000, doc: The blocks}
  dims:
    type: i4[nblocks if multiblock else 1, 3]
    valid: all(dims > 0)
    doc: Each block's points, as ni, nj, nk
  blocks:
    repeat: len(dims)
    index: b
    doc: The flow in one block
    records:
      conditions:
        doc: The free stream
        fields:
          mach: {type: real, doc: Mach number}
          alpha: {type: real, unit: degrees, doc: Angle of attack}
          reynolds: {type: real, doc: Reynolds number}
          time: {type: real, doc: "Time, or the iteration"}
      q:
        type: real[5, dims[b, 2], dims[b, 1], dims[b, 0]]
        doc: Density, the three components of momentum, and total energy, each for a unit of volume
