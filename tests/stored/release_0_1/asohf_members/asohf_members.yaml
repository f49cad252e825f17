format: asohf_members
title: ASOHF member lists (output_files/particlesXXXXX and stellar_particlesXXXXX)
doc: The IDs of the particles in each halo. ASOHF's input has the same name, and is asohf_particles.
source: Files written by ASOHF
framing: fortran
dialect:
  int: {values: [i4, i8], doc: The size of integers; i8 in a build with -fdefault-integer-8.}

records:
  nhaloes: {type: int, doc: The number of haloes}
  haloes: {type: halo, repeat: nhaloes, doc: "Where each halo's members are, in a record for each"}
  n: {type: int, doc: The length of the list of IDs}
  ids: {type: "int[n]", doc: "Particle IDs, halo by halo"}

lists:
  members: {of: ids, first: haloes.first, last: haloes.last, base: 1, doc: The particle IDs of each halo}

types:
  halo:
    doc: One halo's place in the list of IDs
    fields:
      id: {type: int, doc: The halo's number in the catalogue}
      first: {type: int, doc: "Its first row in ids, counted from 1"}
      last: {type: int, doc: "Its last row in ids, inclusive"}
