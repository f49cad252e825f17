format: plot3d_grid
title: Plot3D grids of fluid dynamics, in three dimensions (.xyz, .x, .g)
doc: >-
  The coordinates of one or more structured blocks. Nothing but the sizes tells whether a file has markers,
  a count of blocks or iblank, or how precise it is. Arrays are indexed [k, j, i].
source: Files of VTK's and NASA's tests, compared with VTK's reader
framing: [fortran, none]
trailing: 512
dialect:
  multiblock: {values: [true, false], doc: Whether the file starts with a count of blocks.}
  real: {values: [f4, f8], doc: The precision of coordinates.}
  iblank: {values: [false, true], doc: Whether each point has an iblank.}

records:
  nblocks: {type: i4, if: multiblock, fill: len(blocks), valid: 1 <= nblocks <= 1000000, doc: The blocks}
  dims:
    type: i4[nblocks if multiblock else 1, 3]
    valid: all(dims > 0)
    doc: Each block's points, as ni, nj, nk
  blocks:
    repeat: len(dims)
    index: b
    doc: A structured block
    fields:
      x: real[dims[b, 2], dims[b, 1], dims[b, 0]]
      y: real[dims[b, 2], dims[b, 1], dims[b, 0]]
      z: real[dims[b, 2], dims[b, 1], dims[b, 0]]
      iblank:
        type: i4[dims[b, 2], dims[b, 1], dims[b, 0]]
        if: dialect.iblank
        doc: 1 for a point in the flow, 0 for one in a hole, and minus a block's number where that overlaps it
