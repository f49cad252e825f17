format: gadget4
title: GADGET-4 snapshots, formats 1 and 2
doc: >-
  GADGET-2's blocks under a header with 64-bit counts and any number of particle types; those past
  the sixth are named type6, type7 and so on. A build with GADGET2_HEADER writes gadget2 files.
  Half-precision velocities are refused: the binary record has their length, but does not hold them.
source: src/io/snap_io.h of GADGET-4
extends: gadget2
drop: [types.header, blocks.ne, blocks.nh, blocks.sfr, blocks.age, blocks.z]

blocks:
  acce: {before: pot}

types:
  header:
    doc: The first record of each file
    fields:
      ntypes:
        value: (record_size - 48) // 24
        default: 6
        valid: 0 < ntypes <= 4096
        doc: "The number of particle types, which only the record's size shows"
      npart: {type: "i8[ntypes]", doc: Particles of each type in this file}
      nall: {type: "i8[ntypes]", fill: group_totals, doc: Particles of each type in the set}
      massarr: {type: "f8[ntypes]", unit: 1e10 Msun/h, doc: "The mass of each type's particles, or 0 if they differ"}
      time: {type: f8, role: time, doc: "Time, or the scale factor a in a cosmological run"}
      redshift: {type: f8, role: redshift, doc: "1/a - 1, in a cosmological run"}
      boxsize: {type: f8, role: box_size, unit: comoving kpc/h, doc: The side of the periodic box}
      num_files: {type: i4, doc: The number of files in the set}
      spare: {type: "u1[20]", doc: "Padding and two counts of merger trees, which snapshots leave as garbage"}
      total: {value: nall, doc: "The same as nall, under the name that gadget2 has for it"}
