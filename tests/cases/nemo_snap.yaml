# The expected values do not come from formatkit: see ../samples/README.md.
- name: made/snap/big-endian/pairSNAP_u.dat
  file: ../samples/made/snap/big-endian/pairSNAP_u.dat
  format: nemo_snap
  expect:
    frames[0].iseed: 20231
    frames[0].comment: two galaxies on a parabolic orbit
    frames[0].np: 100
    frames[0].ngals: 2
    frames[0].nframe: 1
    frames[0].time: 1.5
    frames[0].cparam: [galaxy 1, galaxy 2]
    frames[0].lparam.rotation_measured: [false, false]
    frames[0].iparam.density_profile: [4, 9]
    frames[0].rparam.half_mass_radius: [101.5, 201.5]
    frames[0].rparam.center:
    - [106.5, 107.0, 107.5]
    - [206.5, 207.0, 207.5]
    frames[0].index:
      dtype: i4
      shape: [100]
      first: 0
      sha256: e6fc3934b9f49ad7
    frames[0].m:
      dtype: f4
      shape: [100]
      first: 0.125
      sha256: 1b7ded62c7a63422
    frames[0].lum:
      dtype: f4
      shape: [100]
      first: -0.25
      sha256: 8ba687126b1b9855
    frames[0].x:
      dtype: f4
      shape: [100, 3]
      first: 11.0
      sha256: d10d5639071dd211
    frames[0].v:
      dtype: f4
      shape: [100, 3]
      first: -11.0
      sha256: b74082080643da7c
  parsed: ['frames[0].np', 'frames[0].x']
- name: made/snap/marker8/pairSNAP_u.dat
  file: ../samples/made/snap/marker8/pairSNAP_u.dat
  format: nemo_snap
  expect:
    frames[0].iseed: 20231
    frames[0].comment: two galaxies on a parabolic orbit
    frames[0].np: 100
    frames[0].ngals: 2
    frames[0].nframe: 1
    frames[0].time: 1.5
    frames[0].cparam: [galaxy 1, galaxy 2]
    frames[0].lparam.rotation_measured: [false, false]
    frames[0].iparam.density_profile: [4, 9]
    frames[0].rparam.half_mass_radius: [101.5, 201.5]
    frames[0].rparam.center:
    - [106.5, 107.0, 107.5]
    - [206.5, 207.0, 207.5]
    frames[0].index:
      dtype: i4
      shape: [100]
      first: 0
      sha256: e6fc3934b9f49ad7
    frames[0].m:
      dtype: f4
      shape: [100]
      first: 0.125
      sha256: 1b7ded62c7a63422
    frames[0].lum:
      dtype: f4
      shape: [100]
      first: -0.25
      sha256: 8ba687126b1b9855
    frames[0].x:
      dtype: f4
      shape: [100, 3]
      first: 11.0
      sha256: d10d5639071dd211
    frames[0].v:
      dtype: f4
      shape: [100, 3]
      first: -11.0
      sha256: b74082080643da7c
  parsed: ['frames[0].np', 'frames[0].x']
- name: made/snap/plain/pairSNAP_u.dat
  file: ../samples/made/snap/plain/pairSNAP_u.dat
  format: nemo_snap
  expect:
    frames[0].iseed: 20231
    frames[0].comment: two galaxies on a parabolic orbit
    frames[0].np: 100
    frames[0].ngals: 2
    frames[0].nframe: 1
    frames[0].time: 1.5
    frames[0].cparam: [galaxy 1, galaxy 2]
    frames[0].lparam.rotation_measured: [false, false]
    frames[0].iparam.density_profile: [4, 9]
    frames[0].rparam.half_mass_radius: [101.5, 201.5]
    frames[0].rparam.center:
    - [106.5, 107.0, 107.5]
    - [206.5, 207.0, 207.5]
    frames[0].index:
      dtype: i4
      shape: [100]
      first: 0
      sha256: e6fc3934b9f49ad7
    frames[0].m:
      dtype: f4
      shape: [100]
      first: 0.125
      sha256: 1b7ded62c7a63422
    frames[0].lum:
      dtype: f4
      shape: [100]
      first: -0.25
      sha256: 8ba687126b1b9855
    frames[0].x:
      dtype: f4
      shape: [100, 3]
      first: 11.0
      sha256: d10d5639071dd211
    frames[0].v:
      dtype: f4
      shape: [100, 3]
      first: -11.0
      sha256: b74082080643da7c
  parsed: ['frames[0].np', 'frames[0].x']
- name: made/snap/real8/pairSNAP_u.dat
  file: ../samples/made/snap/real8/pairSNAP_u.dat
  format: nemo_snap
  expect:
    frames[0].iseed: 20231
    frames[0].comment: two galaxies on a parabolic orbit
    frames[0].np: 100
    frames[0].ngals: 2
    frames[0].nframe: 1
    frames[0].time: 1.5
    frames[0].cparam: [galaxy 1, galaxy 2]
    frames[0].lparam.rotation_measured: [false, false]
    frames[0].iparam.density_profile: [4, 9]
    frames[0].rparam.half_mass_radius: [101.5, 201.5]
    frames[0].rparam.center:
    - [106.5, 107.0, 107.5]
    - [206.5, 207.0, 207.5]
    frames[0].index:
      dtype: i4
      shape: [100]
      first: 0
      sha256: e6fc3934b9f49ad7
    frames[0].m:
      dtype: f8
      shape: [100]
      first: 0.125
      sha256: 8a81931c0d5903fe
    frames[0].lum:
      dtype: f8
      shape: [100]
      first: -0.25
      sha256: d5a934f98186f851
    frames[0].x:
      dtype: f8
      shape: [100, 3]
      first: 11.0
      sha256: bfc1032cbf182358
    frames[0].v:
      dtype: f8
      shape: [100, 3]
      first: -11.0
      sha256: 4e976fd6e4e5eb44
  parsed: ['frames[0].np', 'frames[0].x']
- name: made/snap/subrecords/pairSNAP_u.dat
  file: ../samples/made/snap/subrecords/pairSNAP_u.dat
  format: nemo_snap
  expect:
    frames[0].iseed: 20231
    frames[0].comment: two galaxies on a parabolic orbit
    frames[0].np: 100
    frames[0].ngals: 2
    frames[0].nframe: 1
    frames[0].time: 1.5
    frames[0].cparam: [galaxy 1, galaxy 2]
    frames[0].lparam.rotation_measured: [false, false]
    frames[0].iparam.density_profile: [4, 9]
    frames[0].rparam.half_mass_radius: [101.5, 201.5]
    frames[0].rparam.center:
    - [106.5, 107.0, 107.5]
    - [206.5, 207.0, 207.5]
    frames[0].index:
      dtype: i4
      shape: [100]
      first: 0
      sha256: e6fc3934b9f49ad7
    frames[0].m:
      dtype: f4
      shape: [100]
      first: 0.125
      sha256: 1b7ded62c7a63422
    frames[0].lum:
      dtype: f4
      shape: [100]
      first: -0.25
      sha256: 8ba687126b1b9855
    frames[0].x:
      dtype: f4
      shape: [100, 3]
      first: 11.0
      sha256: d10d5639071dd211
    frames[0].v:
      dtype: f4
      shape: [100, 3]
      first: -11.0
      sha256: b74082080643da7c
  parsed: ['frames[0].np', 'frames[0].x']
- name: made/snap/three-frames/pairSNAP_u.dat
  file: ../samples/made/snap/three-frames/pairSNAP_u.dat
  format: nemo_snap
  expect:
    frames[0].iseed: 20231
    frames[0].comment: two galaxies on a parabolic orbit
    frames[0].np: 100
    frames[0].ngals: 2
    frames[0].nframe: 1
    frames[0].time: 1.5
    frames[0].cparam: [galaxy 1, galaxy 2]
    frames[0].lparam.rotation_measured: [false, false]
    frames[0].iparam.density_profile: [4, 9]
    frames[0].rparam.half_mass_radius: [101.5, 201.5]
    frames[0].rparam.center:
    - [106.5, 107.0, 107.5]
    - [206.5, 207.0, 207.5]
    frames[0].index:
      dtype: i4
      shape: [100]
      first: 0
      sha256: e6fc3934b9f49ad7
    frames[0].m:
      dtype: f4
      shape: [100]
      first: 0.125
      sha256: 1b7ded62c7a63422
    frames[0].lum:
      dtype: f4
      shape: [100]
      first: -0.25
      sha256: 8ba687126b1b9855
    frames[0].x:
      dtype: f4
      shape: [100, 3]
      first: 11.0
      sha256: d10d5639071dd211
    frames[0].v:
      dtype: f4
      shape: [100, 3]
      first: -11.0
      sha256: b74082080643da7c
    frames[1].iseed: 20231
    frames[1].comment: two galaxies on a parabolic orbit
    frames[1].np: 100
    frames[1].ngals: 2
    frames[1].nframe: 2
    frames[1].time: 3.0
    frames[1].cparam: [galaxy 1, galaxy 2]
    frames[1].lparam.rotation_measured: [false, false]
    frames[1].iparam.density_profile: [4, 9]
    frames[1].rparam.half_mass_radius: [101.5, 201.5]
    frames[1].rparam.center:
    - [106.5, 107.0, 107.5]
    - [206.5, 207.0, 207.5]
    frames[1].index:
      dtype: i4
      shape: [100]
      first: 0
      sha256: e6fc3934b9f49ad7
    frames[1].m:
      dtype: f4
      shape: [100]
      first: 0.125
      sha256: 1b7ded62c7a63422
    frames[1].lum:
      dtype: f4
      shape: [100]
      first: -0.25
      sha256: 8ba687126b1b9855
    frames[1].x:
      dtype: f4
      shape: [100, 3]
      first: 11.5
      sha256: 1c6808e0d79815fc
    frames[1].v:
      dtype: f4
      shape: [100, 3]
      first: -11.0
      sha256: b74082080643da7c
    frames[2].iseed: 20231
    frames[2].comment: two galaxies on a parabolic orbit
    frames[2].np: 100
    frames[2].ngals: 2
    frames[2].nframe: 3
    frames[2].time: 4.5
    frames[2].cparam: [galaxy 1, galaxy 2]
    frames[2].lparam.rotation_measured: [false, false]
    frames[2].iparam.density_profile: [4, 9]
    frames[2].rparam.half_mass_radius: [101.5, 201.5]
    frames[2].rparam.center:
    - [106.5, 107.0, 107.5]
    - [206.5, 207.0, 207.5]
    frames[2].index:
      dtype: i4
      shape: [100]
      first: 0
      sha256: e6fc3934b9f49ad7
    frames[2].m:
      dtype: f4
      shape: [100]
      first: 0.125
      sha256: 1b7ded62c7a63422
    frames[2].lum:
      dtype: f4
      shape: [100]
      first: -0.25
      sha256: 8ba687126b1b9855
    frames[2].x:
      dtype: f4
      shape: [100, 3]
      first: 12.0
      sha256: 37c1b14bef56e599
    frames[2].v:
      dtype: f4
      shape: [100, 3]
      first: -11.0
      sha256: b74082080643da7c
  parsed: ['frames[0].np', 'frames[0].x']
