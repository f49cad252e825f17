format: masclet_stars
title: MASCLET star files (clstXXXXX)
doc: >-
  Laid out as masclet_dark, with each star's mass, birth time and metallicity. The records' lengths count the
  stars, and those of the base level have no IDs. It is known from MASCLET's readers only.
extends: masclet_dark
drop: [records.header.fields.particle_mass, records.base.records.id]

beside:
  grids: {of: "clst{number}"}

records:
  base:
    species: stars
    records:
      n: {value: record_size // 4, doc: The number of stars}
      mass: {type: "f4[n]", role: mass, unit: 9.1717e18 Msun, doc: Mass}
      birth: {type: "f4[n]", role: formation_time, doc: "When it formed; in some flavours, a temperature"}
      metallicity: {type: "f4[n]", role: metallicity, doc: Metallicity}
  levels: {species: stars}

types:
  level:
    records:
      n: {value: record_size // 4, doc: The number of stars}
      birth: {type: "f4[n]", before: id, role: formation_time, doc: "When it formed; in some flavours, a temperature"}
      metallicity: {type: "f4[n]", before: id, role: metallicity, doc: Metallicity}
