format: gadget4_legacy
title: GADGET-4 snapshots with GADGET-2's header (GADGET2_HEADER), formats 1 and 2
doc: >-
  The blocks of gadget4, in its order, under a header of 256 bytes. The 64-bit totals at the header's end
  tell it from GADGET-2's. A file that has only blocks which gadget2 reads rightly is detected as gadget2.
source: src/io/snap_io.h of GADGET-4; files that it wrote with GADGET2_HEADER
extends: gadget4
drop: [types.header]
units:
  cosmological: abs(header.time * (1 + header.redshift) - 1) < 1e-4 and (header.redshift != 0 or header.omega0 > 0)

blocks:
  pos: {double_flag: header.flag_doubleprecision}
  sfr: {optional: false, if: header.flag_sfr}
  ne: {optional: false, if: header.flag_cooling}

types:
  header:
    doc: The first record of each file
    valid: record_size == 256 and all(nall_64 % 2**32 == nall) and (any(nall) or not any(npart))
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
      hubble: {type: f8, doc: "100 km/s/Mpc in the run's units, where GADGET-2 has two flags"}
      nall_high_word: {type: "u4[6]", fill: group_totals >> 32, doc: The high 32 bits of nall}
      flag_entropy_instead_u: {type: i4, doc: "In initial conditions, U holds the entropic function"}
      flag_doubleprecision: {type: i4, doc: "Claims that reals are f8. A reader goes by the lengths, and the writer by the data."}
      flag_ic_info: {type: i4, doc: "The kind of initial conditions: 1 Zeldovich, 2 special 2LPT"}
      lpt_scalingfactor: {type: f4, doc: The scaling of second-order initial conditions}
      nall_64: {type: "i8[6]", fill: group_totals, doc: Particles of each type in the set}
      total: {value: nall_64, doc: "The same as nall_64, under the name that gadget2 has for it"}
