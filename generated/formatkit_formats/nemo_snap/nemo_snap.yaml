format: nemo_snap
title: Aguilar's SNAP format, version 2 (*SNAP_u.dat)
doc: >-
  One record for each frame of an N-body run, with a description of each galaxy in it. The original's
  limits of 50,000 particles and 50 galaxies were compile-time settings, and are not imposed.
  Units are the model's own.
source: NEMO's snap(5) manual page
framing: fortran
dialect:
  real: {values: [f4, f8], doc: The precision of reals.}
  int: {values: [i4, i8], doc: The size of integers.}
  flag: {values: [l4, l8], doc: "The size of logicals, which is that of integers."}

records:
  frames: {type: frame, repeat: to_end, doc: The frames in the order they were written}
valid:
  - len(frames) > 0
  - (int == 'i8') == (flag == 'l8')

mistaken_for:
  - starts_with: ["92 09", "92 0b", "09 92", "0b 92"]
    advice: It is in NEMO's own tagged format, which is not SNAP. Open it as the format `nemo`.
  - name: "*SNAP_f.dat"
    advice: >-
      It is the formatted twin of a SNAP file, whose layout is not published. Turn it into *SNAP_u.dat
      with NEMO's snapformat.

enums:
  density_profile:
    {1: constant, 2: power_law, 3: isochrone, 4: plummer, 5: rood, 6: king, 7: de_vaucouleurs, 8: jaffe, 9: hernquist}
  velocity_distribution: {1: isotropic, 2: osipkov_merritt, 3: circular}
  mass_function: {1: equal, 2: power_law}

types:
  frame:
    doc: The system at one time
    fields:
      iseed: {type: int, doc: The random seed}
      comment: {type: "char[72]", doc: A line that describes the run}
      np: {type: int, doc: The number of particles}
      ngals: {type: int, doc: The number of galaxies}
      nframe: {type: int, doc: The frame's number}
      time: {type: real, role: time, doc: The frame's time}
      cparam: {type: "char[72][ngals]", default: "", doc: A line that describes each galaxy}
      lparam: {type: "logical_parameters[ngals]", default: 0, doc: Each galaxy's switches}
      iparam: {type: "integer_parameters[ngals]", default: 0, doc: Each galaxy's counts and kinds}
      rparam: {type: "real_parameters[ngals]", default: 0, doc: Each galaxy's measures}
      index: {type: "int[np]", default: 0, doc: 1 for a particle that is unbound}
      m: {type: "real[np]", role: mass, unit: model units, doc: Mass}
      lum: {type: "real[np]", role: luminosity, unit: model units, doc: Luminosity}
      x: {type: "real[np, 3]", role: position, unit: model units, doc: Position}
      v: {type: "real[np, 3]", role: velocity, unit: model units, doc: Velocity}
  logical_parameters:
    doc: The 16 slots of lparam
    fields:
      equal_masses: {type: flag, doc: All particles have one mass}
      non_spherical: {type: flag, doc: The galaxy is not a sphere}
      rotation_measured: {type: flag, doc: Its rotation has been measured}
      softened_velocities: {type: flag, doc: Velocities were drawn for the softened potential}
      axes_aligned: {type: flag, doc: Its principal axes lie along the coordinate axes}
      unbound_marked: {type: flag, doc: Unbound particles are marked in index}
      profile_fitted: {type: flag, doc: A density profile has been fitted}
      unused: {type: "flag[9]", doc: Slots 8 to 16}
  integer_parameters:
    doc: The 12 slots of iparam
    fields:
      particles: {type: int, doc: The galaxy's particles}
      density_profile: {type: int, enum: density_profile, doc: The model that it was made from}
      velocity_distribution: {type: int, enum: velocity_distribution, doc: How velocities were drawn}
      mass_function: {type: int, enum: mass_function, doc: How masses were drawn}
      bound_particles: {type: int, doc: Its bound particles}
      unused: {type: "int[7]", doc: Slots 6 to 12}
  real_parameters:
    doc: The 40 slots of rparam
    fields:
      profile_parameter: {type: real, doc: "Power-law index, concentration or central dispersion"}
      total_radius: {type: real, doc: Outer radius}
      half_mass_radius: {type: real, doc: The radius that holds half of the mass}
      mass: {type: real, doc: Total mass}
      potential_energy: {type: real, doc: Potential energy}
      core_radius: {type: real, doc: Core radius}
      central_density: {type: real, doc: Central density}
      anisotropy_radius: {type: real, doc: Anisotropy radius}
      virial_ratio: {type: real, doc: Total virial ratio}
      rotational_virial_ratio: {type: real, doc: Virial ratio of the rotation alone}
      axis_ratio_xz: {type: real, doc: Axis ratio X/Z at 80% of the mass}
      axis_ratio_yz: {type: real, doc: Axis ratio Y/Z at 80% of the mass}
      center: {type: "real[3]", doc: Position of the centre}
      center_velocity: {type: "real[3]", doc: Velocity of the centre}
      first_mass_ratio: {type: real, doc: The first particle's mass over the mean of the others}
      mass_function_index: {type: real, doc: Index of the mass function}
      mass_range: {type: real, doc: The largest mass over the smallest}
      softening_squared_first: {type: real, doc: Squared softening between the first particle and the others}
      softening_squared: {type: real, doc: Squared softening among the others}
      kinetic_energy: {type: real, doc: Kinetic energy}
      total_energy: {type: real, doc: Total energy}
      rms_velocity: {type: real, doc: Root-mean-square velocity}
      bound_kinetic_energy: {type: real, doc: Kinetic energy of the bound part}
      bound_potential_energy: {type: real, doc: Potential energy of the bound part}
      bound_total_energy: {type: real, doc: Total energy of the bound part}
      bound_mass: {type: real, doc: Mass of the bound part}
      center_kinetic_energy: {type: real, doc: Kinetic energy of the centre of mass}
      energy_change: {type: real, doc: Fractional change in energy}
      mass_change: {type: real, doc: Fractional change in mass}
      unused: {type: "real[7]", doc: Slots 34 to 40}
