# Loops whose counts come from earlier records, as in an adaptive mesh.
format: nested_loops
framing: fortran
records:
  header:
    fields:
      nlevels: i4
      ncpu: i4
      ndim: {type: i4, valid: 1 <= ndim <= 3}
  ngrids: i4[header.nlevels, header.ncpu]
  levels:
    repeat: header.nlevels
    index: level
    records:
      cpus:
        repeat: header.ncpu
        index: cpu
        records:
          count: {value: "ngrids[level, cpu]"}
          centers:
            type: f8[ngrids[level, cpu]]
            repeat: header.ndim
            if: count > 0
          sons:
            type: i4[count]
            repeat: 2**header.ndim
            if: count > 0
