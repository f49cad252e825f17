# HaloFinder's and GalaxyMaker's own routine wrote these, with profiles of two bins. In halo i, counted
# from 1, the k-th member of the Fortran type that it writes was set to k + 100 i.
- name: made/adaptahop/mixed-contam
  file: ../samples/made/adaptahop/mixed-contam
  format: adaptahop
  expect:
    header.nbodies: 9
    header.massp: 0.125
    header.aexp: 0.5
    header.omega_t: 0.75
    header.age: 6
    header.nhalos: 2
    header.nsubs: 1
    haloes[2].members: [7, 8, 9]
    haloes.npart: [4, 2, 3]
    haloes.pos: [[111, 112, 113], [211, 212, 213], [311, 312, 313]]
    haloes[2].member_masses: [7, 8, 9]
    haloes[2].member_families: [2, 1, 2]
    haloes[2].id: 301
    haloes[2].timestep: 302
    haloes[2].level: 303
    haloes[2].host: 304
    haloes[2].hostsub: 305
    haloes[2].nbsub: 306
    haloes[2].nextsub: 307
    haloes[2].mass: 308
    haloes[2].ntot: 309
    haloes[2].mtot: 310
    haloes[2].pos: [311, 312, 313]
    haloes[2].vel: [314, 315, 316]
    haloes[2].angular_momentum: [317, 318, 319]
    haloes[2].r: 320
    haloes[2].axes: [321, 322, 323]
    haloes[2].ek: 324
    haloes[2].ep: 325
    haloes[2].et: 326
    haloes[2].spin: 327
    haloes[2].sigma: 328
    haloes[2].rvir: 329
    haloes[2].mvir: 330
    haloes[2].tvir: 331
    haloes[2].cvel: 332
    haloes[2].cnfw: 335
    haloes[2].radii: [338, 339]
    haloes[2].profile_radii: [340, 340]
    haloes[2].profile_density: [341, 341]
    haloes[2].rho_0: 342
    haloes[2].r_c: 343
    haloes[2].surface_radii: [357, 357]
    haloes[2].surface_density: [358, 358]
    haloes[2].contaminated: 403
    haloes[2].m_contam: [404, 405]
    haloes[2].n_contam: [406, 407]
    haloes[2].peak.rvmax: 333
    haloes[2].peak.vmax: 334
    haloes[2].critical.r200: 336
    haloes[2].critical.m200: 337
    haloes[2].by_family.npart: [359, 360]
    haloes[2].by_family.mass: [361, 362]
    haloes[2].by_family.ntot: [363, 364]
    haloes[2].by_family.mtot: [365, 366]
    haloes[2].by_family.pos: [[367, 368, 369], [370, 371, 372]]
    haloes[2].by_family.vel: [[373, 374, 375], [376, 377, 378]]
    haloes[2].by_family.angular_momentum: [[379, 380, 381], [382, 383, 384]]
    haloes[2].by_family.extent: [[385, 386, 387, 388], [389, 390, 391, 392]]
    haloes[2].by_family.radii: [[393, 394], [395, 396]]
    haloes[2].by_family.dark_radii: [397, 397]
    haloes[2].by_family.dark_density: [398, 398]
    haloes[2].by_family.star_radii: [399, 399]
    haloes[2].by_family.star_density: [400, 400]
    haloes[2].by_family.sigma: [401, 402]
    haloes[2].stellar.reff: 344
    haloes[2].stellar.metallicity: 345
    haloes[2].stellar.age: 346
    haloes[2].stellar.sfr: [347, 348, 349]
    haloes[2].stellar.v_over_sigma: 350
    haloes[2].stellar.sigma_1d: 351
    haloes[2].stellar.v_over_sigma_disc: 352
    haloes[2].stellar.sigma_1d_disc: 353
    haloes[2].stellar.sigma_bulge: 354
    haloes[2].stellar.m_bulge: 355
- name: made/adaptahop/galaxies-real4
  file: ../samples/made/adaptahop/galaxies-real4
  format: adaptahop
  expect:
    header.nbodies: 9
    header.massp: 0.125
    header.aexp: 0.5
    header.omega_t: 0.75
    header.age: 6
    header.nhalos: 2
    header.nsubs: 1
    haloes[2].members: [7, 8, 9]
    haloes.npart: [4, 2, 3]
    haloes.pos: [[109, 110, 111], [209, 210, 211], [309, 310, 311]]
    haloes[2].id: 301
    haloes[2].timestep: 302
    haloes[2].level: 303
    haloes[2].host: 304
    haloes[2].hostsub: 305
    haloes[2].nbsub: 306
    haloes[2].nextsub: 307
    haloes[2].mass: 308
    haloes[2].pos: [309, 310, 311]
    haloes[2].vel: [312, 313, 314]
    haloes[2].angular_momentum: [315, 316, 317]
    haloes[2].r: 318
    haloes[2].axes: [319, 320, 321]
    haloes[2].ek: 322
    haloes[2].ep: 323
    haloes[2].et: 324
    haloes[2].spin: 325
    haloes[2].rvir: 329
    haloes[2].mvir: 330
    haloes[2].tvir: 331
    haloes[2].cvel: 332
    haloes[2].rho_0: 334
    haloes[2].r_c: 335
    haloes[2].surface_radii: [337, 337]
    haloes[2].surface_density: [338, 338]
    haloes[2].dispersion.sigma: 326
    haloes[2].dispersion.sigma_bulge: 327
    haloes[2].dispersion.m_bulge: 328
    haloes[2].reff: 333
- name: made/adaptahop/profiles
  file: ../samples/made/adaptahop/profiles
  format: adaptahop
  expect:
    header.nsubs: 1
    haloes[2].members: [7, 8, 9]
    haloes.npart: [4, 2, 3]
    haloes.pos: [[111, 112, 113], [211, 212, 213], [311, 312, 313]]
    haloes[2].id: 301
    haloes[2].nextsub: 307
    haloes[2].ntot: 309
    haloes[2].r_c: 343
- name: made/adaptahop/profiles-contam-longint
  file: ../samples/made/adaptahop/profiles-contam-longint
  format: adaptahop
  expect:
    header.nsubs: 1
    haloes[2].members: [7, 8, 9]
    haloes.npart: [4, 2, 3]
    haloes.pos: [[111, 112, 113], [211, 212, 213], [311, 312, 313]]
    haloes[2].id: 301
    haloes[2].nextsub: 307
    haloes[2].ntot: 309
    haloes[2].r_c: 343
    haloes[2].n_contam: [347, 348]
- name: made/adaptahop/profiles-contam-integer8
  file: ../samples/made/adaptahop/profiles-contam-integer8
  format: adaptahop
  expect:
    header.nsubs: 1
    haloes[2].members: [7, 8, 9]
    haloes.npart: [4, 2, 3]
    haloes.pos: [[111, 112, 113], [211, 212, 213], [311, 312, 313]]
    haloes[2].id: 301
    haloes[2].nextsub: 307
    haloes[2].ntot: 309
    haloes[2].r_c: 343
    haloes[2].n_contam: [347, 348]
- name: made/adaptahop/stars
  file: ../samples/made/adaptahop/stars
  format: adaptahop
  expect:
    header.nsubs: 1
    haloes[2].members: [7, 8, 9]
    haloes.npart: [4, 2, 3]
    haloes.pos: [[111, 112, 113], [211, 212, 213], [311, 312, 313]]
    haloes[2].id: 301
    haloes[2].nextsub: 307
    haloes[2].ntot: 309
    haloes[2].r_c: 343
    haloes[2].surface_density: [358, 358]
