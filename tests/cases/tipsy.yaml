# The expected values do not come from formatkit: see ../samples/README.md.
- name: built/c01
  file: ../samples/built/c01
  note: 'Tipsy: a header of 32 bytes; f8 columns: pos'
  format: tipsy
  expect:
    header.time: 0.5
    gas.mass:
      dtype: f4
      shape: [17]
      first: 1.652420997619629
      sha256: 93f2818994629fff
    gas.pos:
      dtype: f8
      shape: [17, 3]
      first: 8.157726897569388
      sha256: 79e2e0da10eb5e1c
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 3.920058012008667
      sha256: 9030fa33403d7dc3
    gas.rho:
      dtype: f4
      shape: [17]
      first: 4.051943302154541
      sha256: 1c8cd7000f1d16ed
    gas.temp:
      dtype: f4
      shape: [17]
      first: 6.042541980743408
      sha256: 7b22be19ff6d5733
    gas.hsmooth:
      dtype: f4
      shape: [17]
      first: 7.262083530426025
      sha256: 9e1fc2ecd21fa471
    gas.metals:
      dtype: f4
      shape: [17]
      first: 6.738973617553711
      sha256: 21f270e78b6d1da5
    gas.phi:
      dtype: f4
      shape: [17]
      first: 1.7486947774887085
      sha256: 9fa18894ac92f8f5
    dark.mass:
      dtype: f4
      shape: [13]
      first: 4.317201137542725
      sha256: 328c38463558e0c4
    dark.pos:
      dtype: f8
      shape: [13, 3]
      first: 3.7135591422413885
      sha256: 364d75594467e6cf
    dark.vel:
      dtype: f4
      shape: [13, 3]
      first: 5.48397159576416
      sha256: 86d21e3b8d5cbab9
    dark.eps:
      dtype: f4
      shape: [13]
      first: 3.222787380218506
      sha256: ea55f23657a41a9a
    dark.phi:
      dtype: f4
      shape: [13]
      first: 7.501996994018555
      sha256: 17b3c8934c71462f
    stars.mass:
      dtype: f4
      shape: [23]
      first: 1.9802051782608032
      sha256: fe0f4726aba976ce
    stars.pos:
      dtype: f8
      shape: [23, 3]
      first: 3.2919281957728517
      sha256: 867f11e04f3ce3b0
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 6.675312519073486
      sha256: b6d6cd3b0a8e8536
    stars.metals:
      dtype: f4
      shape: [23]
      first: 8.939109802246094
      sha256: bcc66846f5b76ec7
    stars.tform:
      dtype: f4
      shape: [23]
      first: 1.5955084562301636
      sha256: c92b981654fcc5e9
    stars.eps:
      dtype: f4
      shape: [23]
      first: 8.318543434143066
      sha256: 26bd599c6afbc079
    stars.phi:
      dtype: f4
      shape: [23]
      first: 3.7808334827423096
      sha256: 78f66e70f41fe5c5
- name: built/c02
  file: ../samples/built/c02
  note: 'Tipsy: a header of 32 bytes; f8 columns: pos, vel'
  format: tipsy
  expect:
    header.time: 0.5
    gas.mass:
      dtype: f4
      shape: [17]
      first: 7.691244602203369
      sha256: f45fbedf84c39d2a
    gas.pos:
      dtype: f8
      shape: [17, 3]
      first: 1.9360191129564797
      sha256: 6c6f30cac18c008d
    gas.vel:
      dtype: f8
      shape: [17, 3]
      first: 3.1867638271404344
      sha256: 07ad39b637d67857
    gas.rho:
      dtype: f4
      shape: [17]
      first: 8.307319641113281
      sha256: 2cdf6789ba06be6b
    gas.temp:
      dtype: f4
      shape: [17]
      first: 2.249605894088745
      sha256: a2b1d390e1283cd5
    gas.hsmooth:
      dtype: f4
      shape: [17]
      first: 2.5238265991210938
      sha256: e7b262e851756401
    gas.metals:
      dtype: f4
      shape: [17]
      first: 7.701981067657471
      sha256: e21443803d5c7251
    gas.phi:
      dtype: f4
      shape: [17]
      first: 1.8616408109664917
      sha256: 317bac39ce66c111
    dark.mass:
      dtype: f4
      shape: [13]
      first: 8.080365180969238
      sha256: 8e78e98eeb0f208a
    dark.pos:
      dtype: f8
      shape: [13, 3]
      first: 7.837437074508776
      sha256: c1a3df08bc3be2f7
    dark.vel:
      dtype: f8
      shape: [13, 3]
      first: 2.010356127495016
      sha256: c45bca69c3f9161d
    dark.eps:
      dtype: f4
      shape: [13]
      first: 3.956063747406006
      sha256: 4189491c7d12a66d
    dark.phi:
      dtype: f4
      shape: [13]
      first: 3.7856786251068115
      sha256: 58e9adf64d9638a7
    stars.mass:
      dtype: f4
      shape: [23]
      first: 7.198948860168457
      sha256: c842f79e24f457d7
    stars.pos:
      dtype: f8
      shape: [23, 3]
      first: 1.4881755604717553
      sha256: 150fa1297959f740
    stars.vel:
      dtype: f8
      shape: [23, 3]
      first: 8.861772738675178
      sha256: 7c4f782a34b65611
    stars.metals:
      dtype: f4
      shape: [23]
      first: 8.64989948272705
      sha256: 4dee987d6853cc77
    stars.tform:
      dtype: f4
      shape: [23]
      first: 7.309566497802734
      sha256: 64ae88f90783a8d4
    stars.eps:
      dtype: f4
      shape: [23]
      first: 7.342228412628174
      sha256: f3b9b9e4bf3a5b82
    stars.phi:
      dtype: f4
      shape: [23]
      first: 4.748351097106934
      sha256: 51642309227f7c70
- name: built/c03
  file: ../samples/built/c03
  note: 'Tipsy: a header of 28 bytes; f8 columns: none'
  format: tipsy
  expect:
    header.time: 0.5
    gas.mass:
      dtype: f4
      shape: [17]
      first: 7.148677825927734
      sha256: 36df0f0d7ef0d42a
    gas.pos:
      dtype: f4
      shape: [17, 3]
      first: 3.5752551555633545
      sha256: fb36b007c530646e
    gas.vel:
      dtype: f4
      shape: [17, 3]
      first: 4.06479549407959
      sha256: 2bd71d32a9e4fc8c
    gas.rho:
      dtype: f4
      shape: [17]
      first: 3.5700156688690186
      sha256: 1c500ec7fa3b27ee
    gas.temp:
      dtype: f4
      shape: [17]
      first: 7.92287015914917
      sha256: c8784d02dda36c52
    gas.hsmooth:
      dtype: f4
      shape: [17]
      first: 6.282444953918457
      sha256: b068489bba2d94c4
    gas.metals:
      dtype: f4
      shape: [17]
      first: 5.500234603881836
      sha256: d79ca030812e083e
    gas.phi:
      dtype: f4
      shape: [17]
      first: 4.1392903327941895
      sha256: 37795f15985cc02a
    dark.mass:
      dtype: f4
      shape: [13]
      first: 8.026924133300781
      sha256: 87731c88faf8d35d
    dark.pos:
      dtype: f4
      shape: [13, 3]
      first: 8.764286041259766
      sha256: ba8d2226be10c4ef
    dark.vel:
      dtype: f4
      shape: [13, 3]
      first: 1.7976000308990479
      sha256: 3da52d7758b2098a
    dark.eps:
      dtype: f4
      shape: [13]
      first: 1.948487639427185
      sha256: db6082f24fad5ac6
    dark.phi:
      dtype: f4
      shape: [13]
      first: 5.771570682525635
      sha256: f06df12160dfcc08
    stars.mass:
      dtype: f4
      shape: [23]
      first: 5.991292953491211
      sha256: 4330f11bc176aeae
    stars.pos:
      dtype: f4
      shape: [23, 3]
      first: 6.487285614013672
      sha256: 5383baa4baa0524b
    stars.vel:
      dtype: f4
      shape: [23, 3]
      first: 3.0567188262939453
      sha256: c382cfeaf4c91b15
    stars.metals:
      dtype: f4
      shape: [23]
      first: 4.689912796020508
      sha256: bf7240151b5f2bf7
    stars.tform:
      dtype: f4
      shape: [23]
      first: 6.893587589263916
      sha256: 6c3452714f658aa8
    stars.eps:
      dtype: f4
      shape: [23]
      first: 4.91208028793335
      sha256: 24e3c24fdbd293b3
    stars.phi:
      dtype: f4
      shape: [23]
      first: 2.9046263694763184
      sha256: febe0ec9fcb0f946
