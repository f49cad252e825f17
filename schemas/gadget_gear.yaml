format: gadget_gear
title: GEAR snapshots and initial conditions, and other GADGET files with a longer header
doc: >-
  GADGET-2's format 1, with a table of elements in a second record of 256 bytes or at the end of a longer
  header. The table is kept as it is. GEAR's stars are type 1, which is `halo` here as in all GADGET
  formats, and its dark matter is type 2, `disk`. A file with no such table is detected as gadget2.
source: pNbody's reader of the gadget format
extends: gadget2
drop: [labels, blocks.ne, blocks.nh, blocks.sfr, blocks.age, blocks.z, blocks.pot, blocks.acce, blocks.endt, blocks.tstp,
  blocks.mass.unknown_before, blocks.hsml.unknown_before, types.label, types.header.size]

groups:
  species: {halo: stars, stars: dark_matter, bndry: dark_matter}

blocks:
  pos: {record_before: "256 if header.flag_chimie_extraheader == 1 and not header.more else 0"}
  z:
    type: float[*]
    groups: [gas]
    if: header.flag_metals
    role: metallicity
    doc: "The gas's mass fraction of each element"
  snii: {type: float, groups: [gas], if: header.flag_thermaltime == 1, doc: Adiabatic time after a type II supernova}
  snia: {type: float, groups: [gas], if: header.flag_thermaltime == 1, doc: Adiabatic time after a type Ia supernova}
  age:
    type: float
    groups: [halo]
    if: header.flag_stellarage
    role: formation_time
    doc: The time, or the scale factor, at which a star formed
  minit: {type: float, groups: [halo], if: header.flag_stellarage, unit: mass, doc: A star's initial mass}
  idp: {type: id, groups: [halo], if: header.flag_stellarage, doc: The ID of a star's progenitor}
  rho_stars:
    type: float
    groups: [halo]
    if: header.flag_stellarage
    unit: mass / (comoving length)^3
    doc: Gas density at a star
  hsml_stars:
    {type: float, groups: [halo], if: header.flag_stellarage, unit: comoving length, doc: A star's smoothing length}
  z_stars:
    {type: "float[*]", groups: [halo], if: header.flag_metals, role: metallicity, doc: A star's mass fraction of each element}

types:
  header:
    valid:
      - 0 < more <= 768 or (more == 0 and flag_chimie_extraheader == 1)
      - 0 <= num_files < 65536 and (any(npart) or any(nall))
    fields:
      flag_metals: {doc: The number of elements}
      flag_chimie_extraheader: {type: i4, doc: 1 if a record with the table of elements follows}
      flag_thermaltime: {type: i4, doc: 1 if the file has the gas's adiabatic times}
      more: {value: record_size - 256, default: 256, doc: The bytes by which the header is longer than GADGET-2's}
      rest: {type: "u1[52 + more]", doc: "The rest of the header, as it is"}
