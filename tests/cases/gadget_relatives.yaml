# The expected values do not come from formatkit: see ../samples/README.md.
- name: built/relatives/eagle-names.hdf5
  file: ../samples/built/relatives/eagle-names.hdf5
  note: EAGLE's Mass and Velocity
  format: '*'
  expect:
    gas.mass: {dtype: f4, shape: [17], first: 3.7968459129333496, sha256: 448d6384cf12c0f3}
    gas.vel: {dtype: f4, shape: [17, 3], first: 4.371150016784668, sha256: 210264e564eacb83}
    gas.Mass: {dtype: f4, shape: [17], first: 3.7968459129333496, sha256: 448d6384cf12c0f3}
    halo.vel: {dtype: f4, shape: [11, 3], first: 6.750102996826172, sha256: 32346d7d25ceb1c1}
    stars.mass: {dtype: f4, shape: [7], first: 2.253166437149048, sha256: 404fdab9bd66c542}
    halo.mass: {shape: [11], all: 0.78125}
    header.scale_factor: 0.25
  round_trip: false
- name: built/relatives/nested/snap_028.1.hdf5
  file: ../samples/built/relatives/nested/snap_028.1.hdf5
  note: datasets inside groups; two share their last name
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [13, 3], first: 4.73921938056002, sha256: 4894b9b94042990c}
    gas.ElementAbundance.Carbon: {dtype: f4, shape: [13], first: 7.427389144897461, sha256: da85d24c4ea424cb}
    gas.ElementAbundance.Iron: {dtype: f4, shape: [13], first: 1.396462321281433, sha256: 7990bd2590d20794}
    gas.SmoothedElementAbundance.Carbon: {dtype: f4, shape: [13], first: 5.946974754333496, sha256: 9459faec7f6ef32f}
    stars.ElementAbundance.Carbon: {dtype: f4, shape: [7], first: 2.8469271659851074, sha256: 1a488ecc62f43976}
  round_trip: false
- name: built/relatives/nested/snap_028
  file: ../samples/built/relatives/nested/snap_028
  note: the same over a set
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [30, 3], first: 2.4748137327299133, sha256: 2d7755bf60b3b763}
    gas.ElementAbundance.Carbon: {dtype: f4, shape: [30], first: 7.383499622344971, sha256: 5fdbc2896a23df72}
    gas.ElementAbundance.Iron: {dtype: f4, shape: [30], first: 4.761815547943115, sha256: af9b90ea0f4d5f3c}
    gas.SmoothedElementAbundance.Carbon: {dtype: f4, shape: [30], first: 1.0295798778533936, sha256: e8215f152262b1fc}
    stars.ElementAbundance.Carbon: {dtype: f4, shape: [7], first: 2.8469271659851074, sha256: 1a488ecc62f43976}
  round_trip: false
- name: built/relatives/mass-twice.hdf5
  file: ../samples/built/relatives/mass-twice.hdf5
  note: 'a mass in MassTable and in a dataset: the dataset holds'
  format: '*'
  expect:
    gas.mass: {dtype: f4, shape: [17], first: 7.731128692626953, sha256: 4a39603f4fb61f3e}
    halo.pos: {dtype: f8, shape: [11, 3], first: 7.571812152173185, sha256: 14615f580e3d448e}
    halo.mass: {shape: [11], all: 0.125}
  round_trip: false
- name: built/relatives/swift-names.hdf5
  file: ../samples/built/relatives/swift-names.hdf5
  note: SWIFT's plural names
  format: '*'
  expect:
    gas.rho: {dtype: f4, shape: [17], first: 6.402065753936768, sha256: bf896e2088dc8410}
    gas.u: {dtype: f4, shape: [17], first: 2.8576033115386963, sha256: 951df2c9801698df}
    gas.hsml: {dtype: f4, shape: [17], first: 0.5717495083808899, sha256: 3130b8d2c7488f09}
    gas.pot: {dtype: f4, shape: [17], first: 4.98789119720459, sha256: b7c81c6bba5a68cf}
    halo.pot: {dtype: f4, shape: [11], first: 8.252361297607422, sha256: d6ced1fc10ee8761}
    stars.hsml: {dtype: f4, shape: [7], first: 3.024811029434204, sha256: 1081008d6b14306d}
    gas.Densities: {dtype: f4, shape: [17], first: 6.402065753936768, sha256: bf896e2088dc8410}
  round_trip: false
- name: built/relatives/swift-time.hdf5
  file: ../samples/built/relatives/swift-time.hdf5
  note: Time is the age of the universe, not a
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 5.074627979293989, sha256: 0eaab8aae63a7629}
    header.time: 0.001953125
    header.scale_factor: 0.25
    header.redshift: 3.0
    header.omega0: 0.3125
    header.omega_lambda: 0.6875
    header.hubble_param: 0.6875
  round_trip: false
- name: built/relatives/swift-oblong.hdf5
  file: ../samples/built/relatives/swift-oblong.hdf5
  note: an oblong box, and no cosmology
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 6.182948584624439, sha256: 440b5b80e8316a65}
    halo.id: {dtype: u8, shape: [11], first: 685161837004, sha256: 617a4ea30d9d4861}
    header.boxsize: [100.0, 50.0, 50.0]
    header.time: 0.001953125
  round_trip: false
- name: built/relatives/swift-seven.hdf5
  file: ../samples/built/relatives/swift-seven.hdf5
  note: neutrinos are a seventh type
  format: '*'
  expect:
    halo.pos: {dtype: f8, shape: [11, 3], first: 4.922616686755986, sha256: d0fdb78e49027c56}
    type6.pos: {dtype: f8, shape: [13, 3], first: 5.296300210563976, sha256: ed67c3f029fc69f8}
    type6.id: {dtype: u8, shape: [13], first: 1087855228610, sha256: 4919e51f5a0faf39}
    type6.mass: {dtype: f4, shape: [13], first: 8.737272262573242, sha256: 1d97e8a43541fb38}
    header.npart: [17, 11, 0, 0, 0, 0, 13]
  round_trip: false
- name: built/relatives/swift-black-holes.hdf5
  file: ../samples/built/relatives/swift-black-holes.hdf5
  note: black holes have DynamicalMasses, and no Masses
  format: '*'
  expect:
    gas.mass: {dtype: f4, shape: [17], first: 0.5024988055229187, sha256: 02aeb51ddad3e604}
    bndry.pos: {dtype: f8, shape: [13, 3], first: 3.814033106153411, sha256: f4f021d9150de341}
    bndry.SubgridMasses: {dtype: f4, shape: [13], first: 6.680051326751709, sha256: 7c3090913db9e14a}
    bndry.mass: {dtype: f4, shape: [13], first: 4.380753993988037, sha256: cef445d121ea374e}
  round_trip: false
- name: built/relatives/swift-cells.hdf5
  file: ../samples/built/relatives/swift-cells.hdf5
  note: the cell index, under its own names
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 14.843355149021285, sha256: 7471d59be1ac90ed}
    halo.pos: {dtype: f8, shape: [11, 3], first: 37.377270057440846, sha256: 8202b2692710f747}
    Cells.Centres: {dtype: f8, shape: [8, 3], first: 12.5, sha256: ca00bd7f7767315e}
    Cells.Counts.PartType0: {dtype: i8, shape: [8], first: 4, sha256: b0748f9882bbeaaa}
    Cells.OffsetsInFile.PartType1: {dtype: i8, shape: [8], first: 8, sha256: 76ba4643b8b77d9e}
  round_trip: false
- name: built/relatives/swift-virtual/snap_0007.hdf5
  file: ../samples/built/relatives/swift-virtual/snap_0007.hdf5
  note: virtual datasets over the parts beside it
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [30, 3], first: 6.854853059038434, sha256: 88fc39e59399a135}
    gas.id: {dtype: u8, shape: [30], first: 695606028870, sha256: e181f0d68044a096}
    halo.vel: {dtype: f4, shape: [18, 3], first: 2.2875757217407227, sha256: 44c414e38a021ea7}
    halo.mass: {dtype: f4, shape: [18], first: 1.5700713396072388, sha256: 37a7b0bdce55218d}
  round_trip: false
- name: built/relatives/swift-virtual/snap_0007
  file: ../samples/built/relatives/swift-virtual/snap_0007
  note: 'the base name fits the virtual file and the parts: each row once'
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [30, 3], first: 6.854853059038434, sha256: 88fc39e59399a135}
    gas.id: {dtype: u8, shape: [30], first: 695606028870, sha256: e181f0d68044a096}
    halo.vel: {dtype: f4, shape: [18, 3], first: 2.2875757217407227, sha256: 44c414e38a021ea7}
    halo.mass: {dtype: f4, shape: [18], first: 1.5700713396072388, sha256: 37a7b0bdce55218d}
  round_trip: false
- name: built/relatives/swift-virtual/snap_0007.1.hdf5
  file: ../samples/built/relatives/swift-virtual/snap_0007.1.hdf5
  note: one part, by its own name
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [13, 3], first: 8.407649674268471, sha256: e2d458589d624099}
    gas.id: {dtype: u8, shape: [13], first: 1047639493870, sha256: 6d5e037395879ef7}
    halo.vel: {dtype: f4, shape: [7, 3], first: 3.5512311458587646, sha256: 60bba6996748f46e}
    halo.mass: {dtype: f4, shape: [7], first: 6.299150466918945, sha256: 2fe590219a00b4f8}
  round_trip: false
- name: built/relatives/swift-virtual-gap/snap_0007.hdf5
  file: ../samples/built/relatives/swift-virtual-gap/snap_0007.hdf5
  note: a part is missing, and HDF5 itself gives zeros for its rows
  error: [snap_0007\.1\.hdf5]
- name: built/relatives/gizmo.hdf5
  file: ../samples/built/relatives/gizmo.hdf5
  note: GIZMO's Omega_Matter and Omega_Lambda
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 1.5488007245983246, sha256: 28ed150f52072b3c}
    gas.Metallicity: {dtype: f4, shape: [17, 11], first: 3.558379888534546, sha256: cb7af79428c03501}
    header.omega0: 0.3125
    header.omega_lambda: 0.6875
    header.hubble_param: 0.6875
  round_trip: false
- name: built/relatives/no-num-files.hdf5
  file: ../samples/built/relatives/no-num-files.hdf5
  note: initial conditions without NumFilesPerSnapshot
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 3.6398486673250647, sha256: e9723ec1b27298a8}
    gas.id: {dtype: u8, shape: [17], first: 832340931769, sha256: 849658ffa18adf30}
    gas.u: {dtype: f4, shape: [17], first: 4.148464679718018, sha256: 2c0acf182d17cbd7}
    gas.hsml: {dtype: f4, shape: [17], first: 2.4391236305236816, sha256: 5e1dbc1c04dd3a94}
  round_trip: false
- name: built/relatives/no-num-files/ics
  file: ../samples/built/relatives/no-num-files/ics
  note: a set without NumFilesPerSnapshot
  format: '*'
  expect:
    halo.pos: {dtype: f8, shape: [28, 3], first: 8.490621907803524, sha256: 5e077f7a470cf6e1}
    halo.vel: {dtype: f4, shape: [28, 3], first: 2.0365874767303467, sha256: 44f9db6d8a4e10b6}
    halo.id: {dtype: u8, shape: [28], first: 670104767430, sha256: 8b908c44dbe780d9}
    halo.mass: {dtype: f4, shape: [28], first: 8.485610008239746, sha256: 30768f62bf0365d7}
  round_trip: false
- name: built/relatives/arepo-tracers.hdf5
  file: ../samples/built/relatives/arepo-tracers.hdf5
  note: AREPO's tracers have no Coordinates
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 2.583331961818234, sha256: 4916107e0f334241}
    stars.id: {dtype: u8, shape: [7], first: 991052568549, sha256: 62f127d60850c57f}
    bulge.TracerID: {dtype: u8, shape: [13], first: 1015087652777, sha256: 39edf36fddc4a5f9}
    bulge.ParentID: {dtype: u8, shape: [13], first: 749519366563, sha256: 32eed3ce9719e369}
    pos: {dtype: f8, shape: [24, 3], first: 2.583331961818234, sha256: be86b6d7a83994f2}
  round_trip: false
  absent: [bulge.pos]
- name: built/relatives/cutout-stale.hdf5
  file: ../samples/built/relatives/cutout-stale.hdf5
  note: the counts are not those of the datasets
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 1.7332021636200956, sha256: edaf36783845826a}
    gas.mass: {dtype: f4, shape: [17], first: 8.839247703552246, sha256: a321db4d3c430809}
    stars.pos: {dtype: f8, shape: [7, 3], first: 1.3150758892785117, sha256: 6c0c52eb84dc194f}
    stars.id: {dtype: u8, shape: [7], first: 723651198203, sha256: 0521d4e09325ed78}
  round_trip: false
  absent: [halo.pos]
- name: built/relatives/cutout-lost-type.hdf5
  file: ../samples/built/relatives/cutout-lost-type.hdf5
  note: the header counts a type that was left out
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 3.2073626315827384, sha256: 211611b98e417558}
    gas.mass: {dtype: f4, shape: [17], first: 2.0441863536834717, sha256: be9d25bc070b74ef}
    stars.pos: {dtype: f8, shape: [7, 3], first: 0.7726789124841209, sha256: 7e2352d67c11edee}
    stars.id: {dtype: u8, shape: [7], first: 1041837235497, sha256: e1b473d86c63eb56}
  round_trip: false
  absent: [halo.pos]
- name: built/relatives/cutout-no-total.hdf5
  file: ../samples/built/relatives/cutout-no-total.hdf5
  note: 'as from IllustrisTNG''s web service: no totals'
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 1.753129465464102, sha256: 98377e1bb9a5ce0f}
    gas.mass: {dtype: f4, shape: [17], first: 3.4868719577789307, sha256: 87f45a122c5d84db}
    stars.pos: {dtype: f8, shape: [7, 3], first: 8.402802455785944, sha256: 2c3402023591bb5a}
    stars.id: {dtype: u8, shape: [7], first: 594681281061, sha256: eb5ea338591cf4db}
  round_trip: false
  absent: [halo.pos]
- name: built/relatives/cutout-no-counts.hdf5
  file: ../samples/built/relatives/cutout-no-counts.hdf5
  note: no NumPart_ThisFile
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 1.7905764256085162, sha256: 08ac08ef4c80cc6b}
    gas.mass: {dtype: f4, shape: [17], first: 2.3474509716033936, sha256: c04dd6424aa46aae}
    stars.pos: {dtype: f8, shape: [7, 3], first: 6.76296655265143, sha256: f18f1de6b0cdf722}
    stars.id: {dtype: u8, shape: [7], first: 593444572586, sha256: 92d57ac67fa4aa99}
    header.omega0: 0.3125
  round_trip: false
  absent: [halo.pos]
- name: built/relatives/cutout-omega.hdf5
  file: ../samples/built/relatives/cutout-omega.hdf5
  note: SWIFT's names for the cosmology, in Header
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 4.305159041905117, sha256: 445a80e323492048}
    gas.mass: {dtype: f4, shape: [17], first: 3.3147082328796387, sha256: f3453ba08c30e2f9}
    stars.pos: {dtype: f8, shape: [7, 3], first: 1.689718912703077, sha256: 64cdce2ee5e93bc4}
    stars.id: {dtype: u8, shape: [7], first: 644898261239, sha256: 0228a374a22772b0}
    header.omega0: 0.3125
    header.omega_lambda: 0.6875
    header.hubble_param: 0.6875
  round_trip: false
  absent: [halo.pos]
- name: built/relatives/uneven.hdf5
  file: ../samples/built/relatives/uneven.hdf5
  note: 'one dataset disagrees with the header and with the others: damage'
  format: '*'
  expect:
    gas.pos: {dtype: f8, shape: [17, 3], first: 3.12793785674713, sha256: 2c9eac7cfcc890e3}
  round_trip: false
  may_refuse: [vel]
  refused:
    gas.vel: [vel]
- name: built/relatives/plugin-filters.hdf5
  file: ../samples/built/relatives/plugin-filters.hdf5
  note: Blosc and the like; hdf5plugin must be installed, and nobody has imported it
  format: '*'
  expect:
    halo.pos: {dtype: f8, shape: [211, 3], first: 7.0, sha256: c51ff7b4d88057ff}
    halo.vel: {dtype: f4, shape: [211, 3], first: 8.0, sha256: 18d8d9417838de0f}
    halo.id: {dtype: u8, shape: [211], first: 556717698689, sha256: 68663ffdca1c00af}
  round_trip: false
- name: built/relatives/unknown-filter.hdf5
  file: ../samples/built/relatives/unknown-filter.hdf5
  note: 'a filter that nothing provides: name its number'
  format: '*'
  expect:
    halo.pos: {dtype: f8, shape: [11, 3], first: 3.254912295858983, sha256: 53e613970ea94a34}
  round_trip: false
  may_refuse: ['40123']
  refused:
    halo.pot: ['40123']
- name: built/relatives/ids-48-bit.hdf5
  file: ../samples/built/relatives/ids-48-bit.hdf5
  note: IDs of six bytes
  format: '*'
  expect:
    halo.pos: {dtype: f8, shape: [11, 3], first: 1.3181670951687605, sha256: c59c9c223f3caa7a}
    halo.vel: {dtype: f4, shape: [11, 3], first: 8.913785934448242, sha256: 85d272b45dff3d0a}
    halo.mass: {dtype: f4, shape: [11], first: 6.417820453643799, sha256: 5fda3b2ca8213825}
    halo.id: {dtype: u8, shape: [11], first: 235362092528788, sha256: de003b79ec329a59}
  round_trip: false
- name: built/relatives/swift-lossy.hdf5
  file: ../samples/built/relatives/swift-lossy.hdf5
  note: 'SWIFT''s lossy filters: scale-offset, and numbers of fewer bits'
  format: '*'
  expect:
    halo.pos: {dtype: f8, shape: [211, 3], first: 2.794393169948288, sha256: e21fa6070cee73b6}
    halo.vel: {dtype: f4, shape: [211, 3], first: 4.202801704406738, sha256: 9c69fe9193a5de8a}
    halo.id: {dtype: u8, shape: [211], first: 727186507316, sha256: d0089303ede6ceea}
    halo.mass: {dtype: f4, shape: [211], first: 37.625, sha256: 02dca3f7da57279a}
  round_trip: false
- name: built/relatives/gear-second-header
  file: ../samples/built/relatives/gear-second-header
  note: 'GEAR: a record of chemistry follows the header'
  format: '*'
  expect:
    header.npart: [17, 7, 11, 0, 0, 0]
    gas.pos: {dtype: f4, shape: [17, 3], first: 35107.515625, sha256: 5acc9e322926066b}
    halo.vel: {dtype: f4, shape: [7, 3], first: 55497.4921875, sha256: 7194a811ef25186d}
    disk.id: {dtype: u4, shape: [11], first: 41820, sha256: e591ea48ebdd59bb}
    disk.mass: {dtype: f4, shape: [11], first: 7578.77880859375, sha256: 3aa5ae647793b465}
    gas.u: {dtype: f4, shape: [17], first: 21965.419921875, sha256: 530de051a6fccdc1}
    gas.rho: {dtype: f4, shape: [17], first: 49957.015625, sha256: b0231f27982938e9}
- name: built/relatives/gear-long-header
  file: ../samples/built/relatives/gear-long-header
  note: a header record of over 256 bytes
  format: '*'
  expect:
    header.npart: [17, 7, 11, 0, 0, 0]
    gas.pos: {dtype: f4, shape: [17, 3], first: 39547.19140625, sha256: ebee24adb3f152bb}
    halo.vel: {dtype: f4, shape: [7, 3], first: 11603.8779296875, sha256: 1ede9f5b8d0d00b7}
    disk.id: {dtype: u4, shape: [11], first: 54373, sha256: 4e750d23a06fd437}
    disk.mass: {dtype: f4, shape: [11], first: 51449.56640625, sha256: ed08b6affefd0ce2}
    gas.u: {dtype: f4, shape: [17], first: 23612.228515625, sha256: f9f730743259836f}
    gas.rho: {dtype: f4, shape: [17], first: 18926.822265625, sha256: 0e96b6f83313e957}
- name: built/relatives/grafic-f8/ic_deltab
  file: ../samples/built/relatives/grafic-f8/ic_deltab
  note: cells of f8, the size of an i8
  format: grafic*
  expect:
    header.n1: 6
    header.n3: 3
    cells: {dtype: f8, shape: [3, 4, 6], first: -0.6837609223289042, sha256: 3973cafa66f7dfc7}
    header.dx: 0.5
- name: built/relatives/grafic-i4/ic_particle_ids
  file: ../samples/built/relatives/grafic-i4/ic_particle_ids
  note: IDs of i4, the size of an f4
  format: grafic*
  expect:
    header.n1: 6
    header.n3: 3
    cells: {dtype: i4, shape: [3, 4, 6], first: 32, sha256: ad68771c170fe42a}
    header.dx: 0.5
- name: built/relatives/grafic-noise/wnoise_0005.bin
  file: ../samples/built/relatives/grafic-noise/wnoise_0005.bin
  note: 'white noise: a header of 16 bytes'
  format: grafic*
  expect:
    header.n1: 6
    header.n3: 3
    cells: {dtype: f4, shape: [3, 4, 6], first: 1.235079050064087, sha256: 8e158a6cf40f681c}
    header.iseed: 12345
