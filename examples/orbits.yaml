format: orbits
framing: fortran
records:
  header: {fields: {title: "char[16]", n: i4, nsteps: i4}}
  mass: f4[header.n]
  steps:
    repeat: header.nsteps
    records: {time: f8, pos: "f4[header.n, 3]"}
