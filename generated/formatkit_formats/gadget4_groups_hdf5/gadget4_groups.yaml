format: gadget4_groups
title: GADGET-4 catalogues of FoF groups and subhaloes (fof_tab_XXX, fof_subhalo_tab_XXX), formats 1 and 2
doc: >-
  A table of groups and, from SUBFIND, one of subhaloes. The snapshot of the same number has its particles in
  the groups' order, so a group's members of each type are the `flty` rows from `flot` on. Each block answers
  to its HDF5 name too. In single precision with an even number of types, GADGET-4 garbles FMTY, SMTY and SHMT
  as it writes them, and those are then refused.
source: src/fof/fof_io.cc of GADGET-4; catalogues that it wrote
framing: fortran
long_records: wrap
dialect:
  float: {values: [f4, f8], doc: The precision of reals.}
  int: {values: [i4, i8], doc: The type of lengths; i8 with FOF_ALLOW_HUGE_GROUPLENGTH.}
  id: {values: [u4, u8], doc: The type of particle IDs.}
units:
  default: {length: kpc/h, mass: 1e10 Msun/h, velocity: km/s}
  cosmological: abs(header.time * (1 + header.redshift) - 1) < 1e-4 and header.redshift != 0
  a: header.time

records:
  header: {type: header, label: HEAD}
labels: {type: label, label: label, size: next_size}
groups:
  names: [fof, subhalo]
  count: header.counts
parts:
  count: header.num_files
  name: "{base}.{index}"
  folder: "groups_{number}"
  same: [header.time, header.redshift, header.boxsize]
  total: header.totals

blocks:
  flen: {type: int, groups: [fof], hdf5: GroupLen, doc: Particles in the group}
  fmas: {type: float, groups: [fof], hdf5: GroupMass, role: mass, unit: mass, doc: Total mass}
  fpos: {type: "float[3]", groups: [fof], hdf5: GroupPos, role: position, unit: comoving length, doc: Position}
  fvel:
    type: float[3]
    groups: [fof]
    hdf5: GroupVel
    role: velocity
    unit: velocity / a
    doc: Velocity. Divide by a to get the peculiar velocity.
  flty: {type: "int[*]", groups: [fof], hdf5: GroupLenType, doc: Particles of each type}
  flot: {type: "i8[*]", groups: [fof], hdf5: GroupOffsetType, doc: Its first row of each type in the snapshot}
  fmty: {type: "float[*]", groups: [fof], may_be_widened: true, hdf5: GroupMassType, unit: mass, doc: Mass in each type}
  fmaa: {type: float, groups: [fof], hdf5: GroupAscale, doc: The time or scale factor at which it was found}
  fpen: {type: i4, groups: [fof], optional: true, hdf5: GroupLenPrevMostBnd, doc: Particles that were once most bound}
  fsfr: {type: float, groups: [fof], optional: true, hdf5: GroupSFR, unit: Msun/yr, doc: Star formation rate}
  fmm2: {type: float, groups: [fof], optional: rest, hdf5: Group_M_Mean200, unit: mass, doc: Mass within frm2}
  frm2: {type: float, groups: [fof], hdf5: Group_R_Mean200, unit: comoving length, doc: Radius at 200 mean densities}
  fmc2: {type: float, groups: [fof], hdf5: Group_M_Crit200, unit: mass, doc: Mass within frc2}
  frc2: {type: float, groups: [fof], hdf5: Group_R_Crit200, unit: comoving length, doc: Radius at 200 critical densities}
  fmc5: {type: float, groups: [fof], hdf5: Group_M_Crit500, unit: mass, doc: Mass within frc5}
  frc5: {type: float, groups: [fof], hdf5: Group_R_Crit500, unit: comoving length, doc: Radius at 500 critical densities}
  fmt2: {type: float, groups: [fof], hdf5: Group_M_TopHat200, unit: mass, doc: Mass within fmr2}
  fmr2: {type: float, groups: [fof], hdf5: Group_R_TopHat200, unit: comoving length, doc: Top-hat radius}
  fnsh: {type: i4, groups: [fof], hdf5: GroupNsubs, doc: Subhaloes in the group}
  ffsh: {type: i8, groups: [fof], hdf5: GroupFirstSub, doc: Its first subhalo in the set}
  sgnr: {type: i8, groups: [subhalo], hdf5: [SubhaloGroupNr, SubhaloGrNr], doc: Its FoF group in the set}
  sgrg: {type: i4, groups: [subhalo], hdf5: SubhaloRankInGr, doc: Its rank in that group}
  slen: {type: int, groups: [subhalo], hdf5: SubhaloLen, doc: Particles in the subhalo}
  smas: {type: float, groups: [subhalo], hdf5: SubhaloMass, role: mass, unit: mass, doc: Mass}
  spos: {type: "float[3]", groups: [subhalo], hdf5: SubhaloPos, role: position, unit: comoving length, doc: Position}
  svel: {type: "float[3]", groups: [subhalo], hdf5: SubhaloVel, role: velocity, unit: velocity, doc: Peculiar velocity}
  slty: {type: "int[*]", groups: [subhalo], hdf5: SubhaloLenType, doc: Particles of each type}
  slot: {type: "i8[*]", groups: [subhalo], hdf5: SubhaloOffsetType, doc: Its first row of each type in the snapshot}
  smty: {type: "float[*]", groups: [subhalo], may_be_widened: true, hdf5: SubhaloMassType, unit: mass, doc: Mass in each type}
  scmp: {type: "float[3]", groups: [subhalo], hdf5: SubhaloCM, unit: comoving length, doc: Centre of mass}
  sspi: {type: "float[3]", groups: [subhalo], hdf5: SubhaloSpin, doc: Specific angular momentum}
  sdis:
    type: float
    groups: [subhalo]
    label: SSPI
    with: sspi
    hdf5: SubhaloVelDisp
    unit: velocity
    doc: Velocity dispersion. GADGET-4 gives it the spin's label.
  svmx: {type: float, groups: [subhalo], hdf5: SubhaloVmax, unit: velocity, doc: Largest circular velocity}
  svrx: {type: float, groups: [subhalo], hdf5: SubhaloVmaxRad, unit: comoving length, doc: Radius of svmx}
  shmr: {type: float, groups: [subhalo], hdf5: SubhaloHalfmassRad, unit: comoving length, doc: Half-mass radius}
  shmt:
    type: float[*]
    groups: [subhalo]
    may_be_widened: true
    hdf5: SubhaloHalfmassRadType
    unit: comoving length
    doc: Half-mass radius of each type
  sidm: {type: id, groups: [subhalo], hdf5: SubhaloIDMostbound, doc: ID of the most bound particle}
  sprt: {type: i4, groups: [subhalo], hdf5: SubhaloParentRank, doc: The rank of its parent subhalo}
  lpmo: {type: i4, groups: [subhalo], with: fpen, hdf5: SubhaloLenPrevMostBnd, doc: Particles that were once most bound}
  ssfr: {type: float, groups: [subhalo], with: fsfr, hdf5: SubhaloSFR, unit: Msun/yr, doc: Star formation rate}
  ssfg:
    type: float
    groups: [subhalo]
    with: fsfr
    hdf5: SubhaloGasMassSFR
    unit: mass
    doc: Mass of its star-forming gas

types:
  label:
    doc: The record that names the next one, in format 2
    fields:
      label: {type: "char[4]", doc: The block's label}
      next_size: {type: u4, doc: "The size of the next record, with its markers"}
  header:
    doc: The first record of each file
    fields:
      counts: {type: "i8[2]", doc: Groups and subhaloes in this file}
      nids: {type: i8, doc: Particles in this file's groups}
      totals: {type: "i8[2]", fill: group_totals, doc: Groups and subhaloes in the set}
      nids_total: {type: i8, doc: Particles in the set's groups}
      num_files: {type: i4, doc: The number of files in the set}
      spare: {type: "u1[4]", doc: Padding}
      time: {type: f8, role: time, doc: "Time, or the scale factor a in a cosmological run"}
      redshift: {type: f8, role: redshift, doc: "1/a - 1, in a cosmological run"}
      boxsize: {type: f8, role: box_size, unit: comoving length, doc: The side of the periodic box}
