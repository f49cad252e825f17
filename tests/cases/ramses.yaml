- name: made/ramses/tracers/output_00002 (cells)
  file: ../samples/made/ramses/tracers/output_00002
  note: 'Monte Carlo tracers: eight seed words, and a last column of integers'
  format: ramses
  round_trip: false
  expect:
    info.ncpu: 2
    info.boxlen: 1.0
    info.time: 0.0341172586640783
    info.unit_l: 3.0857e+21
    cells.pos: {shape: [764, 3], sum: [366.25, 397.75, 382.0]}
    cells.size: {shape: [764], sum: 77.5}
    cells.level: {shape: [764], sum: 2580.0}
    cells.density: {shape: [764], sum: 190.30574647792213}
    cells.velocity_x: {shape: [764], sum: 110.72248403534769}
    cells.pressure: {shape: [764], sum: 68.19587429068416}
    cells.velocity_z: {shape: [764], sum: 47.41492401762655}
  moments:
  - of: [cells.size, cells.size, cells.size]
    sum: 1.0
  - of: [cells.level, cells.pos]
    sum: [1224.75, 1355.25, 1290.0]
  - of: [cells.density, cells.pos]
    sum: [84.21486272648093, 103.6460299024035, 88.93924732940958]
  - of: [cells.density, cells.velocity_x, cells.size]
    sum: 3.059406207905705
  absent: [cells.potential]
- name: made/ramses/tracers/output_00002 (particles)
  file: ../samples/made/ramses/tracers/output_00002
  note: 'Monte Carlo tracers: eight seed words, and a last column of integers'
  format: ramses
  round_trip: false
  expect:
    particles.pos: {dtype: f8, shape: [234, 3], first: 0.1875, sha256: 27670a075d7d6b8e}
    particles.vel: {dtype: f8, shape: [234, 3], first: 0.0, sha256: 932e359c5f836018}
    particles.mass: {dtype: f8, shape: [234], first: 0.0005, sha256: ddeed9cb845561cd}
    particles.id: {dtype: i4, shape: [234], first: 1, sha256: 513ef9bafbe09c8c}
    particles.levelp: {dtype: i4, shape: [234], first: 2, sha256: b20a8c5e741e2124}
    particles.family: {dtype: i1, shape: [234], first: 0, sha256: 0479688f99e8cbc7}
    particles.partp: {dtype: i4, shape: [234], first: 28037, sha256: d1d5b0e0b94fb276}
  absent: [particles.potential, particles.birth_time, particles.metallicity]
- name: made/ramses/tracers/output_00002/amr_00002.out00002
  file: ../samples/made/ramses/tracers/output_00002/amr_00002.out00002
  note: 'Monte Carlo tracers: eight seed words, and a last column of integers'
  format: ramses_amr
  expect:
    ncpu: 2
    ndim: 3
    nx: [1, 1, 1]
    nlevelmax: 4
    nboundary: 0
    boxlen: 1.0
    t: 0.03411725866407831
    numbl: {dtype: i4, shape: [4, 2], first: 0, sha256: 4285102aef0ffb2e}
    ordering: hilbert
    levels[3].domains[1].center: {dtype: f8, shape: [3, 12], first: 0.5625, sha256: 622d266c7602b41e}
    levels[3].domains[1].son: {dtype: i4, shape: [8, 12], first: 0, sha256: a1a4f5721c1c4610}
- name: made/ramses/tracers/output_00002/hydro_00002.out00002
  file: ../samples/made/ramses/tracers/output_00002/hydro_00002.out00002
  note: 'Monte Carlo tracers: eight seed words, and a last column of integers'
  format: ramses_hydro
  expect:
    ncpu: 2
    nvar: 5
    ndim: 3
    nlevelmax: 4
    nboundary: 0
    gamma: 1.4
    levels[3].domains[1].values: {dtype: f8, shape: [40, 12], first: 0.7117215081766567, sha256: ba8e840beb4f8dd3}
- name: made/ramses/tracers/output_00002/part_00002.out00002
  file: ../samples/made/ramses/tracers/output_00002/part_00002.out00002
  note: 'Monte Carlo tracers: eight seed words, and a last column of integers'
  format: ramses_particles
  expect:
    npart: 104
    seed: [-1, -1, -1, -1, 2049, 2204, 1990, 1887]
    position: {dtype: f8, shape: [3, 104], first: 0.6875, sha256: fd13f9677665ef18}
    mass: {dtype: f8, shape: [104], first: 0.0005, sha256: 49bdedf60f48e5b5}
    identity: {dtype: i4, shape: [104], first: 131, sha256: b28292f796021a4b}
    family: {dtype: i1, shape: [104], first: 0, sha256: 39f37f8d1931b3bd}
    partp: {dtype: i4, shape: [104], first: 20059, sha256: e8205ad6a2950acf}
- name: made/ramses/bisection/output_00002 (cells)
  file: ../samples/made/ramses/bisection/output_00002
  note: bisection ordering; particles and gravity, and no gas
  format: ramses
  round_trip: false
  expect:
    info.ncpu: 3
    info.boxlen: 1.0
    info.time: 0.155832580140029
    info.unit_l: 3.0857e+21
    cells.pos: {shape: [834, 3], sum: [379.375, 437.125, 414.375]}
    cells.size: {shape: [834], sum: 81.25}
    cells.level: {shape: [834], sum: 2870.0}
    cells.potential: {shape: [834], sum: -7.186198734889543}
    cells.acceleration_z: {shape: [834], sum: -3.7617130013827547}
  moments:
  - of: [cells.size, cells.size, cells.size]
    sum: 1.0
  - of: [cells.level, cells.pos]
    sum: [1279.125, 1518.375, 1424.125]
  - of: [cells.potential, cells.pos]
    sum: [-2.624660691070614, -4.175674751014478, -3.2702707116645584]
  absent: [cells.density]
- name: made/ramses/bisection/output_00002 (particles)
  file: ../samples/made/ramses/bisection/output_00002
  note: bisection ordering; particles and gravity, and no gas
  format: ramses
  round_trip: false
  expect:
    particles.pos: {dtype: f8, shape: [120, 3], first: 0.1764231013659617, sha256: 400187f81dea9192}
    particles.vel: {dtype: f8, shape: [120, 3], first: -0.22978205595855208, sha256: 11e69b1f7295b79e}
    particles.mass: {dtype: f8, shape: [120], first: 7.015137430711007e-05, sha256: 4883f677cb1f23da}
    particles.id: {dtype: i4, shape: [120], first: 31, sha256: b6ce088dfd38faaf}
    particles.levelp: {dtype: i4, shape: [120], first: 4, sha256: 64faddb2bb3237fb}
    particles.family: {dtype: i1, shape: [120], first: 1, sha256: 8714e41752f7cfc4}
  absent: [particles.potential, particles.birth_time, particles.metallicity, particles.partp]
- name: made/ramses/bisection/output_00002/amr_00002.out00003
  file: ../samples/made/ramses/bisection/output_00002/amr_00002.out00003
  note: bisection ordering; particles and gravity, and no gas
  format: ramses_amr
  expect:
    ncpu: 3
    ndim: 3
    nx: [1, 1, 1]
    nlevelmax: 4
    nboundary: 0
    boxlen: 1.0
    t: 0.15583258014002918
    numbl: {dtype: i4, shape: [4, 3], first: 0, sha256: 56b96fef7cda68f2}
    ordering: bisection
    levels[3].domains[2].center: {dtype: f8, shape: [3, 16], first: 0.4375, sha256: 4a57d1e743f48696}
    levels[3].domains[2].son: {dtype: i4, shape: [8, 16], first: 0, sha256: 076a27c79e5ace2a}
- name: made/ramses/bisection/output_00002/grav_00002.out00003
  file: ../samples/made/ramses/bisection/output_00002/grav_00002.out00003
  note: bisection ordering; particles and gravity, and no gas
  format: ramses_gravity
  expect:
    ncpu: 3
    nvar: 4
    nlevelmax: 4
    nboundary: 0
    levels[3].domains[2].values: {dtype: f8, shape: [32, 16], first: -0.07354870387292668, sha256: 206a41db40e8c40f}
- name: made/ramses/bisection/output_00002/part_00002.out00003
  file: ../samples/made/ramses/bisection/output_00002/part_00002.out00003
  note: bisection ordering; particles and gravity, and no gas
  format: ramses_particles
  expect:
    npart: 72
    seed: [-1, -1, -1, -1]
    position: {dtype: f8, shape: [3, 72], first: 0.6106115165001246, sha256: 35a4596050e12df8}
    mass: {dtype: f8, shape: [72], first: 0.00011358275161987865, sha256: 539479d33de18ed2}
    identity: {dtype: i4, shape: [72], first: 99, sha256: 44704d4dcff065b1}
    family: {dtype: i1, shape: [72], first: 1, sha256: c8bed0af5473e956}
- name: made/ramses/line/output_00002 (cells)
  file: ../samples/made/ramses/line/output_00002
  note: one dimension, with boundaries
  format: ramses
  round_trip: false
  expect:
    info.ncpu: 2
    info.boxlen: 2.0
    info.time: 0.0681086007127665
    info.unit_l: 3.0857e+21
    cells.pos: {shape: [62, 1], sum: 53.265625}
    cells.size: {shape: [62], sum: 2.0}
    cells.level: {shape: [62], sum: 390.0}
    cells.density: {shape: [62], sum: 56.58902127704865}
    cells.velocity_x: {shape: [62], sum: 11.803712542090366}
    cells.pressure: {shape: [62], sum: 16.2753240856035}
  moments:
  - of: [cells.size]
    sum: 2.0
  - of: [cells.level, cells.pos]
    sum: 328.0
  - of: [cells.density, cells.pos]
    sum: 46.38078497922003
  - of: [cells.density, cells.velocity_x, cells.size]
    sum: 0.3446767497942055
  absent: [cells.potential, particles.pos]
- name: made/ramses/line/output_00002/amr_00002.out00002
  file: ../samples/made/ramses/line/output_00002/amr_00002.out00002
  note: one dimension, with boundaries
  format: ramses_amr
  expect:
    ncpu: 2
    ndim: 1
    nx: [3, 1, 1]
    nlevelmax: 7
    nboundary: 2
    boxlen: 2.0
    t: 0.06810860071276653
    numbl: {dtype: i4, shape: [7, 2], first: 0, sha256: 436d619ffd97afc7}
    numbb: {dtype: i4, shape: [7, 2], first: 1, sha256: e49e791cf2a63a4d}
    ordering: hilbert
    levels[6].domains[1].center: {dtype: f8, shape: [1, 6], first: 1.5078125, sha256: d3b75f2f6069a282}
    levels[6].domains[1].son: {dtype: i4, shape: [2, 6], first: 0, sha256: 17b0761f87b081d5}
    levels[3].domains[3].center: {dtype: f8, shape: [1, 1], first: 2.0625, sha256: 16e75637719d6d13}
    levels[3].domains[3].son: {dtype: i4, shape: [2, 1], first: 0, sha256: af5570f5a1810b7a}
- name: made/ramses/line/output_00002/hydro_00002.out00002
  file: ../samples/made/ramses/line/output_00002/hydro_00002.out00002
  note: one dimension, with boundaries
  format: ramses_hydro
  expect:
    ncpu: 2
    nvar: 3
    ndim: 1
    nlevelmax: 7
    nboundary: 2
    gamma: 1.4
    levels[6].domains[1].values: {dtype: f8, shape: [6, 6], first: 1.8908328266721077, sha256: 08c4fbb7a978be8d}
    levels[3].domains[3].values: {dtype: f8, shape: [6, 1], first: 0.1, sha256: fdc4f8042bc7d3d3}
