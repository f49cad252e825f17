# The expected values do not come from formatkit: see ../samples/README.md.
- name: built/a01
  file: ../samples/built/a01
  note: 'no MASS record: the fourth is U'
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 8612.1259765625
      sha256: 712bfc900c635d9a
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 32126.15625
      sha256: 2430d8b10782daa1
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 31449.29296875
      sha256: f75f2dcbb5012e80
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 7098.9052734375
      sha256: b31a0f1f218b6bb3
    gas.id:
      dtype: u4
      shape: [17]
      first: 44299
      sha256: d6cd4f74fb802aba
    halo.id:
      dtype: u4
      shape: [13]
      first: 57193
      sha256: 3ef744ade1135145
    gas.u:
      dtype: f4
      shape: [17]
      first: 41336.72265625
      sha256: 991a2e69e9bf5f61
    gas.mass:
      shape: [17]
      all: 0.5
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [30, 3]
      first: 8612.1259765625
      sha256: df1caba1dbb5bdb0
    header.npart: [17, 13, 0, 0, 0, 0]
  parsed: [header.npart, pos]
- name: built/a02
  file: ../samples/built/a02
  note: format 2 in the other byte order
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 32825.50390625
      sha256: ddc5e7f94ce47c23
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 30894.890625
      sha256: 18272d527bb872c3
    stars.pos:
      dtype: f4
      shape: [23, 3]
      first: 47915.54296875
      sha256: 8dc22d224cfdf2c1
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 17508.896484375
      sha256: 6148bccb8fe54441
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 17809.166015625
      sha256: 0d83a0364c53a806
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 17603.435546875
      sha256: d2b79b44368eb66f
    gas.id:
      dtype: u4
      shape: [17]
      first: 12077
      sha256: a5b040a57c6613fc
    halo.id:
      dtype: u4
      shape: [13]
      first: 24599
      sha256: c1002c74d39289a4
    stars.id:
      dtype: u4
      shape: [23]
      first: 44298
      sha256: 72ce69a8232fa5f4
    gas.mass:
      dtype: f4
      shape: [17]
      first: 31761.291015625
      sha256: 25aae54514c6cc31
    stars.mass:
      dtype: f4
      shape: [23]
      first: 14668.791015625
      sha256: 24882a59af4a0316
    gas.u:
      dtype: f4
      shape: [17]
      first: 25485.1171875
      sha256: a247a00da2a34ab5
    gas.rho:
      dtype: f4
      shape: [17]
      first: 45531.51953125
      sha256: 67eab35090145c72
    gas.hsml:
      dtype: f4
      shape: [17]
      first: 11218.28125
      sha256: 9bd062eccb2b0790
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [53, 3]
      first: 32825.50390625
      sha256: e74f422303d01ae7
    header.npart: [17, 13, 0, 0, 23, 0]
  parsed: [header.npart, pos]
- name: built/a03
  file: ../samples/built/a03
  note: precision differs by block
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f8
      shape: [17, 3]
      first: 36186.22240170233
      sha256: 638c460ed840d338
    halo.pos:
      dtype: f8
      shape: [13, 3]
      first: 39087.71731494889
      sha256: 83ec14de94932c2b
    stars.pos:
      dtype: f8
      shape: [23, 3]
      first: 48412.669208166975
      sha256: d29dc90fdc18e059
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 43364.4453125
      sha256: dfb5ded6ea7397e8
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 45245.82421875
      sha256: 0316ba1f8f524ff3
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 45425.0234375
      sha256: 72f26d914092da6f
    gas.id:
      dtype: u8
      shape: [17]
      first: 30064816763
      sha256: eecf3f6410996086
    halo.id:
      dtype: u8
      shape: [13]
      first: 30064801116
      sha256: a0c94d08d44aa12e
    stars.id:
      dtype: u8
      shape: [23]
      first: 30064775274
      sha256: a3acf51a06430199
    gas.mass:
      dtype: f4
      shape: [17]
      first: 57329.578125
      sha256: 1b5dae44f8119e6c
    stars.mass:
      dtype: f4
      shape: [23]
      first: 3639.903076171875
      sha256: f3115e2a8071bb62
    gas.u:
      dtype: f4
      shape: [17]
      first: 22082.142578125
      sha256: 6c8d8f443ceae35a
    gas.rho:
      dtype: f4
      shape: [17]
      first: 58270.6015625
      sha256: a05471c2cef4526e
    gas.hsml:
      dtype: f4
      shape: [17]
      first: 13426.0341796875
      sha256: 1ea523bb39f3f92a
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f8
      shape: [53, 3]
      first: 36186.22240170233
      sha256: d61e5a396a00c13f
    header.npart: [17, 13, 0, 0, 23, 0]
  parsed: [header.npart, pos]
- name: built/a04
  file: ../samples/built/a04
  note: INFO second, with every type name; labels that differ only in case
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f8
      shape: [17, 3]
      first: 8101.431349457633
      sha256: 6863d14130aa998d
    halo.pos:
      dtype: f8
      shape: [13, 3]
      first: 57629.837280518586
      sha256: 1cc9a2cea8ce7b62
    stars.pos:
      dtype: f8
      shape: [23, 3]
      first: 16622.12820710217
      sha256: 84a316300b3a2585
    bndry.pos:
      dtype: f8
      shape: [11, 3]
      first: 14407.987607591798
      sha256: 9648601ae35d9378
    gas.vel:
      dtype: f2
      shape: [17, 3]
      first: 6424.0
      sha256: c3eed20fbbe01a5c
    halo.vel:
      dtype: f2
      shape: [13, 3]
      first: 36384.0
      sha256: a436d79eecc5a165
    stars.vel:
      dtype: f2
      shape: [23, 3]
      first: 39232.0
      sha256: dd346cdab6059175
    bndry.vel:
      dtype: f2
      shape: [11, 3]
      first: 40128.0
      sha256: 4b702c6e6c24f7d3
    gas.id:
      dtype: u8
      shape: [17]
      first: 30064821008
      sha256: f84584e2d96a5be6
    halo.id:
      dtype: u8
      shape: [13]
      first: 30064772620
      sha256: 4ba5a6c15bb26459
    stars.id:
      dtype: u8
      shape: [23]
      first: 30064790667
      sha256: 639d72aa838ce5be
    bndry.id:
      dtype: u8
      shape: [11]
      first: 30064808495
      sha256: 043dbb33d04be21c
    gas.mass:
      dtype: f8
      shape: [17]
      first: 24332.689900107285
      sha256: 8caefab1c779137d
    stars.mass:
      dtype: f8
      shape: [23]
      first: 45201.66661913171
      sha256: 3c5a3acaa4e0e2f7
    bndry.mass:
      dtype: f8
      shape: [11]
      first: 45839.027321866764
      sha256: 1ca304ca32765071
    gas.u:
      dtype: f4
      shape: [17]
      first: 32490.78125
      sha256: 669f2cefa92e0fdc
    gas.rho:
      dtype: f4
      shape: [17]
      first: 33187.03125
      sha256: 1340ce98335724fd
    stars.AGE:
      dtype: f4
      shape: [23]
      first: 34338.04296875
      sha256: 63d1b2915a713077
    bndry.AGE:
      dtype: f4
      shape: [11]
      first: 37841.078125
      sha256: b06f92dcea87c483
    gas.Zs:
      dtype: f4
      shape: [17, 11]
      first: 29649.880859375
      sha256: 7560ff41dd83182b
    stars.Zs:
      dtype: f4
      shape: [23, 11]
      first: 52391.66015625
      sha256: 4ecc7c2ce4e5ce9b
    stars.ZS:
      dtype: f4
      shape: [23]
      first: 34762.8125
      sha256: a07818c016205387
    gas.MGAS:
      dtype: f4
      shape: [17, 6]
      first: 37279.9609375
      sha256: 81a0c715bf6a659c
    bndry.NGBS:
      dtype: u4
      shape: [11, 2]
      first: 31472
      sha256: 0450fc3888379e26
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f8
      shape: [64, 3]
      first: 8101.431349457633
      sha256: e085529de1b8267e
    header.npart: [17, 13, 0, 0, 23, 11]
  parsed: [header.npart, pos]
- name: built/a05
  file: ../samples/built/a05
  note: INFO that leaves MASS out
  format: gadget[23]
  expect:
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 32983.75
      sha256: 136949711014a37f
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 27435.740234375
      sha256: 7d463b6d1353159f
    halo.id:
      dtype: u4
      shape: [13]
      first: 25333
      sha256: 80a8ebb477c6f857
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [13, 3]
      first: 32983.75
      sha256: 136949711014a37f
    header.npart: [0, 13, 0, 0, 0, 0]
  parsed: [header.npart, pos]
- name: built/a15
  file: ../samples/built/a15
  note: stars, and their INFO entry, only in the second part
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [20, 3]
      first: 27418.455078125
      sha256: 9bab79e90d8e134c
    halo.pos:
      dtype: f4
      shape: [15, 3]
      first: 55235.609375
      sha256: ff0d1a69fefbf7f0
    gas.vel:
      dtype: f4
      shape: [20, 3]
      first: 15313.533203125
      sha256: 7c2eba96407a0f5e
    halo.vel:
      dtype: f4
      shape: [15, 3]
      first: 653.58251953125
      sha256: 7503199e84f74f93
    gas.id:
      dtype: u4
      shape: [20]
      first: 49905
      sha256: 6fa79ffce781a32f
    halo.id:
      dtype: u4
      shape: [15]
      first: 12000
      sha256: 29c24b364605afb6
    gas.mass:
      dtype: f4
      shape: [20]
      first: 38308.18359375
      sha256: 3fc440c01d776e5e
    gas.u:
      dtype: f4
      shape: [20]
      first: 50494.453125
      sha256: 527085feb4c9bae3
    gas.rho:
      dtype: f4
      shape: [20]
      first: 9858.1044921875
      sha256: 2f4248c700a799ac
    gas.hsml:
      dtype: f4
      shape: [20]
      first: 8537.1611328125
      sha256: 5f41b1c675f3ab2d
    stars.pos:
      dtype: f4
      shape: [23, 3]
      first: 543.6279296875
      sha256: 467801e888b4ca4b
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 25597.248046875
      sha256: 7e5c0a7f85fd970e
    stars.id:
      dtype: u4
      shape: [23]
      first: 39779
      sha256: 95759f83581fa082
    stars.mass:
      dtype: f4
      shape: [23]
      first: 25046.212890625
      sha256: a9b5499c60c378a8
    stars.AGE:
      dtype: f4
      shape: [23]
      first: 8395.1552734375
      sha256: b06bbf43446641b1
    halo.mass:
      shape: [15]
      all: 0.25
    pos:
      dtype: f4
      shape: [58, 3]
      first: 27418.455078125
      sha256: 7a9aa65d6227fb9b
- name: built/a06
  file: ../samples/built/a06
  note: 8-byte markers
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 13815.279296875
      sha256: f7445fd038252e01
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 9267.5791015625
      sha256: 755356727c5af5ed
    stars.pos:
      dtype: f4
      shape: [23, 3]
      first: 24072.40625
      sha256: 4e2e2f369d27970d
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 12916.2353515625
      sha256: 5efa4ca432c9fb54
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 11866.611328125
      sha256: 095b59ec54668f74
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 21084.115234375
      sha256: 4e083054639debaa
    gas.id:
      dtype: u4
      shape: [17]
      first: 14185
      sha256: 0c7a51caa4ba85b3
    halo.id:
      dtype: u4
      shape: [13]
      first: 59276
      sha256: cdd3e1a3679db052
    stars.id:
      dtype: u4
      shape: [23]
      first: 28148
      sha256: 4a092997e5925016
    gas.mass:
      dtype: f4
      shape: [17]
      first: 29324.501953125
      sha256: 1825a67384374753
    stars.mass:
      dtype: f4
      shape: [23]
      first: 1508.1719970703125
      sha256: 6de6799b9b33a6b2
    gas.u:
      dtype: f4
      shape: [17]
      first: 57281.5390625
      sha256: 96b12154eb36f398
    gas.rho:
      dtype: f4
      shape: [17]
      first: 17823.90625
      sha256: 8696de9942883cf1
    gas.hsml:
      dtype: f4
      shape: [17]
      first: 34846.515625
      sha256: 5b626fd22f954d35
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [53, 3]
      first: 13815.279296875
      sha256: 13c9bb7b403c32ff
    header.npart: [17, 13, 0, 0, 23, 0]
  parsed: [header.npart, pos]
- name: built/a07
  file: ../samples/built/a07
  note: format 1 with an unlabelled INFO last
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 45511.1953125
      sha256: 29bd6650179b9aaf
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 37141.90234375
      sha256: 6c95471046c46da3
    stars.pos:
      dtype: f4
      shape: [23, 3]
      first: 17153.712890625
      sha256: c2ac4cd6f2953dd8
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 56907.578125
      sha256: 9a687ceeff05e0de
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 55057.65625
      sha256: bcd8551d3ce876c0
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 36396.5703125
      sha256: e76aadfd58ce1e09
    gas.id:
      dtype: u4
      shape: [17]
      first: 52369
      sha256: 22d2abc7dbe08c56
    halo.id:
      dtype: u4
      shape: [13]
      first: 5305
      sha256: 12cffa77defcfaa0
    stars.id:
      dtype: u4
      shape: [23]
      first: 4782
      sha256: b9e74684011d8b91
    gas.mass:
      dtype: f4
      shape: [17]
      first: 47093.66015625
      sha256: 491a18331c2d1e15
    stars.mass:
      dtype: f4
      shape: [23]
      first: 51985.84375
      sha256: d441f94e59ee8af8
    gas.u:
      dtype: f4
      shape: [17]
      first: 37488.2265625
      sha256: 90e6684c5e0f2df7
    gas.rho:
      dtype: f4
      shape: [17]
      first: 17240.73828125
      sha256: f468fabf38916297
    gas.hsml:
      dtype: f4
      shape: [17]
      first: 12843.70703125
      sha256: cab37df48945267b
    stars.QQQQ:
      dtype: f4
      shape: [23, 2]
      first: 797.0025634765625
      sha256: 757c3700e6f86865
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [53, 3]
      first: 45511.1953125
      sha256: fe9a727d88df9743
    header.npart: [17, 13, 0, 0, 23, 0]
  parsed: [header.npart, pos]
- name: built/a08
  file: ../samples/built/a08
  note: format 1 with an unlabelled INFO before POS
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 37005.46484375
      sha256: 0b3ec4f0cf65405c
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 37690.0859375
      sha256: b04446bfabf8a9ef
    stars.pos:
      dtype: f4
      shape: [23, 3]
      first: 39700.4296875
      sha256: 64a4fb67c1300296
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 12524.80859375
      sha256: f5f1c5cc0b455a03
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 6717.06005859375
      sha256: c6840d4261c7e6ad
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 50649.6171875
      sha256: 93e7a9bff2539bd4
    gas.id:
      dtype: u4
      shape: [17]
      first: 31025
      sha256: 9689ee1ab63b8c76
    halo.id:
      dtype: u4
      shape: [13]
      first: 12808
      sha256: b0d9c13ee0f1bf06
    stars.id:
      dtype: u4
      shape: [23]
      first: 26193
      sha256: d68a951817df4da8
    gas.mass:
      dtype: f4
      shape: [17]
      first: 33188.2734375
      sha256: 6a7387cc696c25d8
    stars.mass:
      dtype: f4
      shape: [23]
      first: 52786.80078125
      sha256: 872ed9f40c5dfff0
    gas.u:
      dtype: f4
      shape: [17]
      first: 1519.169189453125
      sha256: ba9697d436ebed29
    gas.rho:
      dtype: f4
      shape: [17]
      first: 32399.37890625
      sha256: 200155f076faa53a
    gas.hsml:
      dtype: f4
      shape: [17]
      first: 20776.27734375
      sha256: 5de5f31beb8d277b
    gas.pot:
      dtype: f4
      shape: [17]
      first: 11324.068359375
      sha256: 2b88c1d9f614f1b3
    halo.pot:
      dtype: f4
      shape: [13]
      first: 52605.75
      sha256: e195a34e9196c61e
    stars.pot:
      dtype: f4
      shape: [23]
      first: 26015.8984375
      sha256: c688e306b62e8ead
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [53, 3]
      first: 37005.46484375
      sha256: a43072022ffff974
    header.npart: [17, 13, 0, 0, 23, 0]
  parsed: [header.npart, pos]
- name: built/a09
  file: ../samples/built/a09
  note: 'format 1 from a cooling run: HSML does not follow RHO'
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 45074.7421875
      sha256: d2c4c3af2a331375
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 30656.578125
      sha256: e9e343855cc55214
    stars.pos:
      dtype: f4
      shape: [23, 3]
      first: 20616.576171875
      sha256: 8670d27a680743e8
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 48877.78125
      sha256: 6e227f3acfc2ec91
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 17576.8046875
      sha256: 84d906dd116616b0
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 38889.078125
      sha256: 212190e2b1c4c0d9
    gas.id:
      dtype: u4
      shape: [17]
      first: 20947
      sha256: 60345e81e4382957
    halo.id:
      dtype: u4
      shape: [13]
      first: 41642
      sha256: 9e44873cc979dc16
    stars.id:
      dtype: u4
      shape: [23]
      first: 17389
      sha256: c0f205bf55e5309e
    gas.mass:
      dtype: f4
      shape: [17]
      first: 21470.99609375
      sha256: 5e998b48680b09b6
    stars.mass:
      dtype: f4
      shape: [23]
      first: 14151.8466796875
      sha256: b5c43798fe011122
    gas.u:
      dtype: f4
      shape: [17]
      first: 34613.85546875
      sha256: a39a152ed627dd25
    gas.rho:
      dtype: f4
      shape: [17]
      first: 35575.33203125
      sha256: b4f046326ba8588b
    gas.NE:
      dtype: f4
      shape: [17]
      first: 1631.83837890625
      sha256: cb00a290e7d0bf0b
    gas.NH:
      dtype: f4
      shape: [17]
      first: 44034.67578125
      sha256: 87802bcef4e58d72
    gas.hsml:
      dtype: f4
      shape: [17]
      first: 6834.517578125
      sha256: 3601f42f8efd0938
    gas.SFR:
      dtype: f4
      shape: [17]
      first: 55035.56640625
      sha256: 99ba3398eff8cfa2
    stars.AGE:
      dtype: f4
      shape: [23]
      first: 47863.00390625
      sha256: 58cea30bff388ed5
    gas.Z:
      dtype: f4
      shape: [17]
      first: 43373.328125
      sha256: 4422862b5e8a90ea
    stars.Z:
      dtype: f4
      shape: [23]
      first: 12908.21484375
      sha256: b02b2ea50f343ebc
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [53, 3]
      first: 45074.7421875
      sha256: 9f12bd7ed76522fc
    header.npart: [17, 13, 0, 0, 23, 0]
  parsed: [header.npart, pos]
- name: built/a10
  file: ../samples/built/a10
  note: ten metals, and no INFO
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 18528.888671875
      sha256: 3fa5953f662b8d6f
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 14291.2197265625
      sha256: aadc4f83fd9f3811
    stars.pos:
      dtype: f4
      shape: [23, 3]
      first: 36998.19140625
      sha256: 2ad328275462790d
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 47254.515625
      sha256: 9f03ff87d01922e2
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 2336.843017578125
      sha256: 45e99c922a2653a9
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 41380.05078125
      sha256: 48e294de41251fa9
    gas.id:
      dtype: u4
      shape: [17]
      first: 44374
      sha256: 6f473b94d7e7f3de
    halo.id:
      dtype: u4
      shape: [13]
      first: 35563
      sha256: 97134a314356225d
    stars.id:
      dtype: u4
      shape: [23]
      first: 53170
      sha256: 85f0237b6af8cafc
    gas.mass:
      dtype: f4
      shape: [17]
      first: 8989.1318359375
      sha256: 2afdfdceaea57144
    stars.mass:
      dtype: f4
      shape: [23]
      first: 56629.16015625
      sha256: 0ed15f310b932869
    gas.u:
      dtype: f4
      shape: [17]
      first: 38463.05859375
      sha256: fc70c40251fe8fb7
    gas.rho:
      dtype: f4
      shape: [17]
      first: 11936.9716796875
      sha256: abb32c8cd6e7427d
    gas.hsml:
      dtype: f4
      shape: [17]
      first: 3869.85400390625
      sha256: 8966a3bf5ef71d83
    gas.Z:
      dtype: f4
      shape: [17, 10]
      first: 7718.07080078125
      sha256: dcc1b855fe697e72
    stars.Z:
      dtype: f4
      shape: [23, 10]
      first: 22504.826171875
      sha256: 4ba16b761d5b9495
    stars.AGE:
      dtype: f4
      shape: [23]
      first: 3978.943359375
      sha256: cbddaebcf9bb1527
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [53, 3]
      first: 18528.888671875
      sha256: a0405981b62a35e3
    header.npart: [17, 13, 0, 0, 23, 0]
  parsed: [header.npart, pos]
- name: built/a11
  file: ../samples/built/a11
  note: records after ID that are not per particle
  format: gadget[23]
  expect:
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 11534.8134765625
      sha256: 69b4419164ade344
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 411.1606140136719
      sha256: b6dbd52bb8f40a33
    halo.id:
      dtype: u4
      shape: [13]
      first: 32339
      sha256: 762ac38a3afd80f4
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [13, 3]
      first: 11534.8134765625
      sha256: 69b4419164ade344
    header.npart: [0, 13, 0, 0, 0, 0]
  parsed: [header.npart, pos]
  absent: [halo.pot]
- name: built/a12
  file: ../samples/built/a12
  note: two integer records between ID and MASS
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 36548.19140625
      sha256: 8f32117895c2b845
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 8778.8427734375
      sha256: 65f16fd3ed0b3156
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 47124.671875
      sha256: 9438b09f13d88b64
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 28555.23046875
      sha256: 34cbb9492bc11d34
    gas.id:
      dtype: u4
      shape: [17]
      first: 19307
      sha256: 2f57c020e1d4cd7b
    halo.id:
      dtype: u4
      shape: [13]
      first: 8884
      sha256: 706fea9c4aed2da8
    pos:
      dtype: f4
      shape: [30, 3]
      first: 36548.19140625
      sha256: c3c5c9dd111cf059
    header.npart: [17, 13, 0, 0, 0, 0]
  parsed: [header.npart, pos]
  may_refuse: [blocks]
  right_or_refused:
    gas.mass:
      dtype: f4
      shape: [17]
      first: 30802.015625
      sha256: 208fbc2ae15d5827
    halo.mass:
      dtype: f4
      shape: [13]
      first: 51889.78515625
      sha256: 44b3213b9aae2418
    gas.u:
      dtype: f4
      shape: [17]
      first: 27170.990234375
      sha256: dd48b3e2fcc2c18d
    gas.rho:
      dtype: f4
      shape: [17]
      first: 14870.9970703125
      sha256: d56ce8ca98aeef18
    gas.hsml:
      dtype: f4
      shape: [17]
      first: 36239.578125
      sha256: 85f736372f69e01d
- name: built/a12 (told)
  file: ../samples/built/a12
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 36548.19140625
      sha256: 8f32117895c2b845
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 8778.8427734375
      sha256: 65f16fd3ed0b3156
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 47124.671875
      sha256: 9438b09f13d88b64
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 28555.23046875
      sha256: 34cbb9492bc11d34
    gas.id:
      dtype: u4
      shape: [17]
      first: 19307
      sha256: 2f57c020e1d4cd7b
    halo.id:
      dtype: u4
      shape: [13]
      first: 8884
      sha256: 706fea9c4aed2da8
    gas.mass:
      dtype: f4
      shape: [17]
      first: 30802.015625
      sha256: 208fbc2ae15d5827
    halo.mass:
      dtype: f4
      shape: [13]
      first: 51889.78515625
      sha256: 44b3213b9aae2418
    gas.u:
      dtype: f4
      shape: [17]
      first: 27170.990234375
      sha256: dd48b3e2fcc2c18d
    gas.rho:
      dtype: f4
      shape: [17]
      first: 14870.9970703125
      sha256: d56ce8ca98aeef18
    gas.hsml:
      dtype: f4
      shape: [17]
      first: 36239.578125
      sha256: 85f736372f69e01d
    pos:
      dtype: f4
      shape: [30, 3]
      first: 36548.19140625
      sha256: c3c5c9dd111cf059
    header.npart: [17, 13, 0, 0, 0, 0]
  parsed: [header.npart, pos]
  options:
    blocks: [POS, VEL, ID, CHLD, GENE, MASS, U, RHO, HSML]
- name: built/a13.0
  file: ../samples/built/a13.0
  note: one part of a run of more than 2^32 particles
  format: gadget[23]
  expect:
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 38208.8515625
      sha256: 411e7ed305b3afe4
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 11357.4052734375
      sha256: ffe623f792244f08
    halo.id:
      dtype: u4
      shape: [13]
      first: 42815
      sha256: f19a62d601397af8
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [13, 3]
      first: 38208.8515625
      sha256: 411e7ed305b3afe4
    header.npart: [0, 13, 0, 0, 0, 0]
    header.total: [0, 4294967301, 0, 0, 0, 0]
  parsed: [header.npart, pos]
- name: built/a16
  file: ../samples/built/a16
  note: 'twelve parts, the first empty: .10 comes after .9'
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [12, 3]
      first: 32479.36328125
      sha256: 65acf67d92ad8ceb
    halo.pos:
      dtype: f4
      shape: [66, 3]
      first: 29102.88671875
      sha256: 0a2e53ed6c148d49
    gas.vel:
      dtype: f4
      shape: [12, 3]
      first: 22845.63671875
      sha256: 42bc3ebe3ee477fc
    halo.vel:
      dtype: f4
      shape: [66, 3]
      first: 32556.376953125
      sha256: a781578d9b0ef6b9
    gas.id:
      dtype: u4
      shape: [12]
      first: 51799
      sha256: 167fd54af61847bc
    halo.id:
      dtype: u4
      shape: [66]
      first: 15205
      sha256: 49549c86884f4a82
    gas.mass:
      dtype: f4
      shape: [12]
      first: 3281.9375
      sha256: 2bd80f0d0cecf5ab
    gas.u:
      dtype: f4
      shape: [12]
      first: 18867.857421875
      sha256: dcbaf36e0d683a09
    gas.rho:
      dtype: f4
      shape: [12]
      first: 45332.27734375
      sha256: 3eadef79410a8f17
    gas.hsml:
      dtype: f4
      shape: [12]
      first: 27398.16015625
      sha256: b3e605b45c491e66
    halo.mass:
      shape: [66]
      all: 0.25
    pos:
      dtype: f4
      shape: [78, 3]
      first: 32479.36328125
      sha256: 12ac6786dc9fe5a7
- name: built/a17.gz
  file: ../samples/built/a17.gz
  note: compressed
  format: gadget[23]
  expect:
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 48380.12109375
      sha256: 1d2d32e8d2b7c772
    halo.pos:
      dtype: f4
      shape: [13, 3]
      first: 36578.203125
      sha256: fa4d582836a1a483
    stars.pos:
      dtype: f4
      shape: [23, 3]
      first: 13864.48046875
      sha256: 9dcd861bad90e0c9
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 15003.478515625
      sha256: c5b23818c3c92363
    halo.vel:
      dtype: f4
      shape: [13, 3]
      first: 10273.7021484375
      sha256: bec133602ea7d86c
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 43259.38671875
      sha256: 0a714b4af676a6db
    gas.id:
      dtype: u4
      shape: [17]
      first: 50091
      sha256: d76ca2f118cd8582
    halo.id:
      dtype: u4
      shape: [13]
      first: 52731
      sha256: 0a048c12e15033e6
    stars.id:
      dtype: u4
      shape: [23]
      first: 34182
      sha256: d57b495208e0b03d
    gas.mass:
      dtype: f4
      shape: [17]
      first: 44734.46875
      sha256: b6538bb36aa1af84
    stars.mass:
      dtype: f4
      shape: [23]
      first: 8029.88720703125
      sha256: 30c3e323709597a2
    gas.u:
      dtype: f4
      shape: [17]
      first: 30764.5703125
      sha256: 7138b1b03e4b076e
    gas.rho:
      dtype: f4
      shape: [17]
      first: 1241.6136474609375
      sha256: 22b8208d7151456c
    gas.hsml:
      dtype: f4
      shape: [17]
      first: 15876.642578125
      sha256: 58e0439030a41b35
    halo.mass:
      shape: [13]
      all: 0.25
    pos:
      dtype: f4
      shape: [53, 3]
      first: 48380.12109375
      sha256: ad9c8e8732059957
    header.npart: [17, 13, 0, 0, 23, 0]
  parsed: [header.npart, pos]
  may_refuse: [gzip]
  round_trip: false
