format: ramses_amr
title: RAMSES mesh files (amr_XXXXX.outYYYYY)
doc: >-
  One CPU's view of the mesh: for each level, the octs of each CPU's domain and then of each boundary. Only
  its own domain is complete; the others are copies of its neighbours' octs. To write one, give `numbl` too.
source: amr/output_amr.f90 of RAMSES, and files that it wrote
framing: fortran
dialect:
  real: {values: [f8, f4], doc: The precision of reals.}
  long: {values: [i4, i8], doc: The size of numbtot; i8 in a build with LONGINT.}

records:
  ncpu: {type: i4, default: 1, valid: 1 <= ncpu <= 1000000, doc: The number of files in the output}
  ndim: {type: i4, valid: 1 <= ndim <= 3, doc: The dimensions of the run}
  nx: {type: "i4[3]", default: 1, doc: Coarse cells along each axis; 3 where it has boundaries}
  nlevelmax: {type: i4, doc: The levels that the run may use}
  ngridmax: {type: i4, doc: The octs that a CPU has room for}
  nboundary: {type: i4, valid: nboundary >= 0, doc: Physical boundaries}
  ngrid_current: {type: i4, doc: Octs in use}
  boxlen: {type: real, role: box_size, unit: code units, doc: The side of the box}
  outputs:
    doc: Where the run is in its list of outputs
    fields: {noutput: i4, iout: i4, ifout: i4}
  tout: {type: "real[*]", doc: The times of the outputs}
  aout: {type: "real[*]", doc: Their scale factors}
  t: {type: real, role: time, unit: code units, doc: Time}
  dtold: {type: "real[nlevelmax]", default: 0, doc: Each level's last time step}
  dtnew: {type: "real[nlevelmax]", default: 0, doc: Each level's next time step}
  steps:
    doc: Fine and coarse steps so far
    fields: {nstep: i4, nstep_coarse: i4}
  conserved:
    doc: What the run checks its conservation against
    fields: {einit: real, mass_tot_0: real, rho_tot: real}
  cosmology:
    doc: The cosmology and the initial conditions
    fields: {omega_m: real, omega_l: real, omega_k: real, omega_b: real, h0: real, aexp_ini: real, boxlen_ini: real}
  expansion:
    doc: The scale factor, and the potential energy
    fields: {aexp: real, hexp: real, aexp_old: real, epot_tot_int: real, epot_tot_old: real}
  mass_sph: {type: real, unit: code units, doc: The gas mass at which a cell is refined}
  headl: {type: "i4[nlevelmax, ncpu]", default: 0, doc: The first oct of each level and domain}
  taill: {type: "i4[nlevelmax, ncpu]", default: 0, doc: The last oct of each}
  numbl: {type: "i4[nlevelmax, ncpu]", doc: The number of octs of each}
  numbtot: {type: "long[nlevelmax, 10]", default: 0, doc: Counts of octs over all CPUs}
  headb: {type: "i4[nlevelmax, nboundary]", if: nboundary > 0, default: 0, doc: The first oct of each boundary}
  tailb: {type: "i4[nlevelmax, nboundary]", if: nboundary > 0, default: 0, doc: The last oct of each}
  numbb: {type: "i4[nlevelmax, nboundary]", if: nboundary > 0, doc: The number of octs of each}
  memory:
    doc: The list of free octs
    fields: {headf: i4, tailf: i4, numbf: i4, used_mem: i4, used_mem_tot: i4}
  ordering: {type: "char[128]", default: hilbert, doc: How the box is divided among the CPUs}
  bound_key:
    type: f8[*]
    if: ordering != 'bisection'
    doc: The keys at which the domains meet. A build with QUADHILBERT has two words for each.
  bisection:
    if: ordering == 'bisection'
    doc: The tree that divides the box
    records:
      wall: real[*]
      next: i4[2, *]
      indx: i4[*]
      cpubox_min: real[ndim, ncpu]
      cpubox_max: real[ndim, ncpu]
  coarse:
    doc: The coarse grid
    records:
      son: {type: "i4[*]", doc: The oct that refines each cell}
      flag: {type: "i4[*]", doc: Marks for refinement}
      cpu_map: {type: "i4[*]", doc: The CPU that owns each cell}
  levels:
    repeat: nlevelmax
    index: level
    doc: From the coarsest on
    records:
      domains: {type: domain, repeat: ncpu + nboundary, index: d, doc: "The CPUs, then the boundaries"}

types:
  domain:
    doc: The octs of one level in one domain. An empty one has no records.
    records:
      n: {value: "numbl[level, d] if d < ncpu else numbb[level, d - ncpu]", doc: The number of octs}
      ind_grid: {type: "i4[n]", if: n > 0, default: 0, doc: Each oct's place in the CPU's memory}
      next: {type: "i4[n]", if: n > 0, default: 0, doc: The next oct of the list}
      prev: {type: "i4[n]", if: n > 0, default: 0, doc: The oct before}
      center: {type: "real[n]", repeat: ndim, if: n > 0, unit: coarse cells, doc: "The centres, a row for each axis"}
      father: {type: "i4[n]", if: n > 0, default: 0, doc: The cell that it refines}
      nbor: {type: "i4[n]", repeat: 2 * ndim, if: n > 0, default: 0, doc: That cell's neighbours}
      son: {type: "i4[n]", repeat: 2**ndim, if: n > 0, doc: "The oct that refines each cell, or 0 for a leaf"}
      cpu_map: {type: "i4[n]", repeat: 2**ndim, if: n > 0, default: 0, doc: The CPU that owns each cell}
      flag: {type: "i4[n]", repeat: 2**ndim, if: n > 0, default: 0, doc: Marks for refinement}
