format: ramses_hydro
title: RAMSES gas files (hydro_XXXXX.outYYYYY)
doc: >-
  The gas in each cell of one CPU's mesh, in code units. Where hydro_file_descriptor.txt lies beside it,
  `columns` has the variables by name. For the leaves of a whole output, open its folder.
source: hydro/output_hydro.f90 of RAMSES, and files that it wrote
framing: fortran
dialect:
  real: {values: [f8, f4], doc: The precision of reals.}

records:
  ncpu: {type: i4, default: 1, valid: 1 <= ncpu <= 1000000, doc: The number of files in the output}
  nvar: {type: i4, valid: nvar >= 1, doc: The variables in each cell}
  ndim: {type: i4, valid: 1 <= ndim <= 3, doc: The dimensions of the run}
  nlevelmax: {type: i4, doc: The levels that the run may use}
  nboundary: {type: i4, valid: nboundary >= 0, doc: Physical boundaries}
  gamma: {type: real, doc: The adiabatic index}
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
        repeat: 2**ndim * nvar
        if: n > 0
        doc: Row c * nvar + k is variable k in cell c of each oct

beside:
  descriptor:
    name: hydro_file_descriptor.txt
    rows: ["{number}, {name}, {type}", "variable #{number}: {name}"]
    optional: true
    doc: The variables' names

tables:
  columns:
    doc: Every cell of the file, refined ones and copies too, with the variables that the descriptor names
    if: len(descriptor.name) > 0
    for: {depth: nlevelmax, d: ncpu + nboundary, cell: 2**ndim, oct: "levels[depth].domains[d].n"}
    columns:
      level: depth + 1
      domain: d
      variables:
        each: {k: len(descriptor.name)}
        name: "{descriptor.name[k]}"
        value: levels[depth].domains[d].values[cell * nvar + k, oct]
        valid: len(descriptor.name) == nvar
