format: subfind
title: SUBFIND catalogues of FoF groups and subhaloes (sub_XXX.Y)
doc: >-
  GADGET-3's framing, header and INFO block. `header.npart` counts FoF groups, subhaloes, member IDs and
  big groups; the mass table means nothing. Blocks that are not listed here are read by their labels.
source: GadgetIO.jl's default_info_lines.jl; catalogues written by OpenGadget3
extends: gadget3
drop: [blocks, groups.species, types.header.fields.total_lgadget]

groups:
  names: [fof, subhalo, member, big_group]
parts:
  folder: "groups_{number}"

blocks:
  glen: {type: u4, groups: [fof], by_label: true, doc: Particles in the group}
  goff: {type: u4, groups: [fof], by_label: true, doc: "Its first row in member.pid, over the set"}
  mtot: {type: float, groups: [fof], by_label: true, role: mass, unit: mass, doc: Total mass}
  gpos: {type: "float[3]", groups: [fof], by_label: true, role: position, unit: comoving length, doc: Position}
  mvir: {type: float, groups: [fof], by_label: true, unit: mass, doc: Virial mass}
  rvir: {type: float, groups: [fof], by_label: true, unit: comoving length, doc: Virial radius}
  mmea: {type: float, groups: [fof], by_label: true, unit: mass, doc: Mass within rmea}
  rmea: {type: float, groups: [fof], by_label: true, unit: comoving length, doc: Radius at 200 mean densities}
  mcri: {type: float, groups: [fof], by_label: true, unit: mass, doc: Mass within rcri}
  rcri: {type: float, groups: [fof], by_label: true, unit: comoving length, doc: Radius at 200 critical densities}
  mtop: {type: float, groups: [fof], by_label: true, unit: mass, doc: Mass within rtop}
  rtop: {type: float, groups: [fof], by_label: true, unit: comoving length, doc: Top-hat radius}
  ncon: {type: u4, groups: [fof], by_label: true, doc: Low-resolution particles in it}
  mcon: {type: float, groups: [fof], by_label: true, unit: mass, doc: Their mass}
  nsub: {type: u4, groups: [fof], by_label: true, doc: Subhaloes in the group}
  fsub: {type: u4, groups: [fof], by_label: true, doc: "Its first subhalo, over the set"}
  slen: {type: u4, groups: [subhalo], by_label: true, doc: Particles in the subhalo}
  soff: {type: u4, groups: [subhalo], by_label: true, doc: "Its first row in member.pid, over the set"}
  ssub: {type: u4, groups: [subhalo], by_label: true, doc: Its parent subhalo}
  msub: {type: float, groups: [subhalo], by_label: true, role: mass, unit: mass, doc: Mass}
  spos: {type: "float[3]", groups: [subhalo], by_label: true, role: position, unit: comoving length, doc: Position}
  svel: {type: "float[3]", groups: [subhalo], by_label: true, role: velocity, unit: velocity, doc: Velocity}
  scm: {type: "float[3]", groups: [subhalo], by_label: true, unit: comoving length, doc: Centre of mass}
  spin: {type: "float[3]", groups: [subhalo], by_label: true, doc: Specific angular momentum}
  dsub: {type: float, groups: [subhalo], by_label: true, unit: velocity, doc: Velocity dispersion}
  vmax: {type: float, groups: [subhalo], by_label: true, unit: velocity, doc: Largest circular velocity}
  rmax: {type: float, groups: [subhalo], by_label: true, unit: comoving length, doc: Radius of vmax}
  rhms: {type: float, groups: [subhalo], by_label: true, unit: comoving length, doc: Half-mass radius}
  mbid: {type: id, groups: [subhalo], by_label: true, doc: ID of the most bound particle}
  grnr: {type: u4, groups: [subhalo], by_label: true, doc: "Its FoF group, over the set"}
  pid: {type: id, groups: [member], by_label: true, role: id, doc: "Particle IDs, group by group"}

lists:
  fof.members: {of: member.pid, first: fof.goff, length: fof.glen, wraps: true, doc: The particle IDs of each row}
  subhalo.members:
    {of: member.pid, first: subhalo.soff, length: subhalo.slen, wraps: true, doc: The particle IDs of each row}
