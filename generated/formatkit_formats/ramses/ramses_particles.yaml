format: ramses_particles
title: RAMSES particle files (part_XXXXX.outYYYYY)
doc: The particles of one CPU. Values are in code units, which info_XXXXX.txt gives.
source: Files written by RAMSES
framing: fortran
dialect:
  id: {values: [i4, i8], doc: The size of particle identities; i8 in a build with LONGINT.}
  seed_word: {values: [i4, i8], doc: The size of each of the seed's four words.}
  star_count: {values: [i4, i8], doc: The size of nstar_tot.}
  families: {values: [true, false], doc: "Whether family and tag are there, as they are since 2017."}

records:
  ncpu: {type: i4, default: 1, doc: The number of files in the output}
  ndim: {type: i4, valid: 1 <= ndim <= 3, doc: The dimensions of the run}
  npart: {type: i4, doc: Particles in this file}
  seed: {type: "seed_word[4]", default: 0, doc: The state of the random generator}
  nstar_tot: {type: star_count, doc: Star particles in the whole run}
  mstar_tot: {type: f8, unit: code units, doc: The mass of all stars}
  mstar_lost: {type: f8, unit: code units, doc: The mass that stars have given back}
  nsink: {type: i4, doc: Sink particles}
  position: {type: "f8[npart]", repeat: ndim, role: position, unit: code units, doc: A row for each axis}
  velocity: {type: "f8[npart]", repeat: ndim, role: velocity, unit: code units, doc: A row for each axis}
  mass: {type: "f8[npart]", role: mass, unit: code units, doc: Mass}
  identity: {type: "id[npart]", role: id, doc: Particle ID}
  levelp: {type: "i4[npart]", doc: The level of refinement that it is on}
  family: {type: "i1[npart]", if: families, doc: "1 for dark matter, 2 for a star, 0 and below for tracers"}
  tag: {type: "i1[npart]", if: families, doc: A mark that the run chooses}
  extra:
    type: f8[npart]
    repeat: to_end
    doc: >-
      A row for each further column, such as potential, birth time and metallicity. Only
      part_file_descriptor.txt says which they are.
