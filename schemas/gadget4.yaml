format: gadget4
title: GADGET-4 snapshots, formats 1 and 2
doc: >-
  A header with 64-bit counts and any number of particle types; those past the sixth are named type6,
  type7 and so on. Each block after HSML is a compile-time option, and many have one length, so a file of
  format 1 often needs `blocks=`. A build with GADGET2_HEADER writes gadget4_legacy files. Half-precision
  velocities are refused: the binary record has their length, but does not hold them.
source: src/io/snap_io.h and snap_io.cc of GADGET-4; files that it wrote with each option
extends: gadget2
drop:
  - types.header
  - blocks.mass.unknown_before
  - blocks.hsml.unknown_before
  - blocks.ne
  - blocks.nh
  - blocks.sfr
  - blocks.age
  - blocks.z
units:
  cosmological: abs(header.time * (1 + header.redshift) - 1) < 1e-4 and header.redshift != 0

blocks:
  ipos:
    type: uint[3]
    after: pos
    instead_of: pos
    spans: header.boxsize
    doc: Position as a fraction of the box, from OUTPUT_COORDINATES_AS_INTEGERS. `pos` is computed from it.
  acce: {after: hsml}
  hacc:
    type: float[3]
    after: acce
    groups: [gas]
    optional: true
    with: acce
    unit: velocity^2 / length
    doc: Hydrodynamical acceleration
  sfr: {type: float, after: hacc, groups: [gas], optional: true, at_least: 0, unit: Msun/yr, doc: Star formation rate}
  age:
    type: float
    after: sfr
    groups: [stars]
    with: sfr
    role: formation_time
    doc: The time, or the scale factor, at which a star formed
  z: {type: float, after: age, groups: [gas, stars], with: sfr, role: metallicity, unit: dimensionless, doc: Metallicity}
  prho:
    type: float
    after: z
    groups: [gas]
    optional: true
    at_least: 0
    unit: mass / (comoving length)^3
    doc: Density in the pressure-entropy formulation
  pres: {type: float, after: prho, groups: [gas], optional: true, at_least: 0, role: pressure, doc: Pressure}
  alp: {type: float, after: pres, groups: [gas], optional: true, at_least: 0, doc: Artificial viscosity parameter}
  entr: {type: float, after: alp, groups: [gas], optional: true, at_least: 0, doc: Entropic function}
  ne:
    type: float
    after: entr
    groups: [gas]
    optional: true
    required_by: sfr  # STARFORMATION needs COOLING.
    at_least: 0
    unit: dimensionless
    doc: Electrons per hydrogen atom
  tstp: {at_least: 0}
  tsth: {type: float, groups: [gas], optional: true, with: tstp, at_least: 0, doc: Hydrodynamical time step}
  divv: {type: float, groups: [gas], optional: true, doc: Divergence of the velocity}
  rotv: {type: float, groups: [gas], optional: true, at_least: 0, doc: Size of the velocity's curl}
  grav: {type: "float[9]", groups: [gas], optional: true, doc: Gradient of the velocity}
  cohe: {type: float, groups: [gas], optional: true, doc: Energy lost by cooling or gained by heating}
  sfde:
    {type: float, optional: true, at_least: 0, unit: mass / (comoving length)^3, doc: SUBFIND's local density}
  sfhs: {type: float, with: sfde, unit: comoving length, doc: SUBFIND's smoothing length}
  sfvd: {type: float, with: sfde, unit: velocity, doc: SUBFIND's local velocity dispersion}

types:
  header:
    doc: The first record of each file
    fields:
      ntypes:
        value: (record_size - 48) // 24
        default: 6
        valid: 0 < ntypes <= 4096
        doc: "The number of particle types, which only the record's size shows"
      npart: {type: "i8[ntypes]", doc: Particles of each type in this file}
      nall: {type: "i8[ntypes]", fill: group_totals, doc: Particles of each type in the set}
      massarr: {type: "f8[ntypes]", unit: mass, doc: "The mass of each type's particles, or 0 if they differ"}
      time: {type: f8, role: time, doc: "Time, or the scale factor a in a cosmological run"}
      redshift: {type: f8, role: redshift, doc: "1/a - 1, in a cosmological run"}
      boxsize: {type: f8, role: box_size, unit: comoving length, doc: The side of the periodic box}
      num_files: {type: i4, doc: The number of files in the set}
      spare: {type: "u1[20]", doc: "Padding and two counts of merger trees, which snapshots leave as garbage"}
      total: {value: nall, doc: "The same as nall, under the name that gadget2 has for it"}
