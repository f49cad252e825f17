format: lhalotree
title: LHaloTree merger trees (trees_NNN.M), as of the Millennium runs
doc: >-
  The number of haloes in each tree, and then the haloes, tree by tree. A pointer is a row of the halo's
  own tree, counted from 0, or -1 for none. The file says neither its cosmology nor its snapshots' times;
  the units are Millennium's, which converters keep.
source: The struct of SAGE and of ytree's reader; files written by ConvertCTrees
framing: none
units: {cosmological: true}
parts: {name: "{base}.{index}"}

fields:
  header:
    doc: The start of each file
    fields:
      ntrees: {type: i4, doc: Trees in this file}
      nhalos: {type: i4, doc: Haloes in this file}
  tree_nhalos:
    type: i4[header.ntrees]
    # Nothing else marks the format. The cheap conditions come first, so that other files are not read far.
    valid: >-
      header.ntrees <= min(header.nhalos, 2**28)
      and (header.ntrees == 0 or 0 < tree_nhalos[header.ntrees - 1] <= header.nhalos)
      and sum(tree_nhalos) == header.nhalos
    doc: The haloes in each tree
  largest_tree:
    value: max(tree_nhalos)
    if: header.ntrees > 0
    valid: all(tree_nhalos > 0)
    doc: The haloes in the largest tree of this file
  haloes: {type: "halo[header.nhalos]", doc: "The subhaloes of all snapshots, tree by tree"}

lists:
  trees: {of: haloes, length: tree_nhalos, per_part: true, doc: "The haloes of each tree, as a structured array"}

types:
  halo:
    doc: A subhalo at one snapshot
    fields:
      descendant: {type: i4, doc: Pointer to what it becomes}
      first_progenitor: {type: i4, doc: Pointer to its main progenitor}
      next_progenitor: {type: i4, doc: Pointer to the next progenitor of its descendant}
      first_halo_in_fof_group: {type: i4, doc: Pointer to the main subhalo of its FoF group}
      next_halo_in_fof_group: {type: i4, doc: Pointer to the next subhalo of its FoF group}
      length: {type: i4, doc: Its particles}
      m_mean200: {type: f4, unit: 1e10 Msun/h, doc: Mass within 200 mean densities}
      mvir:
        type: f4
        role: mass
        unit: 1e10 Msun/h
        doc: "Virial mass. In the Millennium runs it is that within 200 critical densities, and 0 for satellites."
      m_tophat: {type: f4, unit: 1e10 Msun/h, doc: Mass within the top-hat overdensity; converters may put another here}
      pos: {type: "f4[3]", role: position, unit: comoving Mpc/h, doc: Position}
      vel: {type: "f4[3]", role: velocity, unit: km/s, doc: Peculiar velocity}
      vel_disp: {type: f4, unit: km/s, doc: Velocity dispersion}
      vmax: {type: f4, unit: km/s, doc: Largest circular velocity}
      spin: {type: "f4[3]", unit: (Mpc/h) * km/s, doc: Specific angular momentum}
      most_bound_id: {type: i8, role: id, doc: "The ID of its most bound particle, or a converter's halo ID"}
      snap_num: {type: i4, doc: Its snapshot}
      file_nr: {type: i4, doc: The part of the subhalo catalogue that holds it}
      subhalo_index: {type: i4, doc: Its row in that catalogue}
      sub_half_mass: {type: f4, doc: Half-mass radius; -1 from converters that have none}
