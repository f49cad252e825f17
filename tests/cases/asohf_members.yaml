# The expected values do not come from formatkit: see ../samples/README.md.
- name: made/asohf/halo-finder-run/output_files/particles00000
  file: ../samples/made/asohf/halo-finder-run/output_files/particles00000
  format: asohf_members
  expect:
    nhaloes: 3
    haloes.id:
      dtype: i4
      shape: [3]
      first: 1
      sha256: 4636993d3e1da4e9
    haloes.first:
      dtype: i4
      shape: [3]
      first: 1
      sha256: f0de3a31289081b6
    haloes.last:
      dtype: i4
      shape: [3]
      first: 901
      sha256: 3ceb253bef649ec0
    ids:
      dtype: i4
      shape: [1902]
      first: 460
      sha256: 4df29bdfbcf5ca43
    members[0]:
      dtype: i4
      shape: [901]
      first: 460
      sha256: 1703e6796d832b1e
    members[1]:
      dtype: i4
      shape: [600]
      first: 991
      sha256: 8d09b6eba688f825
    members[2]:
      dtype: i4
      shape: [401]
      first: 1757
      sha256: 045d5d151c0ee0ef
  parsed: [ids]
- name: made/asohf/halo-finder-run/output_files/stellar_particles00000
  file: ../samples/made/asohf/halo-finder-run/output_files/stellar_particles00000
  format: asohf_members
  expect:
    nhaloes: 2
    haloes.id:
      dtype: i4
      shape: [2]
      first: 1
      sha256: 34fb5c825de7ca4a
    haloes.first:
      dtype: i4
      shape: [2]
      first: 1
      sha256: 2ce306812d29c212
    haloes.last:
      dtype: i4
      shape: [2]
      first: 45
      sha256: 0b6f11003d238f0f
    ids:
      dtype: i4
      shape: [95]
      first: 7978
      sha256: cd13f0097cc19331
    members[0]:
      dtype: i4
      shape: [45]
      first: 7978
      sha256: c1cf3f73decbea56
    members[1]:
      dtype: i4
      shape: [50]
      first: 8334
      sha256: 586d146d73fbc523
  parsed: [ids]
