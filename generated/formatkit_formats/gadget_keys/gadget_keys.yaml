format: gadget_keys
title: GADGET-3's Peano-Hilbert key files (snap_XXX.Y.key)
doc: >-
  For each particle type, the cells of a Peano-Hilbert grid that hold particles of the snapshot's part
  snap_XXX.Y, and the rows that those particles have in it. The header is a snapshot's, but `npart` and
  `nall` count keys, and the grid stands in the places of the mass table and of `flag_feedback`.
source: GadgetIO.jl's read_key_files.jl; a key file of a GADGET-3 run
extends: gadget3
drop:
  - blocks
  - parts  # The rows count within one part, and a set's base name must mean the snapshot.
  - groups.species
  - types.header.fields.massarr
  - types.header.fields.flag_feedback
  - types.header.fields.total_lgadget

blocks:
  key: {type: id, by_label: true, doc: The cell's place along the curve}
  nkey: {type: u4, by_label: true, doc: The particles in the cell}
  okey: {type: u4, by_label: true, doc: "Their first row among this type's, in this part of the snapshot"}

types:
  header:
    fields:
      npart: {doc: Keys of each particle type in this file}
      corner: {type: "f8[3]", after: npart, unit: comoving kpc/h, doc: The lower corner of the grid}
      cells_per_length: {type: f8, after: corner, doc: A position's cell is (pos - corner) times this}
      unused: {type: "f8[2]", after: cells_per_length, doc: The rest of the mass table}
      bits: {type: i4, after: flag_sfr, doc: The grid has 2^bits cells on a side}
      nall: {doc: "Keys of each type in the set: the low 32 bits"}
