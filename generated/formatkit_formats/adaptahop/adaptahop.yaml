format: adaptahop
title: AdaptaHOP's tree bricks, from HaloMaker and GalaxyMaker (tree_bricksNNN)
doc: >-
  For each halo its members, and then a small record for each property. Versions and builds differ in
  those records, and nothing in the file says how. Lengths are physical, and positions count from the
  centre of the box. A halo's members leave out those of its subhaloes.
source: >-
  write_tree_brick of HaloFinder and GalaxyMaker, and files that it wrote; for the `classic` and `sigma`
  layouts, the sources of HaloMaker and of readers, among them yt and pynbody
framing: fortran
units: {cosmological: true}
dialect:
  layout:
    values: [classic, sigma, galaxies, galaxies_reff, profiles, stars, mixed]
    doc: >-
      `classic` is HaloMaker's, `sigma` adds the velocity dispersion, `galaxies` is GalaxyMaker's,
      and `galaxies_reff` adds the effective radius to that.
      `profiles` is HaloFinder's, `stars` its build with STARS, and `mixed` that with ALLPARTS too.
  contamination: {values: [false, true], doc: Whether it was built with CONTAM.}
  real: {values: [f4, f8], doc: The precision of reals.}
  id: {values: [i4, i8], doc: The type of particle IDs.}
  count: {values: [i4, i8], doc: The type of counts of particles; i8 with LONGINT.}
  int: {values: [i4, i8], doc: The type of the other integers.}
valid:
  - (id == 'i8' or count == 'i4') and (count == 'i8' or int == 'i4')
  - not contamination or layout not in ('sigma', 'galaxies', 'galaxies_reff')

records:
  header:
    doc: The first six records
    records:
      nbodies: {type: count, valid: nbodies >= 0, doc: Particles in the simulation}
      massp: {type: real, unit: 1e11 Msun, doc: The mass of the lightest particle}
      aexp: {type: real, role: scale_factor, doc: The scale factor a}
      omega_t: {type: real, doc: Matter density parameter at this time}
      age: {type: real, unit: Gyr, doc: The age of the universe}
      nhalos: {type: int, valid: nhalos >= 0, doc: Main haloes}
      nsubs: {type: int, same_record: true, valid: nsubs >= 0, doc: Subhaloes}
  haloes: {type: halo, repeat: header.nhalos + header.nsubs, doc: Haloes and subhaloes}

types:
  halo:
    doc: A halo or a galaxy
    records:
      npart: {type: count, doc: Its particles}
      members: {type: "id[npart]", doc: Their IDs}
      member_masses: {type: "real[npart]", if: layout == 'mixed', unit: 1e11 Msun, doc: Their masses}
      member_families: {type: "i1[npart]", if: layout == 'mixed', doc: "Their families, as RAMSES numbers them"}
      id: {type: int, role: id, doc: "The halo's number, from 1"}
      timestep: {type: int, doc: The snapshot's number}
      level: {type: int, doc: "1 for a main halo, 2 for its subhaloes, and so on"}
      host: {type: int, same_record: true, doc: The ID of its main halo}
      hostsub: {type: int, same_record: true, doc: The ID of the halo one level up; 0 for a main halo}
      nbsub: {type: int, same_record: true, doc: Its subhaloes}
      nextsub: {type: int, same_record: true, doc: "The ID of the next subhalo of its main halo, or -1"}
      mass: {type: real, role: mass, unit: 1e11 Msun, doc: The mass of its particles}
      ntot: {type: count, if: "layout in ('profiles', 'stars', 'mixed')", doc: "Its particles, with those of its subhaloes"}
      mtot: {type: real, if: "layout in ('profiles', 'stars', 'mixed')", unit: 1e11 Msun, doc: Their mass}
      pos: {type: "real[3]", role: position, unit: Mpc, doc: Position}
      vel: {type: "real[3]", role: velocity, unit: km/s, doc: Peculiar velocity}
      angular_momentum: {type: "real[3]", unit: 1e11 Msun * Mpc * km/s, doc: Angular momentum}
      r: {type: real, unit: Mpc, doc: Distance of its furthest particle}
      axes: {type: "real[3]", same_record: true, unit: Mpc, doc: The semi-axes of its ellipsoid}
      ek: {type: real, unit: 1e11 Msun * (km/s)^2, doc: Kinetic energy}
      ep: {type: real, same_record: true, unit: 1e11 Msun * (km/s)^2, doc: Potential energy}
      et: {type: real, same_record: true, unit: 1e11 Msun * (km/s)^2, doc: Total energy}
      spin: {type: real, unit: dimensionless, doc: Spin parameter}
      sigma: {type: real, if: "layout not in ('classic', 'galaxies', 'galaxies_reff')", unit: km/s, doc: Velocity dispersion}
      dispersion:
        if: layout in ('galaxies', 'galaxies_reff')
        fields:
          sigma: {type: real, unit: km/s, doc: Velocity dispersion}
          sigma_bulge: {type: real, unit: km/s, doc: That of the bulge}
          m_bulge: {type: real, unit: 1e11 Msun, doc: The bulge's mass}
      rvir: {type: real, unit: Mpc, doc: Virial radius}
      mvir: {type: real, same_record: true, unit: 1e11 Msun, doc: Virial mass}
      tvir: {type: real, same_record: true, unit: K, doc: Virial temperature}
      cvel: {type: real, same_record: true, unit: km/s, doc: Circular velocity at rvir}
      reff: {type: real, same_record: true, if: layout == 'galaxies_reff', unit: Mpc, doc: Effective radius}
      peak:
        if: layout in ('profiles', 'stars', 'mixed')
        fields:
          rvmax: {type: real, unit: Mpc, doc: Radius of vmax}
          vmax: {type: real, unit: km/s, doc: Largest circular velocity}
      cnfw: {type: real, if: "layout in ('profiles', 'stars', 'mixed')", unit: dimensionless, doc: NFW concentration}
      critical:
        if: layout in ('profiles', 'stars', 'mixed')
        fields:
          r200: {type: real, unit: Mpc, doc: Radius at 200 critical densities}
          m200: {type: real, unit: 1e11 Msun, doc: Mass within r200}
      radii: {type: "real[2]", if: "layout in ('profiles', 'stars', 'mixed')", unit: Mpc, doc: Radii of 50% and 90% of the mass}
      profile_radii: {type: "real[*]", if: "layout in ('profiles', 'stars', 'mixed')", unit: kpc, doc: The bins of the density profile}
      profile_density: {type: "real[*]", if: "layout in ('profiles', 'stars', 'mixed')", unit: Msun/pc^3, doc: Density in each}
      rho_0: {type: real, unit: 1e11 Msun / Mpc^3, doc: The normalisation of the fitted profile}
      r_c: {type: real, same_record: true, unit: Mpc, doc: Its core radius}
      stellar: {type: stellar, if: "layout in ('stars', 'mixed')", doc: The properties of its stars}
      nbin: {type: int, if: "layout in ('galaxies', 'galaxies_reff', 'stars', 'mixed')", doc: The bins of the surface density profile}
      surface_radii: {type: "real[nbin]", if: "layout in ('galaxies', 'galaxies_reff', 'stars', 'mixed')", unit: kpc, doc: Their radii}
      surface_density: {type: "real[nbin]", if: "layout in ('galaxies', 'galaxies_reff', 'stars', 'mixed')", unit: Msun/pc^2, doc: Surface density in each}
      by_family: {type: by_family, if: layout == 'mixed', doc: Dark matter and stars apart}
      contaminated: {type: int, if: contamination, doc: 1 if it holds coarse particles}
      m_contam:
        type: real[2]
        if: contamination and layout != 'classic'
        unit: 1e11 Msun
        doc: Their mass, without and with subhaloes
      n_contam: {type: "count[2]", if: contamination and layout != 'classic', doc: "Their number, likewise"}
  stellar:
    doc: What a build with STARS adds
    records:
      reff: {type: real, unit: Mpc, doc: Effective radius}
      metallicity: {type: real, doc: Mean metallicity}
      age: {type: real, unit: yr, doc: Mean age}
      sfr: {type: "real[3]", unit: 1e11 Msun/yr, doc: "Star formation rate over 10, 100 and 1000 Myr"}
      v_over_sigma: {type: real, unit: dimensionless, doc: Rotation over dispersion}
      sigma_1d: {type: real, same_record: true, unit: km/s, doc: Dispersion along one axis}
      v_over_sigma_disc: {type: real, unit: dimensionless, doc: v_over_sigma of the disc}
      sigma_1d_disc: {type: real, same_record: true, unit: km/s, doc: sigma_1d of the disc}
      sigma_bulge: {type: real, unit: km/s, doc: The bulge's dispersion}
      m_bulge: {type: real, same_record: true, unit: 1e11 Msun, doc: The bulge's mass}
  by_family:
    doc: What a build with ALLPARTS adds. Of each pair, dark matter is first and stars second.
    records:
      npart: {type: "count[2]", doc: Particles}
      mass: {type: "real[2]", unit: 1e11 Msun, doc: Their mass}
      ntot: {type: "count[2]", doc: "Particles, with those of subhaloes"}
      mtot: {type: "real[2]", unit: 1e11 Msun, doc: Their mass}
      pos: {type: "real[3]", repeat: 2, unit: Mpc, doc: Position}
      vel: {type: "real[3]", repeat: 2, unit: km/s, doc: Velocity}
      angular_momentum: {type: "real[3]", repeat: 2, unit: 1e11 Msun * Mpc * km/s, doc: Angular momentum}
      extent: {type: "real[4]", repeat: 2, unit: Mpc, doc: r and the three semi-axes}
      radii: {type: "real[2]", repeat: 2, unit: Mpc, doc: Radii of 50% and 90% of the mass}
      dark_radii: {type: "real[*]", unit: kpc, doc: The bins of the dark matter's profile}
      dark_density: {type: "real[*]", unit: Msun/pc^3, doc: Density in each}
      star_radii: {type: "real[*]", unit: kpc, doc: The bins of the stars' profile}
      star_density: {type: "real[*]", unit: Msun/pc^3, doc: Density in each}
      sigma: {type: "real[2]", unit: km/s, doc: Velocity dispersion}
