format: orbits
title: Bodies on circular orbits
framing: fortran

records:
  header:
    fields:
      title: char[16]
      n: {type: i4, doc: The number of bodies}
      nsteps: {type: i4, doc: The number of steps}
  mass: {type: "f4[header.n]", unit: Msun}
  steps:
    repeat: header.nsteps
    records:
      time: {type: f8, unit: yr, role: time}
      pos: {type: "f4[header.n, 3]", unit: au, role: position}
