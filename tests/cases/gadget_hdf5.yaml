# The expected values do not come from formatkit: see ../samples/README.md.
- name: made/gadget2/four-files/hdf5/snapshot_000
  file: ../samples/made/gadget2/four-files/hdf5/snapshot_000
  format: gadget_hdf5
  expect:
    gas.pos:
      dtype: f4
      shape: [150, 3]
      first: 50.203311920166016
      sha256: 4c1db7df74328cb4
    gas.rho:
      dtype: f4
      shape: [150]
      first: 7.341357559198514e-05
      sha256: d94a1cb4ccbfcbf8
    gas.u:
      dtype: f4
      shape: [150]
      first: 178.60104370117188
      sha256: 92a5c5ab252a8910
    gas.mass:
      dtype: f4
      shape: [150]
      first: 0.004513938445597887
      sha256: e420f42f6ced22c4
    gas.id:
      dtype: u4
      shape: [150]
      first: 89
      sha256: 631b49e4efeb5c12
    gas.hsml:
      dtype: f4
      shape: [150]
      first: 8.711278915405273
      sha256: b5ed9398903a549f
    gas.vel:
      dtype: f4
      shape: [150, 3]
      first: -4.738390922546387
      sha256: 842be591c939f691
    halo.pos:
      dtype: f4
      shape: [300, 3]
      first: 40.70252227783203
      sha256: e7004e9150b40d91
    halo.id:
      dtype: u4
      shape: [300]
      first: 305
      sha256: 9facfe9417fa1c97
    halo.vel:
      dtype: f4
      shape: [300, 3]
      first: -5.0399651527404785
      sha256: 153295da2c2e9217
    stars.pos:
      dtype: f4
      shape: [60, 3]
      first: 44.875431060791016
      sha256: 9602843709bbb478
    stars.mass:
      dtype: f4
      shape: [60]
      first: 0.008401988074183464
      sha256: 90c99ca49d57073e
    stars.id:
      dtype: u4
      shape: [60]
      first: 286
      sha256: ebb90973a11a757b
    stars.vel:
      dtype: f4
      shape: [60, 3]
      first: 6.81547737121582
      sha256: 5207b81be7cc5f63
    bndry.pos:
      dtype: f4
      shape: [1, 3]
      first: 48.3522834777832
      sha256: c5abb28a4df742f7
    bndry.mass:
      dtype: f4
      shape: [1]
      first: 0.007557601667940617
      sha256: 42ab0ce078ca5fe8
    bndry.id:
      dtype: u4
      shape: [1]
      first: 74
      sha256: d782580f356f26fa
    bndry.vel:
      dtype: f4
      shape: [1, 3]
      first: -18.013465881347656
      sha256: b5dfafd32bdbba5b
    halo.mass:
      shape: [300]
      all: 0.04
    pos:
      dtype: f4
      shape: [511, 3]
      first: 50.203311920166016
      sha256: 7c20edc8eab3334a
    header.time: 0.005
  round_trip: false
- name: made/gadget2/longids-all-blocks/hdf5/snapshot_000.hdf5
  file: ../samples/made/gadget2/longids-all-blocks/hdf5/snapshot_000.hdf5
  format: gadget_hdf5
  expect:
    gas.acce:
      dtype: f4
      shape: [100, 3]
      first: 903.8967895507812
      sha256: abc0de9f8fc6e168
    gas.pos:
      dtype: f4
      shape: [100, 3]
      first: 41.90114212036133
      sha256: bb38a6f4f6274a7a
    gas.rho:
      dtype: f4
      shape: [100]
      first: 1.832013003877364e-05
      sha256: 19f010323bc1e4c2
    gas.u:
      dtype: f4
      shape: [100]
      first: 106.53411865234375
      sha256: 02d18b979caba6da
    gas.id:
      dtype: u8
      shape: [100]
      first: 21474836551
      sha256: a74586018681dd4c
    gas.pot:
      dtype: f4
      shape: [100]
      first: -21223.712890625
      sha256: c49680a7c8acecfc
    gas.endt:
      dtype: f4
      shape: [100]
      first: 187118.984375
      sha256: 532da249323c1c4c
    gas.hsml:
      dtype: f4
      shape: [100]
      first: 12.885584831237793
      sha256: 1fde1b3a27fc3280
    gas.tstp:
      dtype: f4
      shape: [100]
      first: 0.0012499999720603228
      sha256: c9179090b68c2c70
    gas.vel:
      dtype: f4
      shape: [100, 3]
      first: 20.9356632232666
      sha256: f062489c11e5018c
    halo.acce:
      dtype: f4
      shape: [150, 3]
      first: 620.4133911132812
      sha256: 184a90dca34552bd
    halo.pos:
      dtype: f4
      shape: [150, 3]
      first: 47.85142517089844
      sha256: 35a621dcd25cf230
    halo.id:
      dtype: u8
      shape: [150]
      first: 21474836587
      sha256: c38d4e99ae231499
    halo.pot:
      dtype: f4
      shape: [150]
      first: -33657.4921875
      sha256: d6d02642d8a4dd28
    halo.tstp:
      dtype: f4
      shape: [150]
      first: 0.0012499999720603228
      sha256: d46cbb6192bb074d
    halo.vel:
      dtype: f4
      shape: [150, 3]
      first: 12.207758903503418
      sha256: 57d0a6abd2ae57f7
    disk.acce:
      dtype: f4
      shape: [20, 3]
      first: 237.03970336914062
      sha256: 8f2c3680e6625c63
    disk.pos:
      dtype: f4
      shape: [20, 3]
      first: 49.712642669677734
      sha256: ff4d604389a145de
    disk.mass:
      dtype: f4
      shape: [20]
      first: 0.004200928378850222
      sha256: 595e18542feef204
    disk.id:
      dtype: u8
      shape: [20]
      first: 21474836623
      sha256: 191bf579f882fd23
    disk.pot:
      dtype: f4
      shape: [20]
      first: -46315.4375
      sha256: ff9bc52de9e5aee9
    disk.tstp:
      dtype: f4
      shape: [20]
      first: 0.0012499999720603228
      sha256: c6767bdb1f83937f
    disk.vel:
      dtype: f4
      shape: [20, 3]
      first: -44.03746032714844
      sha256: d82639e810047b6e
    stars.acce:
      dtype: f4
      shape: [40, 3]
      first: 1018.2695922851562
      sha256: 6264abdfdd006f35
    stars.pos:
      dtype: f4
      shape: [40, 3]
      first: 44.48664474487305
      sha256: 031cd9390af7175b
    stars.mass:
      dtype: f4
      shape: [40]
      first: 0.0030961488373577595
      sha256: e6fb5d09b719b912
    stars.id:
      dtype: u8
      shape: [40]
      first: 21474836619
      sha256: fc48bf7887799a16
    stars.pot:
      dtype: f4
      shape: [40]
      first: -25082.150390625
      sha256: 6da5fccd863b9314
    stars.tstp:
      dtype: f4
      shape: [40]
      first: 0.0012499999720603228
      sha256: 070a62475c2b92f7
    stars.vel:
      dtype: f4
      shape: [40, 3]
      first: 0.2600233852863312
      sha256: 45e6869cf1b7cafb
    bndry.acce:
      dtype: f4
      shape: [3, 3]
      first: 1229.4373779296875
      sha256: 7ec52dc587d8fbc9
    bndry.pos:
      dtype: f4
      shape: [3, 3]
      first: 34.99702835083008
      sha256: 80074f01437fba8b
    bndry.mass:
      dtype: f4
      shape: [3]
      first: 0.003216950222849846
      sha256: 339eb35d897ec23d
    bndry.id:
      dtype: u8
      shape: [3]
      first: 21474836502
      sha256: 8b1ef1bb5856325a
    bndry.pot:
      dtype: f4
      shape: [3]
      first: -19283.298828125
      sha256: bfab027f30583ecd
    bndry.tstp:
      dtype: f4
      shape: [3]
      first: 0.0012499999720603228
      sha256: a66e477843d30681
    bndry.vel:
      dtype: f4
      shape: [3, 3]
      first: -13.753057479858398
      sha256: d922e1bab4cfb257
    gas.mass:
      shape: [100]
      all: 0.005
    halo.mass:
      shape: [150]
      all: 0.04
    pos:
      dtype: f4
      shape: [313, 3]
      first: 41.90114212036133
      sha256: 663d9ec6ab2d456f
    header.time: 0.005
    header.npart: [100, 150, 20, 0, 40, 3]
  round_trip: false
- name: made/gadget2/plain/hdf5/snapshot_000.hdf5
  file: ../samples/made/gadget2/plain/hdf5/snapshot_000.hdf5
  format: gadget_hdf5
  expect:
    gas.pos:
      dtype: f4
      shape: [120, 3]
      first: 36.50934600830078
      sha256: 5116e1201b35b7fa
    gas.rho:
      dtype: f4
      shape: [120]
      first: 6.748125542799244e-06
      sha256: c9cfee589b718b52
    gas.u:
      dtype: f4
      shape: [120]
      first: 114.4949951171875
      sha256: 7007bf60a6c9c426
    gas.mass:
      dtype: f4
      shape: [120]
      first: 0.005325530655682087
      sha256: 6c44b39312b58f8e
    gas.id:
      dtype: u4
      shape: [120]
      first: 66
      sha256: effc543c2813f178
    gas.hsml:
      dtype: f4
      shape: [120]
      first: 18.954687118530273
      sha256: ec4dbf22e9db7fc1
    gas.vel:
      dtype: f4
      shape: [120, 3]
      first: 15.669568061828613
      sha256: 54c0d4a4c964017d
    halo.pos:
      dtype: f4
      shape: [200, 3]
      first: 32.41366195678711
      sha256: b045dbb9c3ba3ad4
    halo.id:
      dtype: u4
      shape: [200]
      first: 212
      sha256: 111356bcb1f88200
    halo.vel:
      dtype: f4
      shape: [200, 3]
      first: 33.58375549316406
      sha256: 45b0d4c450013ebf
    bulge.pos:
      dtype: f4
      shape: [30, 3]
      first: 47.70039749145508
      sha256: 1071d3ecab1124f9
    bulge.id:
      dtype: u4
      shape: [30]
      first: 187
      sha256: c80570d8dbcfb963
    bulge.vel:
      dtype: f4
      shape: [30, 3]
      first: 34.995208740234375
      sha256: 58b3f300a8286267
    stars.pos:
      dtype: f4
      shape: [50, 3]
      first: 46.02437973022461
      sha256: 75156bf323ff6d9b
    stars.mass:
      dtype: f4
      shape: [50]
      first: 0.008410788141191006
      sha256: 221c8a41369a0b7e
    stars.id:
      dtype: u4
      shape: [50]
      first: 145
      sha256: a54b11fe702cb8da
    stars.vel:
      dtype: f4
      shape: [50, 3]
      first: -29.89739990234375
      sha256: 84fb994ee549cdee
    halo.mass:
      shape: [200]
      all: 0.04
    bulge.mass:
      shape: [30]
      all: 0.02
    pos:
      dtype: f4
      shape: [400, 3]
      first: 36.50934600830078
      sha256: 6594526346e15ea3
    header.time: 0.005
    header.npart: [120, 200, 0, 30, 50, 0]
  round_trip: false
- name: made/gadget4/two-types-double/hdf5/snapshot_000.hdf5
  file: ../samples/made/gadget4/two-types-double/hdf5/snapshot_000.hdf5
  format: gadget_hdf5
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
  round_trip: false
