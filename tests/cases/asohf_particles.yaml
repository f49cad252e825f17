# The expected values do not come from formatkit: see ../samples/README.md.
- name: made/asohf/big-endian/particles00007
  file: ../samples/made/asohf/big-endian/particles00007
  format: asohf_particles
  expect:
    redshift: 0.25
    dm.n: 50
    dm.x:
      dtype: f4
      shape: [50]
      first: 1000.25
      sha256: 50cb3f6c4b2b4b89
    dm.y:
      dtype: f4
      shape: [50]
      first: 2000.25
      sha256: a2b32f605411d332
    dm.z:
      dtype: f4
      shape: [50]
      first: 3000.25
      sha256: f84abcdeafa34e0e
    dm.vx:
      dtype: f4
      shape: [50]
      first: 4000.25
      sha256: 91a28d01b92664d7
    dm.vy:
      dtype: f4
      shape: [50]
      first: 5000.25
      sha256: 25a51b3773e781ec
    dm.vz:
      dtype: f4
      shape: [50]
      first: 6000.25
      sha256: ab1fe40b6d1f7837
    dm.mass:
      dtype: f4
      shape: [50]
      first: 1.0
      sha256: 930bdac33c116d20
    dm.id:
      dtype: i4
      shape: [50]
      first: 1
      sha256: 8d109f41a456a3b4
    stars.n: 20
    stars.x:
      dtype: f4
      shape: [20]
      first: 1012.75
      sha256: 72954cab05a88de1
    stars.y:
      dtype: f4
      shape: [20]
      first: 2012.75
      sha256: 6f2e13c850576d8c
    stars.z:
      dtype: f4
      shape: [20]
      first: 3012.75
      sha256: 0ca106189e3287e2
    stars.vx:
      dtype: f4
      shape: [20]
      first: 4012.75
      sha256: 6fcf733346fc83d1
    stars.vy:
      dtype: f4
      shape: [20]
      first: 5012.75
      sha256: 9cf4d2c50ddd1f89
    stars.vz:
      dtype: f4
      shape: [20]
      first: 6012.75
      sha256: fbee15ed67ddf5f1
    stars.mass:
      dtype: f4
      shape: [20]
      first: 0.125
      sha256: 57a87c082972d5b9
    stars.id:
      dtype: i4
      shape: [20]
      first: 51
      sha256: 694d554f5b6e6ada
  parsed: [redshift, dm.x, dm.id]
- name: made/asohf/dm-only/particles00007
  file: ../samples/made/asohf/dm-only/particles00007
  format: asohf_particles
  expect:
    redshift: 0.25
    dm.n: 50
    dm.x:
      dtype: f4
      shape: [50]
      first: 1000.25
      sha256: 50cb3f6c4b2b4b89
    dm.y:
      dtype: f4
      shape: [50]
      first: 2000.25
      sha256: a2b32f605411d332
    dm.z:
      dtype: f4
      shape: [50]
      first: 3000.25
      sha256: f84abcdeafa34e0e
    dm.vx:
      dtype: f4
      shape: [50]
      first: 4000.25
      sha256: 91a28d01b92664d7
    dm.vy:
      dtype: f4
      shape: [50]
      first: 5000.25
      sha256: 25a51b3773e781ec
    dm.vz:
      dtype: f4
      shape: [50]
      first: 6000.25
      sha256: ab1fe40b6d1f7837
    dm.mass:
      dtype: f4
      shape: [50]
      first: 1.0
      sha256: 930bdac33c116d20
    dm.id:
      dtype: i4
      shape: [50]
      first: 1
      sha256: 8d109f41a456a3b4
  parsed: [redshift, dm.x, dm.id]
  absent: [stars.x]
- name: made/asohf/integer8/particles00007
  file: ../samples/made/asohf/integer8/particles00007
  format: asohf_particles
  expect:
    redshift: 0.25
    dm.n: 50
    dm.x:
      dtype: f4
      shape: [50]
      first: 1000.25
      sha256: 50cb3f6c4b2b4b89
    dm.y:
      dtype: f4
      shape: [50]
      first: 2000.25
      sha256: a2b32f605411d332
    dm.z:
      dtype: f4
      shape: [50]
      first: 3000.25
      sha256: f84abcdeafa34e0e
    dm.vx:
      dtype: f4
      shape: [50]
      first: 4000.25
      sha256: 91a28d01b92664d7
    dm.vy:
      dtype: f4
      shape: [50]
      first: 5000.25
      sha256: 25a51b3773e781ec
    dm.vz:
      dtype: f4
      shape: [50]
      first: 6000.25
      sha256: ab1fe40b6d1f7837
    dm.mass:
      dtype: f4
      shape: [50]
      first: 1.0
      sha256: 930bdac33c116d20
    dm.id:
      dtype: i8
      shape: [50]
      first: 1
      sha256: fbb71278e968bb34
    stars.n: 20
    stars.x:
      dtype: f4
      shape: [20]
      first: 1012.75
      sha256: 72954cab05a88de1
    stars.y:
      dtype: f4
      shape: [20]
      first: 2012.75
      sha256: 6f2e13c850576d8c
    stars.z:
      dtype: f4
      shape: [20]
      first: 3012.75
      sha256: 0ca106189e3287e2
    stars.vx:
      dtype: f4
      shape: [20]
      first: 4012.75
      sha256: 6fcf733346fc83d1
    stars.vy:
      dtype: f4
      shape: [20]
      first: 5012.75
      sha256: 9cf4d2c50ddd1f89
    stars.vz:
      dtype: f4
      shape: [20]
      first: 6012.75
      sha256: fbee15ed67ddf5f1
    stars.mass:
      dtype: f4
      shape: [20]
      first: 0.125
      sha256: 57a87c082972d5b9
    stars.id:
      dtype: i8
      shape: [20]
      first: 51
      sha256: 600cd8013a704ee9
  parsed: [redshift, dm.x, dm.id]
- name: made/asohf/marker8/particles00007
  file: ../samples/made/asohf/marker8/particles00007
  format: asohf_particles
  expect:
    redshift: 0.25
    dm.n: 50
    dm.x:
      dtype: f4
      shape: [50]
      first: 1000.25
      sha256: 50cb3f6c4b2b4b89
    dm.y:
      dtype: f4
      shape: [50]
      first: 2000.25
      sha256: a2b32f605411d332
    dm.z:
      dtype: f4
      shape: [50]
      first: 3000.25
      sha256: f84abcdeafa34e0e
    dm.vx:
      dtype: f4
      shape: [50]
      first: 4000.25
      sha256: 91a28d01b92664d7
    dm.vy:
      dtype: f4
      shape: [50]
      first: 5000.25
      sha256: 25a51b3773e781ec
    dm.vz:
      dtype: f4
      shape: [50]
      first: 6000.25
      sha256: ab1fe40b6d1f7837
    dm.mass:
      dtype: f4
      shape: [50]
      first: 1.0
      sha256: 930bdac33c116d20
    dm.id:
      dtype: i4
      shape: [50]
      first: 1
      sha256: 8d109f41a456a3b4
    stars.n: 20
    stars.x:
      dtype: f4
      shape: [20]
      first: 1012.75
      sha256: 72954cab05a88de1
    stars.y:
      dtype: f4
      shape: [20]
      first: 2012.75
      sha256: 6f2e13c850576d8c
    stars.z:
      dtype: f4
      shape: [20]
      first: 3012.75
      sha256: 0ca106189e3287e2
    stars.vx:
      dtype: f4
      shape: [20]
      first: 4012.75
      sha256: 6fcf733346fc83d1
    stars.vy:
      dtype: f4
      shape: [20]
      first: 5012.75
      sha256: 9cf4d2c50ddd1f89
    stars.vz:
      dtype: f4
      shape: [20]
      first: 6012.75
      sha256: fbee15ed67ddf5f1
    stars.mass:
      dtype: f4
      shape: [20]
      first: 0.125
      sha256: 57a87c082972d5b9
    stars.id:
      dtype: i4
      shape: [20]
      first: 51
      sha256: 694d554f5b6e6ada
  parsed: [redshift, dm.x, dm.id]
- name: made/asohf/real8/particles00007
  file: ../samples/made/asohf/real8/particles00007
  format: asohf_particles
  expect:
    redshift: 0.25
    dm.n: 50
    dm.x:
      dtype: f8
      shape: [50]
      first: 1000.25
      sha256: 161211e336ce7b4a
    dm.y:
      dtype: f8
      shape: [50]
      first: 2000.25
      sha256: eae84b3961047202
    dm.z:
      dtype: f8
      shape: [50]
      first: 3000.25
      sha256: 5295db1cd0333b1f
    dm.vx:
      dtype: f8
      shape: [50]
      first: 4000.25
      sha256: fd6f8fc1a1e27415
    dm.vy:
      dtype: f8
      shape: [50]
      first: 5000.25
      sha256: d3b0051f268f6dca
    dm.vz:
      dtype: f8
      shape: [50]
      first: 6000.25
      sha256: ce0a0edff6af84b8
    dm.mass:
      dtype: f8
      shape: [50]
      first: 1.0
      sha256: 5fff820b7f33abfd
    dm.id:
      dtype: i4
      shape: [50]
      first: 1
      sha256: 8d109f41a456a3b4
    stars.n: 20
    stars.x:
      dtype: f8
      shape: [20]
      first: 1012.75
      sha256: 64a9a6de43ee54b7
    stars.y:
      dtype: f8
      shape: [20]
      first: 2012.75
      sha256: 6af04c925f4386b5
    stars.z:
      dtype: f8
      shape: [20]
      first: 3012.75
      sha256: e9bb7648c3118a0b
    stars.vx:
      dtype: f8
      shape: [20]
      first: 4012.75
      sha256: 6838fd873b3052a5
    stars.vy:
      dtype: f8
      shape: [20]
      first: 5012.75
      sha256: 518a82673abf3f09
    stars.vz:
      dtype: f8
      shape: [20]
      first: 6012.75
      sha256: ac5f4f034ea0a79c
    stars.mass:
      dtype: f8
      shape: [20]
      first: 0.125
      sha256: a322e93c6c0542a4
    stars.id:
      dtype: i4
      shape: [20]
      first: 51
      sha256: 694d554f5b6e6ada
  parsed: [redshift, dm.x, dm.id]
- name: made/asohf/stars/particles00007
  file: ../samples/made/asohf/stars/particles00007
  format: asohf_particles
  expect:
    redshift: 0.25
    dm.n: 50
    dm.x:
      dtype: f4
      shape: [50]
      first: 1000.25
      sha256: 50cb3f6c4b2b4b89
    dm.y:
      dtype: f4
      shape: [50]
      first: 2000.25
      sha256: a2b32f605411d332
    dm.z:
      dtype: f4
      shape: [50]
      first: 3000.25
      sha256: f84abcdeafa34e0e
    dm.vx:
      dtype: f4
      shape: [50]
      first: 4000.25
      sha256: 91a28d01b92664d7
    dm.vy:
      dtype: f4
      shape: [50]
      first: 5000.25
      sha256: 25a51b3773e781ec
    dm.vz:
      dtype: f4
      shape: [50]
      first: 6000.25
      sha256: ab1fe40b6d1f7837
    dm.mass:
      dtype: f4
      shape: [50]
      first: 1.0
      sha256: 930bdac33c116d20
    dm.id:
      dtype: i4
      shape: [50]
      first: 1
      sha256: 8d109f41a456a3b4
    stars.n: 20
    stars.x:
      dtype: f4
      shape: [20]
      first: 1012.75
      sha256: 72954cab05a88de1
    stars.y:
      dtype: f4
      shape: [20]
      first: 2012.75
      sha256: 6f2e13c850576d8c
    stars.z:
      dtype: f4
      shape: [20]
      first: 3012.75
      sha256: 0ca106189e3287e2
    stars.vx:
      dtype: f4
      shape: [20]
      first: 4012.75
      sha256: 6fcf733346fc83d1
    stars.vy:
      dtype: f4
      shape: [20]
      first: 5012.75
      sha256: 9cf4d2c50ddd1f89
    stars.vz:
      dtype: f4
      shape: [20]
      first: 6012.75
      sha256: fbee15ed67ddf5f1
    stars.mass:
      dtype: f4
      shape: [20]
      first: 0.125
      sha256: 57a87c082972d5b9
    stars.id:
      dtype: i4
      shape: [20]
      first: 51
      sha256: 694d554f5b6e6ada
  parsed: [redshift, dm.x, dm.id]
- name: made/asohf/subrecords/particles00007
  file: ../samples/made/asohf/subrecords/particles00007
  format: asohf_particles
  expect:
    redshift: 0.25
    dm.n: 50
    dm.x:
      dtype: f4
      shape: [50]
      first: 1000.25
      sha256: 50cb3f6c4b2b4b89
    dm.y:
      dtype: f4
      shape: [50]
      first: 2000.25
      sha256: a2b32f605411d332
    dm.z:
      dtype: f4
      shape: [50]
      first: 3000.25
      sha256: f84abcdeafa34e0e
    dm.vx:
      dtype: f4
      shape: [50]
      first: 4000.25
      sha256: 91a28d01b92664d7
    dm.vy:
      dtype: f4
      shape: [50]
      first: 5000.25
      sha256: 25a51b3773e781ec
    dm.vz:
      dtype: f4
      shape: [50]
      first: 6000.25
      sha256: ab1fe40b6d1f7837
    dm.mass:
      dtype: f4
      shape: [50]
      first: 1.0
      sha256: 930bdac33c116d20
    dm.id:
      dtype: i4
      shape: [50]
      first: 1
      sha256: 8d109f41a456a3b4
    stars.n: 20
    stars.x:
      dtype: f4
      shape: [20]
      first: 1012.75
      sha256: 72954cab05a88de1
    stars.y:
      dtype: f4
      shape: [20]
      first: 2012.75
      sha256: 6f2e13c850576d8c
    stars.z:
      dtype: f4
      shape: [20]
      first: 3012.75
      sha256: 0ca106189e3287e2
    stars.vx:
      dtype: f4
      shape: [20]
      first: 4012.75
      sha256: 6fcf733346fc83d1
    stars.vy:
      dtype: f4
      shape: [20]
      first: 5012.75
      sha256: 9cf4d2c50ddd1f89
    stars.vz:
      dtype: f4
      shape: [20]
      first: 6012.75
      sha256: fbee15ed67ddf5f1
    stars.mass:
      dtype: f4
      shape: [20]
      first: 0.125
      sha256: 57a87c082972d5b9
    stars.id:
      dtype: i4
      shape: [20]
      first: 51
      sha256: 694d554f5b6e6ada
  parsed: [redshift, dm.x, dm.id]
- name: made/asohf/zero-stars/particles00007
  file: ../samples/made/asohf/zero-stars/particles00007
  format: asohf_particles
  expect:
    redshift: 0.25
    dm.n: 50
    dm.x:
      dtype: f4
      shape: [50]
      first: 1000.25
      sha256: 50cb3f6c4b2b4b89
    dm.y:
      dtype: f4
      shape: [50]
      first: 2000.25
      sha256: a2b32f605411d332
    dm.z:
      dtype: f4
      shape: [50]
      first: 3000.25
      sha256: f84abcdeafa34e0e
    dm.vx:
      dtype: f4
      shape: [50]
      first: 4000.25
      sha256: 91a28d01b92664d7
    dm.vy:
      dtype: f4
      shape: [50]
      first: 5000.25
      sha256: 25a51b3773e781ec
    dm.vz:
      dtype: f4
      shape: [50]
      first: 6000.25
      sha256: ab1fe40b6d1f7837
    dm.mass:
      dtype: f4
      shape: [50]
      first: 1.0
      sha256: 930bdac33c116d20
    dm.id:
      dtype: i4
      shape: [50]
      first: 1
      sha256: 8d109f41a456a3b4
    stars.n: 0
    stars.x:
      dtype: f4
      shape: [0]
      first: null
      sha256: e3b0c44298fc1c14
    stars.y:
      dtype: f4
      shape: [0]
      first: null
      sha256: e3b0c44298fc1c14
    stars.z:
      dtype: f4
      shape: [0]
      first: null
      sha256: e3b0c44298fc1c14
    stars.vx:
      dtype: f4
      shape: [0]
      first: null
      sha256: e3b0c44298fc1c14
    stars.vy:
      dtype: f4
      shape: [0]
      first: null
      sha256: e3b0c44298fc1c14
    stars.vz:
      dtype: f4
      shape: [0]
      first: null
      sha256: e3b0c44298fc1c14
    stars.mass:
      dtype: f4
      shape: [0]
      first: null
      sha256: e3b0c44298fc1c14
    stars.id:
      dtype: i4
      shape: [0]
      first: null
      sha256: e3b0c44298fc1c14
  parsed: [redshift, dm.x, dm.id]
