- name: with families and one more column
  file: ../samples/fortran/part_00001.out00001
  note: Particle i has 100 k + i in the k-th record of reals.
  format: ramses_particles
  expect:
    npart: 5
    seed: [1, 2, 3, 4]
    nstar_tot: 7
    mstar_tot: 1.5
    position: {dtype: f8, shape: [3, 5], first: 101}
    velocity[2]: [601, 602, 603, 604, 605]
    mass: [701, 702, 703, 704, 705]
    identity: {dtype: i4, shape: [5], first: 1}
    family: [-1, 0, 1, 2, 3]
    extra: [[-1, -2, -3, -4, -5]]
  parsed: [position, family]
- name: two dimensions, long integers, no families
  file: ../samples/fortran/part_00002.out00001
  format: ramses_particles
  expect:
    position: [[101, 102, 103, 104], [201, 202, 203, 204]]
    mass: [501, 502, 503, 504]
    identity: [8589934593, 8589934594, 8589934595, 8589934596]
    extra: {shape: [0, 4]}
  absent: [family, tag]
