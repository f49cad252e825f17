format: gadget2
title: GADGET-2 snapshots and initial conditions, formats 1 and 2
doc: >-
  A header, then one record for each block, with its rows ordered by particle type. Format 2 puts a
  label before each record. The file does not say its units; those given here are GADGET's defaults.
source: GADGET-2 user guide, section 6; io.c of version 2.0.7
framing: fortran
long_records: wrap
dialect:
  float: {values: [f4, f8], stock: f4, doc: "The precision of reals, which may differ from block to block."}
  id: {values: [u4, u8, u6], stock: u4, doc: The type of particle IDs.}
units:
  default: {length: kpc/h, mass: 1e10 Msun/h, velocity: km/s}
  cosmological: abs(header.time * (1 + header.redshift) - 1) < 1e-4 and (header.redshift != 0 or header.omega0 > 0)
  a: header.time

records:
  header: {type: header, label: HEAD}
labels: {type: label, label: label, size: next_size}
groups:
  names: [gas, halo, disk, bulge, stars, bndry]
  count: header.npart
  species: {gas: gas, halo: dark_matter, disk: dark_matter, bulge: dark_matter, stars: stars, bndry: black_holes}
parts:
  count: header.num_files
  name: "{base}.{index}"
  folder: "snapdir_{number}"
  same: [header.time, header.redshift, header.boxsize]
  total: header.nall
rival:  # GADGET-4 keeps 64-bit totals in the padding.
  at: 208
  type: i8
  equals: header.nall
  blocks: [ne, sfr, age, z, pot, endt, tstp]
  advice: GADGET-4 wrote it, built with GADGET2_HEADER. Open it with format="gadget4_legacy".

blocks:
  pos: {type: "float[3]", role: position, unit: comoving length, doc: Position}
  vel:
    type: float[3]
    role: velocity
    unit: velocity * sqrt(a)
    doc: Velocity. In a cosmological run, multiply by sqrt(a) to get the peculiar velocity.
  id: {type: id, role: id, doc: Particle ID}
  mass:
    type: float
    groups: header.massarr == 0
    otherwise: header.massarr
    unknown_before: all  # GIZMO puts two records of integers here.
    role: mass
    unit: mass
    doc: Mass. A group with no rows in this block takes it from the mass table.
  u:
    type: float
    groups: [gas]
    optional: rest
    default: 0  # GADGET-2 refuses initial conditions that have gas and no U.
    role: internal_energy
    unit: velocity^2
    doc: Internal energy per unit mass. Initial conditions end here.
  rho:
    {type: float, groups: [gas], optional: rest, role: density, unit: mass / (comoving length)^3, doc: Density}
  # Cooling runs add NE, NH, SFR, AGE and Z. They are listed so that none is taken for another block.
  ne: {type: float, groups: [gas], optional: true, if: header.flag_cooling, unit: dimensionless, doc: Electrons per hydrogen atom}
  nh: {type: float, groups: [gas], with: ne, unit: dimensionless, doc: Neutral hydrogen fraction}
  hsml:
    type: float
    groups: [gas]
    with: rho
    unknown_before: [gas]
    role: smoothing_length
    unit: comoving length
    doc: SPH smoothing length
  sfr: {type: float, groups: [gas], optional: true, if: header.flag_sfr, unit: Msun/yr, doc: Star formation rate}
  age:
    type: float
    groups: [stars]
    or_groups: [stars, bndry]
    optional: true
    if: header.flag_stellarage
    role: formation_time
    doc: The time, or the scale factor, at which a star formed
  z:
    type: float[*]
    groups: [gas, stars]
    optional: true
    if: header.flag_metals
    role: metallicity
    unit: dimensionless
    doc: Metallicity, or a column for each element
  pot: {type: float, optional: true, role: potential, unit: velocity^2 / a, doc: Gravitational potential}
  acce: {type: "float[3]", optional: true, role: acceleration, unit: velocity^2 / length, doc: Acceleration}
  endt: {type: float, groups: [gas], optional: true, doc: Rate of change of the entropic function}
  tstp: {type: float, optional: true, doc: Time step}

types:
  label:
    doc: The record that names the next one, in format 2
    fields:
      label: {type: "char[4]", doc: The block's label}
      next_size: {type: u4, doc: "The size of the next record, with its markers"}
  header:
    doc: The first record of each file
    size: 256
    fields:
      npart: {type: "u4[6]", doc: Particles of each type in this file}
      massarr: {type: "f8[6]", unit: mass, doc: "The mass of each type's particles, or 0 if they differ"}
      time: {type: f8, role: time, doc: "Time, or the scale factor a in a cosmological run"}
      redshift: {type: f8, role: redshift, doc: "1/a - 1, in a cosmological run"}
      flag_sfr: {type: i4, doc: The run had star formation}
      flag_feedback: {type: i4, doc: The run had feedback}
      nall: {type: "u4[6]", fill: group_totals % 2**32, doc: "Particles of each type in the set: the low 32 bits"}
      flag_cooling: {type: i4, doc: The run had cooling}
      num_files: {type: i4, doc: The number of files in the set}
      boxsize: {type: f8, role: box_size, unit: comoving length, doc: The side of the periodic box}
      omega0: {type: f8, role: omega_matter, doc: Matter density parameter at redshift 0}
      omega_lambda: {type: f8, role: omega_lambda, doc: Vacuum energy density parameter at redshift 0}
      hubble_param: {type: f8, role: hubble_param, unit: 100 km/s/Mpc, doc: "The Hubble constant, h"}
      flag_stellarage: {type: i4, doc: The file has formation times of stars}
      flag_metals: {type: i4, doc: The file has metallicities}
      nall_high_word: {type: "u4[6]", fill: group_totals >> 32, doc: The high 32 bits of nall}
      flag_entropy_instead_u: {type: i4, doc: "In initial conditions, U holds the entropic function"}
      total:
        value: nall + (nall_high_word << 32)
        doc: The particles of each type that the header claims for the set. Rows are counted from npart.
      total_lgadget:
        value: nall[1] + (0 if npart[2] else nall[2] << 32)
        doc: The total of type 1 as L-Gadget and N-GenIC mean it, with its high word in nall[2]
