format: nemo_snap_v1
title: Aguilar's SNAP format, version 1 (inferred)
doc: >-
  This layout is inferred, and has been checked against no real file. The manual page lists the
  variables of version 1, but repeats the write statement of version 2. They are taken here in the order
  declared, as one record for each frame, and their meanings are taken from their names.
source: NEMO's snap(5) manual page
framing: fortran
dialect:
  real: {values: [f4, f8], doc: The precision of reals.}

records:
  frames: {type: frame, repeat: to_end, doc: The frames in the order they were written}
valid: len(frames) > 0

types:
  frame:
    doc: The system at one time
    fields:
      comment: {type: "char[72]", doc: A line that describes the run}
      np: {type: i4, doc: The number of particles}
      time: {type: real, role: time, doc: The frame's time}
      nframe: {type: i4, doc: The frame's number}
      soften: {type: real, doc: Softening}
      m1: {type: real, doc: Mass of the first particle}
      m2: {type: real, doc: Mass of the second particle}
      mi: {type: real, doc: Mass of each other particle}
      e12: {type: real, doc: Softening between the first two particles}
      e1i: {type: real, doc: Softening between the first particle and the others}
      eij: {type: real, doc: Softening among the others}
      vrms: {type: real, doc: Root-mean-square velocity}
      tcross: {type: real, doc: Crossing time}
      u: {type: real, doc: Potential energy}
      k: {type: real, doc: Kinetic energy}
      e: {type: real, doc: Total energy}
      x: {type: "real[np, 3]", role: position, unit: model units, doc: Position}
      v: {type: "real[np, 3]", role: velocity, unit: model units, doc: Velocity}
