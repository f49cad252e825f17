format: dcd
title: DCD trajectories of molecular dynamics (CHARMM, NAMD, X-PLOR, LAMMPS)
doc: >-
  A header, then one frame of coordinates after another. The file's length says how many frames there are,
  since the header's count is often stale. With fixed atoms, the first frame has all atoms and the later ones
  only the free ones.
source: Files written by CHARMM, NAMD, X-PLOR and LAMMPS, compared with MDAnalysis
framing: fortran
dialect:
  style: {values: [charmm, xplor], doc: "X-PLOR's header has a version of 0, a double time step and no flags."}

records:
  header:
    doc: The kind of file, and 20 words about the run
    fields:
      magic:
        type: char[4]
        default: CORD
        valid: magic in ('CORD', 'VELD')
        doc: CORD for coordinates, VELD for velocities
      nset: {type: i4, fill: len(frames), doc: "The frames that the writer meant to write; often stale, or 0"}
      istart: {type: i4, doc: The step of the first frame}
      nsavc: {type: i4, default: 1, doc: The steps from one frame to the next}
      nstep: {type: i4, doc: The steps of the whole run}
      unused: {type: "i4[3]", doc: Words 4 to 6}
      ndegf: {type: i4, doc: The degrees of freedom}
      nfixed:
        type: i4
        fill: len(frames[0].x) - len(free_atoms) if len(free_atoms) > 0 and len(frames) > 0 else 0
        doc: The atoms that do not move
      delta:
        switch: style
        cases: {charmm: f4, xplor: f8}
        unit: AKMA (48.888 fs)
        doc: The time step
      has_cell:
        type: i4
        if: style == 'charmm'
        fill: 1 if len(frames[0].cell) > 0 else 0
        doc: Whether each frame has a unit cell
      has_w:
        type: i4
        fill: 1 if len(frames[0].w) > 0 else 0
        doc: Whether each frame has a fourth coordinate; not in X-PLOR's files
      has_charges:
        type: i4
        fill: 1 if len(frames[0].charges) > 0 else 0
        doc: Whether each frame has fluctuating charges; not in X-PLOR's files
      reserved: {type: "i4[6]", doc: Words 13 to 18}
      version:
        type: i4
        default: 24
        valid: (version == 0) == (style == 'xplor')
        doc: CHARMM's version, or 0 for X-PLOR
  title:
    doc: What the writer says of the file
    fields:
      count: {type: i4, fill: len(lines), doc: The lines that the writer counted}
      lines: {type: "char[80][*]", doc: Lines of text}
  natoms: {type: i4, fill: "len(frames[0].x)", valid: natoms >= 0, doc: All atoms}
  free_atoms:
    type: i4[natoms - header.nfixed]
    if: header.nfixed > 0
    doc: The atoms that move, counted from 1
  frames:
    repeat: to_end
    index: k
    doc: The system at one step
    records:
      cell:
        type: f8[6]
        if: style == 'charmm' and header.has_cell != 0
        doc: >-
          The unit cell. NAMD and LAMMPS give a, gamma, b, beta, alpha, c, with angles in degrees or as cosines;
          newer CHARMM gives the lower triangle of a symmetric matrix of cell vectors
      x: {type: "f4[natoms if k == 0 else natoms - header.nfixed]", role: position.x, unit: Angstrom}
      y: {type: "f4[natoms if k == 0 else natoms - header.nfixed]", role: position.y, unit: Angstrom}
      z: {type: "f4[natoms if k == 0 else natoms - header.nfixed]", role: position.z, unit: Angstrom}
      w:
        type: f4[natoms if k == 0 else natoms - header.nfixed]
        if: style == 'charmm' and header.has_w == 1
        unit: Angstrom
        doc: The fourth coordinate
      charges:
        type: f4[natoms if k == 0 else natoms - header.nfixed]
        if: style == 'charmm' and header.has_charges == 1
        doc: Fluctuating charges
