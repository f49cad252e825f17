format: gadget3
title: GADGET-3 and OpenGadget3 snapshots
doc: >-
  GADGET-2's layout with a longer header, more blocks, and an INFO block that says what each block
  holds. INFO outranks this schema, and may list labels that it lacks.
source: GadgetIO.jl's default_info_lines.jl; snapshots written by OpenGadget3
extends: gadget2

dialect:
  id: {values: [u4, u8], stock: u4}
labels: {default: true}
index:
  name: info
  label: INFO
  type: info_entry
  columns: {label: label, type: type, width: ndim, groups: is_present}
  type_names: {FLOAT: f4, DOUBLE: f8, LONG: u4, LLONG: u8, FLOAT16: f2}
  vector_suffix: N
  doc: The entries of the first file's INFO block
rival:  # As in gadget2
  at: 208
  type: i8
  equals: header.nall
  blocks: [ne, sfr, age, z, pot, endt, tstp]
  advice: GADGET-4 wrote it, built with GADGET2_HEADER. Open it with format="gadget4_legacy".

blocks:
  pos: {double_flag: header.flag_doubleprecision}
  nhp: {type: float, groups: [gas], by_label: true, doc: Ionised hydrogen fraction}
  nhe: {type: float, groups: [gas], by_label: true, doc: Neutral helium fraction}
  nhep: {type: float, groups: [gas], by_label: true, doc: Singly ionised helium fraction}
  nheq: {type: float, groups: [gas], by_label: true, doc: Doubly ionised helium fraction}
  temp: {type: float, groups: [gas], by_label: true, role: temperature, unit: K, doc: Temperature}
  divb: {type: float, groups: [gas], by_label: true, doc: Divergence of the magnetic field}
  abvc: {type: float, groups: [gas], by_label: true, doc: Artificial viscosity parameter}
  vrms: {type: float, groups: [gas], by_label: true, doc: Velocity dispersion within the kernel}
  mach: {type: float, groups: [gas], by_label: true, doc: Mach number}
  cldx: {type: float, groups: [gas], by_label: true, doc: Cold fraction of star-forming gas}
  hott: {type: float, groups: [gas], by_label: true, doc: Temperature of the hot phase}
  bfld: {type: "float[3]", groups: [gas], by_label: true, doc: Magnetic field}
  bfsm: {type: "float[3]", groups: [gas], by_label: true, doc: Smoothed magnetic field}
  dbdt: {type: "float[3]", groups: [gas], by_label: true, doc: Rate of change of the magnetic field}
  rotb: {type: "float[3]", groups: [gas], by_label: true, doc: Curl of the magnetic field}
  vblk: {type: "float[3]", groups: [gas], by_label: true, doc: Mean velocity within the kernel}
  zs: {label: Zs, type: "float[*]", groups: [gas, stars], by_label: true, doc: Mass of each element}
  im: {label: iM, type: float, groups: [stars], by_label: true, doc: Initial mass}
  hsms: {type: float, groups: [stars], by_label: true, doc: Smoothing length of a star}
  acrs: {type: float, groups: [stars], by_label: true, doc: Radius over which a star spreads its metals}
  bhma: {type: float, groups: [bndry], by_label: true, doc: Black hole mass}
  bhmd: {type: float, groups: [bndry], by_label: true, doc: Black hole accretion rate}
  acrb: {type: float, groups: [bndry], by_label: true, doc: Black hole accretion radius}
  bhpc: {type: u4, groups: [bndry], by_label: true, doc: Number of black holes that merged into this one}

types:
  header:
    fields:
      flag_doubleprecision: {type: i4, doc: "Claims that reals are f8. A reader goes by the lengths, and the writer by the data."}
      flag_ic_info:
        type: i4
        doc: "The kind of initial conditions: 1 Zeldovich, 2 special 2LPT, 3 and 4 evolved from those, 5 2LPT"
      lpt_scalingfactor: {type: f4, doc: The scaling of second-order initial conditions}
  info_entry:
    doc: What INFO says of one block
    fields:
      label: {type: "char[4]", doc: The block's label}
      type: {type: "char[8]", doc: The name of its type}
      ndim: {type: i4, doc: The values in one row}
      is_present: {type: "i4[6]", doc: 1 for each particle type that has it}
