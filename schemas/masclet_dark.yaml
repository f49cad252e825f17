format: masclet_dark
title: MASCLET dark matter files (cldmXXXXX)
doc: >-
  The dark matter of the base level, and then of each further level. The sizes are in the text file
  gridsXXXXX beside it. No MASCLET output or writer is public, so this layout is known from its readers only.
source: readers/masclet.f of ASOHF; read_masclet.py of masclet_framework
framing: fortran

beside:
  grids:
    name: grids{number}
    of: cldm{number}
    doc: The levels and their patches
    lines:
      run:
        fields: {iteration: i4, time: f8, nlevels: i4, particle_mass: f8}
      redshift: f8
      base:
        fields: {level: i4, npart: i4}
      levels:
        repeat: run.nlevels
        index: k
        records:
          counts:
            fields: {level: i4, npatches: i4, npart: i4}
          heading: {type: "char[80]", valid: counts.level == k + 1}
          patches:
            repeat: counts.npatches
            records:
              size: {type: "i4[3]", doc: "Its cells along x, y and z"}
              first: {type: "i4[3]", doc: "Its first cell in its parent, counted from 1"}
              position: {type: "f8[3]", unit: comoving Mpc, doc: The centre of that cell}
              parent: {type: i4, doc: The patch that it lies in; 0 for the base grid}
options:
  base_size: {type: "i4[3]", default: 0, doc: "The base grid's cells along x, y and z, if it is no cube"}

records:
  header:
    fields:
      iteration: {type: i4, doc: The number of the output}
      time: {type: f4, role: time, unit: 1.129e15 s, doc: Time}
      particle_mass: {type: f4, unit: 9.1717e18 Msun, doc: The mass of a particle of the base level}
      redshift: {type: f4, role: redshift, doc: Redshift}
      scale_factor: {value: 1 / (1 + redshift), role: scale_factor, doc: The scale factor}
  nx:
    value: base_size[0] if base_size[0] else root(record_size // 4, 3) * (4 * root(record_size // 4, 3)**3 == record_size)
    valid: base_size[0] > 0 or nx > 0  # Without the option, the first record must hold a cube.
    doc: The base grid's cells along x
  ny: {value: "base_size[1] if base_size[1] else root(record_size // 4, 3)", doc: Along y}
  nz:
    value: base_size[2] if base_size[2] else root(record_size // 4, 3)
    valid: base_size[0] > 0 or nx == ny == nz
    doc: Along z
  base:
    species: dark_matter
    doc: The base level
    records:
      delta: {type: "f4[nz, ny, nx]", doc: Density contrast}
      n: {value: grids.base.npart, doc: The number of particles}
      x: {type: "f4[n]", role: position.x, unit: comoving Mpc, doc: Position along x}
      y: {type: "f4[n]", role: position.y, unit: comoving Mpc, doc: Position along y}
      z: {type: "f4[n]", role: position.z, unit: comoving Mpc, doc: Position along z}
      vx: {type: "f4[n]", role: velocity.x, unit: 299792.458 km/s, doc: Velocity along x}
      vy: {type: "f4[n]", role: velocity.y, unit: 299792.458 km/s, doc: Velocity along y}
      vz: {type: "f4[n]", role: velocity.z, unit: 299792.458 km/s, doc: Velocity along z}
      mass: {value: header.particle_mass, role: mass, unit: 9.1717e18 Msun, doc: The mass of each}
      id: {type: "i4[n]", role: id, doc: Particle ID}
  levels: {type: level, repeat: grids.run.nlevels, index: level, species: dark_matter, doc: The further levels}

types:
  patch:
    doc: One patch of a level
    records:
      size: {value: "grids.levels[level].patches[patch].size", doc: "Its cells along x, y and z"}
      delta: {type: "f4[size[2], size[1], size[0]]", doc: Density contrast}
  level:
    doc: One further level
    records:
      patches: {type: patch, repeat: "grids.levels[level].counts.npatches", index: patch}
      n: {value: "grids.levels[level].counts.npart", doc: The number of particles}
      x: {type: "f4[n]", role: position.x, unit: comoving Mpc, doc: Position along x}
      y: {type: "f4[n]", role: position.y, unit: comoving Mpc, doc: Position along y}
      z: {type: "f4[n]", role: position.z, unit: comoving Mpc, doc: Position along z}
      vx: {type: "f4[n]", role: velocity.x, unit: 299792.458 km/s, doc: Velocity along x}
      vy: {type: "f4[n]", role: velocity.y, unit: 299792.458 km/s, doc: Velocity along y}
      vz: {type: "f4[n]", role: velocity.z, unit: 299792.458 km/s, doc: Velocity along z}
      mass: {type: "f4[n]", role: mass, unit: 9.1717e18 Msun, doc: Mass}
      id: {type: "i4[n]", role: id, doc: Particle ID}
