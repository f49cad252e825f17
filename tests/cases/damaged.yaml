# The expected values do not come from formatkit: see ../samples/README.md.
- name: built/b01
  file: ../samples/built/b01
  note: cut off inside VEL
  error: [VEL, trunc|cut|short|ends]
- name: built/b02
  file: ../samples/built/b02
  note: cut off inside a label
  error: [trunc|cut|short|ends]
- name: built/b03
  file: ../samples/built/b03
  note: POS has a wrong trailing marker
  error: [POS, marker]
- name: built/b04
  file: ../samples/built/b04
  note: the header claims two billion particles
  error: [POS]
- name: built/b05
  file: ../samples/built/b05
  note: the header claims one particle too few
  error: [POS]
- name: built/b06
  file: ../samples/built/b06
  note: a part is missing
  error: [b06\.1]
- name: built/b07
  file: ../samples/built/b07
  note: a part from another output
  error: [b07\.2, time]
- name: built/b08
  file: ../samples/built/b08
  note: an empty file
  error: [empty]
- name: built/b09
  file: ../samples/built/b09
  note: a Git LFS pointer
  error: [LFS]
- name: built/b10
  file: ../samples/built/b10
  note: a text table
  error: [text]
- name: built/b11
  file: ../samples/built/b11
  note: INFO says f8, and the record holds f4
  error: [VEL, INFO]
- name: built/b12
  file: ../samples/built/b12
  note: ends between two of the stars' records
  error: [stars]
- name: built/b13SNAP_u.dat
  file: ../samples/built/b13SNAP_u.dat
  note: np does not agree with the record's length
  error: [np]
- name: built/b14SNAP_f.dat
  file: ../samples/built/b14SNAP_f.dat
  note: the text twin
  error: [text|formatted]
- name: made/gadget4-half-precision/snapshot_000
  file: ../samples/made/gadget4-half-precision/snapshot_000
  note: GADGET-4's half-precision VEL record does not hold the velocities
  error: [VEL]
