format: ramses_gravity
title: RAMSES gravity files (grav_XXXXX.outYYYYY)
doc: >-
  The potential and then the acceleration in each cell of one CPU's mesh, in code units. With ndim + 2
  variables, the density of the Poisson equation comes first. Only the number of records tells ndim.
source: poisson/output_poisson.f90 of RAMSES, and files that it wrote
framing: fortran
dialect:
  real: {values: [f8, f4], doc: The precision of reals.}
  dimensions: {values: [3, 2, 1], doc: The dimensions of the run.}
  uncounted: {values: [0, 1], doc: "1 where the header leaves the potential out of nvar, as in 2015."}

records:
  ncpu: {type: i4, default: 1, valid: 1 <= ncpu <= 1000000, doc: The number of files in the output}
  nvar:
    type: i4
    valid: nvar == dimensions if uncounted else 1 <= nvar - dimensions <= 2
    doc: The variables in each cell, as the header has it
  nlevelmax: {type: i4, doc: The levels that the run may use}
  nboundary: {type: i4, valid: nboundary >= 0, doc: Physical boundaries}
  ndim: {value: dimensions, doc: The dimensions of the run}
  nstored: {value: nvar + uncounted, doc: The variables that each cell really has}
  levels:
    repeat: nlevelmax
    index: ilevel
    doc: From the coarsest on
    records:
      domains: {type: domain, repeat: ncpu + nboundary, doc: "The CPUs, then the boundaries"}

types:
  domain:
    doc: The octs of one level in one domain
    records:
      level: {type: i4, equals: ilevel + 1, doc: "The level, counted from 1"}
      n: {type: i4, doc: The number of octs}
      values:
        type: real[n]
        repeat: 2**ndim * nstored
        if: n > 0
        doc: Row c * nstored + k is variable k in cell c of each oct

tables:
  columns:
    doc: Every cell of the file, refined ones and copies too, with its variables by name
    for: {depth: nlevelmax, d: ncpu + nboundary, cell: 2**ndim, oct: "levels[depth].domains[d].n"}
    let:
      stored: levels[depth].domains[d].values
      last: cell * nstored + nstored - ndim - 1
    columns:
      level: depth + 1
      domain: d
      poisson_density: {value: "stored[cell * nstored, oct]", if: nstored == ndim + 2}
      potential: stored[last, oct]
      acceleration_x: stored[last + 1, oct]
      acceleration_y: {value: "stored[last + 2, oct]", if: ndim > 1}
      acceleration_z: {value: "stored[last + 3, oct]", if: ndim > 2}
