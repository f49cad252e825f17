format: blast_mesh
title: One CPU's part of the octree
framing: fortran
records:
  header:
    fields: {cpu: i4, nlevels: i4, nvar: i4}
  levels:
    repeat: header.nlevels
    records:
      n: {type: i4, doc: The number of blocks}
      corner: {type: "f8[n, 3]", doc: Each block's low corner}
      refined: logical[n, 8]
      values: {type: "f4[n, 8]", repeat: header.nvar}
