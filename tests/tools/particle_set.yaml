format: particle_set
title: Particles in a set of record files, as a table and as a record for each axis
framing: fortran
dialect:
  real: [f4, f8]
parts: {name: "{base}.{index}", count: header.files, index: header.rank, total: {header.all_dark: header.ndark}}
records:
  header:
    fields: {files: i4, rank: i4, ndark: i4, all_dark: i4}
  dark: {type: "particle[header.ndark]", species: dark_matter}
  stars:
    species: stars
    records:
      n: i4
      x: {type: "real[n]", role: position.x}
      y: {type: "real[n]", role: position.y}
      z: {type: "real[n]", role: position.z}
      vel: {type: "real[n, 3]", role: velocity}
      mass: {type: "real[n]", role: mass}
types:
  particle:
    fields:
      x: {type: real, role: position.x}
      y: {type: real, role: position.y}
      z: {type: real, role: position.z}
      vel: {type: "real[3]", role: velocity}
      mass: {type: real, role: mass}
