format: asohf_particles
title: ASOHF general particle input (simulation/particlesXXXXX)
doc: The particles that the halo finder reads. Their units are those that the run's asohf.dat declares.
source: A run of ASOHF, and the files that it read
framing: fortran
dialect:
  real: {values: [f4, f8], stock: f4, doc: The precision of reals.}
  int: {values: [i4, i8], stock: i4, doc: The size of integers; i8 in a build with -fdefault-integer-8.}
units: {cosmological: true}

records:
  redshift: {type: f4, role: redshift, doc: "The output's redshift, always in single precision"}
  dm: {type: species, species: dark_matter, doc: Dark matter particles}
  stars: {type: species, species: stars, optional: true, doc: "Star particles, if the run has any"}

types:
  species:
    doc: The particles of one kind, with a record for each array
    records:
      n: {type: int, doc: The number of particles}
      x: {type: "real[n]", role: position.x, unit: comoving length, doc: Position along x}
      y: {type: "real[n]", role: position.y, unit: comoving length, doc: Position along y}
      z: {type: "real[n]", role: position.z, unit: comoving length, doc: Position along z}
      vx: {type: "real[n]", role: velocity.x, unit: velocity, doc: Peculiar velocity along x}
      vy: {type: "real[n]", role: velocity.y, unit: velocity, doc: Peculiar velocity along y}
      vz: {type: "real[n]", role: velocity.z, unit: velocity, doc: Peculiar velocity along z}
      mass: {type: "real[n]", role: mass, unit: mass, doc: Mass}
      id: {type: "int[n]", role: id, doc: Particle ID}
