# The expected values do not come from formatkit: see ../samples/README.md.
- name: made/gadget4/plain/format1/snapshot_000
  file: ../samples/made/gadget4/plain/format1/snapshot_000
  format: gadget4
  expect:
    halo.pos:
      dtype: f4
      shape: [150, 3]
      first: 52.712066650390625
      sha256: 632726f51e604f51
    halo.id:
      dtype: u4
      shape: [150]
      first: 95
      sha256: b995f8ab05afb5b1
    halo.vel:
      dtype: f4
      shape: [150, 3]
      first: -1.5107771158218384
      sha256: 3b9de26564b70cad
    disk.pos:
      dtype: f4
      shape: [100, 3]
      first: 49.123046875
      sha256: 1bbe513db2aa5a0c
    disk.mass:
      dtype: f4
      shape: [100]
      first: 0.008246767334640026
      sha256: f1774050edced460
    disk.id:
      dtype: u4
      shape: [100]
      first: 247
      sha256: 6cb0fd334bf154ba
    disk.vel:
      dtype: f4
      shape: [100, 3]
      first: 0.49292922019958496
      sha256: 19a07e66c9fa2195
    stars.pos:
      dtype: f4
      shape: [20, 3]
      first: 51.16539764404297
      sha256: 505f30c727bd01fe
    stars.mass:
      dtype: f4
      shape: [20]
      first: 0.007882405072450638
      sha256: 8bba70c00ea7dcc8
    stars.id:
      dtype: u4
      shape: [20]
      first: 224
      sha256: 46e6681ec75b629c
    stars.vel:
      dtype: f4
      shape: [20, 3]
      first: -0.01001038309186697
      sha256: c12407e12691a4dd
    halo.mass:
      shape: [150]
      all: 0.04
    pos:
      dtype: f4
      shape: [270, 3]
      first: 52.712066650390625
      sha256: 73fc2e124a5f025f
    header.time: 0.002
    header.npart: [0, 150, 100, 0, 20, 0]
  parsed: [header.npart, pos]
  right_or_refused: {}
- name: made/gadget4/two-types-double/format2/snapshot_000
  file: ../samples/made/gadget4/two-types-double/format2/snapshot_000
  format: gadget4
  expect:
    halo.acce:
      dtype: f8
      shape: [120, 3]
      first: 0.0023134589909783337
      sha256: a500dec5ed6e6661
    halo.pos:
      dtype: f8
      shape: [120, 3]
      first: 49.16014559444338
      sha256: eb781c01f8e92049
    halo.mass:
      dtype: f8
      shape: [120]
      first: 0.007998090237379074
      sha256: 4563043ae8d5fe80
    halo.id:
      dtype: u8
      shape: [120]
      first: 21474836531
      sha256: c7a0dc381a1ac81f
    halo.pot:
      dtype: f8
      shape: [120]
      first: -0.06465297840686111
      sha256: 8382dca3354d6e09
    halo.vel:
      dtype: f8
      shape: [120, 3]
      first: -2.2979585214907488
      sha256: 32f3ffefd335b45f
    pos:
      dtype: f8
      shape: [120, 3]
      first: 49.16014559444338
      sha256: eb781c01f8e92049
    header.time: 0.002
    header.npart: [0, 120]
  parsed: [header.npart, pos]
  absent: [halo.u]
- name: made/gadget4/two-types-double/format1/snapshot_000
  file: ../samples/made/gadget4/two-types-double/format1/snapshot_000
  format: gadget4
  expect:
    halo.pos:
      dtype: f8
      shape: [120, 3]
      first: 49.16014559444338
      sha256: eb781c01f8e92049
    halo.mass:
      dtype: f8
      shape: [120]
      first: 0.007998090237379074
      sha256: 4563043ae8d5fe80
    halo.id:
      dtype: u8
      shape: [120]
      first: 21474836531
      sha256: c7a0dc381a1ac81f
    halo.vel:
      dtype: f8
      shape: [120, 3]
      first: -2.2979585214907488
      sha256: 32f3ffefd335b45f
    pos:
      dtype: f8
      shape: [120, 3]
      first: 49.16014559444338
      sha256: eb781c01f8e92049
    header.time: 0.002
    header.npart: [0, 120]
  parsed: [header.npart, pos]
  right_or_refused:
    halo.acce:
      dtype: f8
      shape: [120, 3]
      first: 0.0023134589909783337
      sha256: a500dec5ed6e6661
    halo.pot:
      dtype: f8
      shape: [120]
      first: -0.06465297840686111
      sha256: 8382dca3354d6e09
