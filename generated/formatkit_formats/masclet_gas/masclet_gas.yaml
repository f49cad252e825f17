format: masclet_gas
title: MASCLET gas files (clusXXXXX)
doc: >-
  The gas on the base grid, and then on each patch of each further level. The sizes are in the text file
  gridsXXXXX beside it. It is known from MASCLET's readers only.
extends: masclet_dark
drop: [records.header.fields.particle_mass, records.base, records.levels, types]

beside:
  grids: {of: "clus{number}"}
dialect:
  cooling: {values: [true, false], doc: Whether each grid has a temperature and a metallicity.}
  magnetic: {values: [false, true], doc: Whether each grid ends in the magnetic field.}

records:
  base:
    doc: The base grid
    records:
      delta: {type: "f4[nz, ny, nx]", doc: Density contrast}
      vx: {type: "f4[nz, ny, nx]", unit: 299792.458 km/s, doc: Velocity along x}
      vy: {type: "f4[nz, ny, nx]", unit: 299792.458 km/s, doc: Velocity along y}
      vz: {type: "f4[nz, ny, nx]", unit: 299792.458 km/s, doc: Velocity along z}
      pressure: {type: "f4[nz, ny, nx]", doc: Comoving pressure in units of 4.205e-5 Pa}
      potential: {type: "f4[nz, ny, nx]", doc: Gravitational potential}
      last_potential: {type: "f4[nz, ny, nx]", doc: The potential of the step before}
      temperature: {type: "f4[nz, ny, nx]", if: cooling, unit: K, doc: Temperature}
      metallicity: {type: "f4[nz, ny, nx]", if: cooling, doc: Metallicity}
      not_refined: {type: "i4[nz, ny, nx]", doc: 1 where no finer patch covers the cell}
      bx: {type: "f4[nz, ny, nx]", if: magnetic, doc: Magnetic field along x}
      by: {type: "f4[nz, ny, nx]", if: magnetic, doc: Along y}
      bz: {type: "f4[nz, ny, nx]", if: magnetic, doc: Along z}
  levels:
    repeat: grids.run.nlevels
    index: level
    doc: The further levels
    records:
      patches: {type: patch, repeat: "grids.levels[level].counts.npatches", index: patch}

types:
  patch:
    doc: One patch of a level, with the fields of the base grid
    records:
      nx: {value: "grids.levels[level].patches[patch].size[0]", doc: Its cells along x}
      ny: {value: "grids.levels[level].patches[patch].size[1]", doc: Along y}
      nz: {value: "grids.levels[level].patches[patch].size[2]", doc: Along z}
      delta: {type: "f4[nz, ny, nx]", doc: Density contrast}
      vx: {type: "f4[nz, ny, nx]", unit: 299792.458 km/s, doc: Velocity along x}
      vy: {type: "f4[nz, ny, nx]", unit: 299792.458 km/s, doc: Velocity along y}
      vz: {type: "f4[nz, ny, nx]", unit: 299792.458 km/s, doc: Velocity along z}
      pressure: {type: "f4[nz, ny, nx]", doc: Comoving pressure in units of 4.205e-5 Pa}
      potential: {type: "f4[nz, ny, nx]", doc: Gravitational potential}
      last_potential: {type: "f4[nz, ny, nx]", doc: The potential of the step before}
      temperature: {type: "f4[nz, ny, nx]", if: cooling, unit: K, doc: Temperature}
      metallicity: {type: "f4[nz, ny, nx]", if: cooling, doc: Metallicity}
      not_refined: {type: "i4[nz, ny, nx]", doc: 1 where no finer patch covers the cell}
      not_overlapped: {type: "i4[nz, ny, nx]", doc: 1 where this patch is the one that counts among those that overlap}
      bx: {type: "f4[nz, ny, nx]", if: magnetic, doc: Magnetic field along x}
      by: {type: "f4[nz, ny, nx]", if: magnetic, doc: Along y}
      bz: {type: "f4[nz, ny, nx]", if: magnetic, doc: Along z}
