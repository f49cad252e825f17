# The expected values do not come from formatkit: see ../samples/README.md.
- name: made/snap/version1/oldSNAP_u.dat
  file: ../samples/made/snap/version1/oldSNAP_u.dat
  format: nemo_snap_v1
  expect:
    frames[0].comment: a single Plummer sphere
    frames[0].np: 40
    frames[0].time: 2.5
    frames[0].nframe: 4
    frames[0].soften: 0.5
    frames[0].e: 6.0
    frames[0].x:
      dtype: f4
      shape: [40, 3]
      first: 11.0
      sha256: 75be68d25dcd845b
    frames[0].v:
      dtype: f4
      shape: [40, 3]
      first: -11.0
      sha256: 86aa07bb2c6fe8e0
  parsed: ['frames[0].x']
