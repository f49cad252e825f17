format: rockstar
title: Rockstar's binary halo catalogues (halos_N.M.bin)
doc: >-
  A header, a C struct for each halo, and then the IDs of their particles. Each process writes one part,
  and `halos_N` opens them all. The revision in the header does not settle the struct, so the file's size
  and its last halo do. A halo's members leave out those of its subhaloes.
source: >-
  halo.h and io_internal.c of Rockstar 0.99, 0.99.9 and Rockstar-Galaxies, and files that they wrote;
  for revision 2, pynbody's reader and the files in tangos
framing: none
units: {cosmological: true}
dialect:
  layout:
    values: [revision2, revision1, galaxies, revision0, early]
    doc: The halo struct. `revision0` is that of version 0.99.9, and `early` that of 0.99.
parts:
  name: "{base}.{index}.bin"
  index: header.chunk
  same: [header.snap, header.scale, header.box_size, header.format_revision]

fields:
  header: header
  haloes:
    type: halo[header.num_halos]
    # Without this, a file that was cut could be read with the struct of another revision.
    valid: >-
      header.num_halos == 0
      or haloes.num_p[header.num_halos - 1] > 0
      and haloes.p_start[header.num_halos - 1] + haloes.num_p[header.num_halos - 1] == header.num_particles
    doc: Haloes and subhaloes
  ids: {type: "i8[header.num_particles]", doc: "Particle IDs, halo by halo"}

lists:
  members:
    {of: ids, first: haloes.p_start, length: haloes.num_p, per_part: true, doc: The particle IDs of each halo}

types:
  header:
    doc: The start of each part
    size: 256
    fields:
      magic:
        type: u8
        fill: 0xfadedace00000000 if layout == 'early' else 0xfadedacec0c0d0d0
        valid: magic == (0xfadedace00000000 if layout == 'early' else 0xfadedacec0c0d0d0)
        doc: Marks Rockstar's binary files
      snap: {type: i8, doc: The snapshot's number}
      chunk: {type: i8, doc: The number of this part}
      scale: {type: f4, role: scale_factor, doc: The scale factor a}
      omega_m: {type: f4, role: omega_matter, doc: Matter density parameter at redshift 0}
      omega_lambda: {type: f4, role: omega_lambda, doc: Vacuum energy density parameter at redshift 0}
      h0: {type: f4, role: hubble_param, unit: 100 km/s/Mpc, doc: "The Hubble constant, h"}
      bounds: {type: "f4[2, 3]", unit: comoving Mpc/h, doc: The lower and upper corners of this part's region}
      num_halos: {type: i8, doc: Haloes in this part}
      num_particles: {type: i8, doc: Particle IDs in this part}
      box_size: {type: f4, role: box_size, unit: comoving Mpc/h, doc: The side of the box}
      particle_mass: {type: f4, unit: Msun/h, doc: The mass of a dark matter particle}
      particle_type: {type: i8, equals: 1, doc: "1 for IDs. A dump of whole particles (.rbin) has 2, and is not read."}
      format_revision:
        type: i4
        fill: 2 if layout in ('revision2', 'galaxies') else 1 if layout == 'revision1' else 0
        valid: >-
          format_revision == 2 if layout == 'revision2' else 0 <= format_revision <= 2 if layout == 'galaxies'
          else 0 <= format_revision <= 1 if layout == 'revision1' else format_revision == 0
        doc: The revision of the halo struct
      version: {type: "char[12]", doc: Rockstar's version; empty in revision 0}
  halo:
    doc: A halo, with the names of Rockstar's struct in lower case
    table: true
    fields:
      id: {type: i8, role: id, doc: The halo's number in this snapshot}
      pos: {type: "f4[3]", role: position, unit: comoving Mpc/h, doc: Position}
      vel: {type: "f4[3]", role: velocity, unit: km/s, doc: Peculiar velocity}
      corevel: {type: "f4[3]", unit: km/s, doc: Velocity of the core}
      bulkvel: {type: "f4[3]", unit: km/s, doc: Mean velocity of the particles}
      m: {type: f4, role: mass, unit: Msun/h, doc: "Mass within r, with unbound particles"}
      r: {type: f4, unit: comoving kpc/h, doc: "Radius by MASS_DEFINITION, which is virial by default"}
      child_r: {type: f4, doc: A radius that the finder uses to assign subhaloes}
      vmax_r: {type: f4, if: layout != 'early', doc: A radius that the finder derives from vmax to assign particles}
      mgrav: {type: f4, unit: Msun/h, doc: Bound mass}
      vmax: {type: f4, unit: km/s, doc: Largest circular velocity}
      rvmax: {type: f4, unit: comoving kpc/h, doc: Radius of vmax}
      rs: {type: f4, unit: comoving kpc/h, doc: Scale radius of an NFW fit}
      klypin_rs: {type: f4, if: layout != 'early', unit: comoving kpc/h, doc: Scale radius from vmax and the mass}
      vrms: {type: f4, unit: km/s, doc: Velocity dispersion}
      j: {type: "f4[3]", unit: (Msun/h) * (Mpc/h) * km/s, doc: Angular momentum}
      energy: {type: f4, unit: (Msun/h) * (km/s)^2, doc: Total energy}
      spin: {type: f4, unit: dimensionless, doc: Peebles's spin parameter}
      alt_m:
        type: f4[4]
        if: layout != 'early'
        unit: Msun/h
        doc: "Masses by MASS_DEFINITION2 to 5: by default 200b, 200c, 500c and 2500c"
      xoff: {type: f4, if: layout != 'early', unit: comoving kpc/h, doc: Offset of the peak from the centre of mass}
      voff: {type: f4, if: layout != 'early', unit: km/s, doc: The same offset in velocity}
      b_to_a: {type: f4, if: layout != 'early', unit: dimensionless, doc: Middle axis over the longest}
      c_to_a: {type: f4, if: layout != 'early', unit: dimensionless, doc: Shortest axis over the longest}
      a: {type: "f4[3]", if: layout != 'early', unit: comoving kpc/h, doc: The longest axis}
      b_to_a2: {type: f4, if: "layout not in ('early', 'revision0')", unit: dimensionless, doc: b_to_a within R500c}
      c_to_a2: {type: f4, if: "layout not in ('early', 'revision0')", unit: dimensionless, doc: c_to_a within R500c}
      a2: {type: "f4[3]", if: "layout not in ('early', 'revision0')", unit: comoving kpc/h, doc: a within R500c}
      bullock_spin: {type: f4, if: layout != 'early', unit: dimensionless, doc: Bullock's spin parameter}
      kin_to_pot: {type: f4, if: layout != 'early', unit: dimensionless, doc: Kinetic over potential energy}
      m_pe_b:
        {type: f4, if: "layout not in ('early', 'revision0')", unit: Msun/h, doc: Mass without pseudo-evolution (Behroozi)}
      m_pe_d:
        {type: f4, if: "layout not in ('early', 'revision0')", unit: Msun/h, doc: Mass without pseudo-evolution (Diemer)}
      halfmass_radius: {type: f4, if: layout == 'revision2', unit: comoving kpc/h, doc: Radius of half the mass}
      gap: {type: u4, if: "layout not in ('revision2', 'revision0')", default: 0, doc: The compiler's padding}
      num_p: {type: i8, doc: "Its particles, without those of its subhaloes"}
      num_child_particles: {type: i8, doc: "Its particles, with those of its subhaloes"}
      p_start: {type: i8, doc: Its first row in the IDs of its own part}
      desc: {type: i8, doc: "The ID of its descendant in the next snapshot, or -1"}
      flags: {type: i8, doc: The finder's own marks}
      n_core: {type: i8, doc: The particles that gave its position}
      min_pos_err: {type: f4, unit: (comoving Mpc/h)^2, doc: Variance of pos}
      min_vel_err: {type: f4, unit: (km/s)^2, doc: Variance of corevel}
      min_bulkvel_err: {type: f4, unit: (km/s)^2, doc: Variance of bulkvel}
      type: {type: i4, if: layout == 'galaxies', doc: "The type of particle that it is made of: 0 dark, 1 gas, 2 star, 3 black hole"}
      sm: {type: f4, if: layout == 'galaxies', unit: Msun/h, doc: Mass in stars}
      gas: {type: f4, if: layout == 'galaxies', unit: Msun/h, doc: Mass in gas}
      bh: {type: f4, if: layout == 'galaxies', unit: Msun/h, doc: Mass in black holes}
      peak_density: {type: f4, if: layout == 'galaxies', doc: Peak density in phase space}
      av_density: {type: f4, if: layout == 'galaxies', doc: Mean phase-space density}
      end_gap: {type: u4, default: 0, doc: The compiler's padding}
