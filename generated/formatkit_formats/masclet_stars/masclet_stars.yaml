format: masclet_stars
title: MASCLET star files (clstXXXXX)
doc: >-
  Laid out as masclet_dark, with each star's mass, birth time and metallicity. The records' lengths count the
  stars, and those of the base level have no IDs. It is known from MASCLET's readers only.
extends: masclet_dark
drop: [records.header.fields.particle_mass, records.base.records.id]

beside:
  grids: {of: "clst{number}"}
dialect:
  with_black_holes: {values: [false, true], doc: Whether each further level ends in its black holes.}

records:
  base:
    species: stars
    records:
      n: {value: record_size // 4, doc: The number of stars}
      mass: {type: "f4[n]", role: mass, unit: 9.1717e18 Msun, doc: Mass}
      birth: {type: "f4[n]", role: formation_time, unit: 1.129e15 s, doc: When it formed}
      metallicity: {type: "f4[n]", role: metallicity, doc: Metallicity}
  levels: {species: stars}

types:
  level:
    records:
      n: {value: record_size // 4, doc: The number of stars}
      birth: {type: "f4[n]", before: id, role: formation_time, unit: 1.129e15 s, doc: When it formed}
      metallicity: {type: "f4[n]", before: id, role: metallicity, doc: Metallicity}
      id: {valid: len(id) == n}  # A whole level without stars then outweighs empty black holes that end early.
      black_holes:
        if: with_black_holes
        species: black_holes
        doc: The level's black holes
        records:
          n: {value: record_size // 4, doc: The number of black holes}
          x: {type: "f4[n]", role: position.x, unit: comoving Mpc, doc: Position along x}
          y: {type: "f4[n]", role: position.y, unit: comoving Mpc, doc: Position along y}
          z: {type: "f4[n]", role: position.z, unit: comoving Mpc, doc: Position along z}
          vx: {type: "f4[n]", role: velocity.x, unit: 299792.458 km/s, doc: Velocity along x}
          vy: {type: "f4[n]", role: velocity.y, unit: 299792.458 km/s, doc: Velocity along y}
          vz: {type: "f4[n]", role: velocity.z, unit: 299792.458 km/s, doc: Velocity along z}
          mass: {type: "f4[n]", role: mass, unit: 9.1717e18 Msun, doc: Mass}
          birth: {type: "f4[n]", role: formation_time, unit: 1.129e15 s, doc: When it formed}
          id: {type: "i4[n]", role: id, doc: Particle ID}
