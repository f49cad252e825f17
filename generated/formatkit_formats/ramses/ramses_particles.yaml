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
  tracers: {values: [false, true], doc: "Whether the run has Monte Carlo tracers, and so a second seed and partp."}
valid:
  - not tracers or (families and seed_word == 'i4')
  - not tracers or npart > 0  # An empty file does not show it.
parts: {name: "{base}.out{index:05}", first: 1, count: ncpu, same: [ndim], folder: "output_{number}"}

units: {}

records:
  ncpu: {type: i4, default: 1, doc: The number of files in the output}
  ndim: {type: i4, valid: 1 <= ndim <= 3, doc: The dimensions of the run}
  npart: {type: i4, doc: Particles in this file}
  seed: {type: "seed_word[8 if tracers else 4]", default: 0, doc: The state of the random generator}
  nstar_tot: {type: star_count, doc: Star particles in the whole run}
  mstar_tot: {type: f8, unit: mass, doc: The mass of all stars}
  mstar_lost: {type: f8, unit: mass, doc: The mass that stars have given back}
  nsink: {type: i4, doc: Sink particles}
  position: {type: "f8[npart]", repeat: ndim, role: position, unit: length, doc: A row for each axis}
  velocity: {type: "f8[npart]", repeat: ndim, role: velocity, unit: velocity, doc: A row for each axis}
  mass: {type: "f8[npart]", role: mass, unit: mass, doc: Mass}
  identity: {type: "id[npart]", role: id, doc: Particle ID}
  levelp: {type: "i4[npart]", doc: The level of refinement that it is on}
  family: {type: "i1[npart]", if: families, doc: "1 for dark matter, 2 for a star, 0 and below for tracers"}
  tag: {type: "i1[npart]", if: families, doc: A mark that the run chooses}
  extra:
    type: f8[npart]
    repeat: while_fits
    doc: >-
      A row for each further column, such as potential, birth time and metallicity. Only
      part_file_descriptor.txt says which they are, and where it lies beside the file `columns` has them by name.
  integers:
    type: i4[npart]
    repeat: while_fits
    if: not tracers and seed_word == 'i4'
    doc: A row for each column of integers that a patch puts after those
  partp: {type: "i4[npart]", if: tracers, doc: The cell or the star that a tracer belongs to}

beside:
  descriptor:
    name: part_file_descriptor.txt
    rows: "{number}, {name}, {type}"
    optional: true
    doc: The names of all columns

tables:
  columns:
    doc: The rows of `extra` and `integers`, by the descriptor's names
    if: len(descriptor.name) > 0
    for: {row: len(mass)}
    let: {known: 2 * ndim + 5}
    columns:
      named:
        each: {k: "max(0, len(descriptor.name) - known)"}
        name: "{descriptor.name[known + k]}"
        value: extra[k, row] if k < len(extra) else integers[k - len(extra), row]
        valid: descriptor.type[known + k] == ('d' if k < len(extra) else 'i')
