format: gadget_hdf5
title: Snapshots in HDF5 of GADGET and its descendants (AREPO, GIZMO, SWIFT, EAGLE and others)
doc: >-
  The fields of gadget2 and gadget4 under each code's names for them. Any other dataset with a row for each
  particle is read by its own name, and so is what lies outside the particle groups, which a copy keeps. The
  units here are GADGET's defaults; SWIFT has no factors of h, and its velocities are peculiar ones.
source: GADGET-2 user guide, section 6; files written by GADGET-2, GADGET-4, AREPO, GIZMO, SWIFT and EAGLE
extends: gadget2
drop: [labels, long_records, types.header.fields.total_lgadget, dialect.float.stock, dialect.id.stock]
framing: hdf5
hdf5:
  header: Header
  groups: ["PartType{index}", "Type{index}"]  # The user guide has the second.
  about_rows:  # All are SWIFT's.
    - Cells
    - Header/TotalNumberOfParticles
    - PartType{index}/NumberOfParticles
    - PartType{index}/TotalNumberOfParticles
parts:
  name: "{base}.{index}.hdf5"
units:
  cosmological: header.cosmological
  a: header.scale_factor
  stated:
    - length: "{/Units/Unit length in cgs (U_L)} cm"  # SWIFT has no h, and its own factors of a.
      mass: "{/Units/Unit mass in cgs (U_M)} g"
      time: "{/Units/Unit time in cgs (U_t)} s"
      roles: {velocity: velocity, internal_energy: velocity^2 / a^2}
    - length: "{/Header/UnitLength_in_cm} cm/h"
      mass: "{/Header/UnitMass_in_g} g/h"
      velocity: "{/Header/UnitVelocity_in_cm_per_s} cm/s"
    - length: "{/Parameters/UnitLength_in_cm} cm/h"
      mass: "{/Parameters/UnitMass_in_g} g/h"
      velocity: "{/Parameters/UnitVelocity_in_cm_per_s} cm/s"
    - length: "{/Units/UnitLength_in_cm} cm/h"
      mass: "{/Units/UnitMass_in_g} g/h"
      velocity: "{/Units/UnitVelocity_in_cm_per_s} cm/s"
    - length: "{/Header/UnitLength_In_CGS} cm/h"
      mass: "{/Header/UnitMass_In_CGS} g/h"
      velocity: "{/Header/UnitVelocity_In_CGS} cm/s"
    - length: "{/Header/Unit length in cgs (U_L)} cm/h"
      mass: "{/Header/Unit mass in cgs (U_M)} g/h"
      velocity: "{/Header/Unit velocity in cgs (U_V)} cm/s"
  attributes:
    - {cgs: to_cgs, a: a_scaling, h: h_scaling, length: length_scaling, mass: mass_scaling, velocity: velocity_scaling}
    - {cgs: CGSConversionFactor, a: aexp-scale-exponent, h: h-scale-exponent}
    - cgs: Conversion factor to CGS (not including cosmological corrections)
      a: a-scale exponent
      h: h-scale exponent
      length: U_L exponent
      mass: U_M exponent
      time: U_t exponent
      temperature: U_T exponent
      current: U_I exponent

blocks:
  pos: {hdf5: [Coordinates, Position, Positions], double_flag: Header/Flag_DoublePrecision}
  ipos:
    type: uint[3]
    after: pos
    instead_of: pos
    spans: header.boxsize
    hdf5: IntCoordinates
    doc: Position as a fraction of the box, in GADGET-4. `pos` is computed from it.
  vel: {hdf5: [Velocities, Velocity]}
  id: {hdf5: [ParticleIDs, ParticleID]}
  mass: {hdf5: [Masses, Mass, DynamicalMasses]}
  u: {hdf5: [InternalEnergy, InternalEnergies]}
  rho: {hdf5: [Density, Densities]}
  ne: {hdf5: ElectronAbundance}
  nh: {hdf5: NeutralHydrogenAbundance}
  hsml: {hdf5: [SmoothingLength, SmoothingLengths]}
  sfr: {hdf5: [StarFormationRate, StarFormationRates]}
  age: {hdf5: [StellarFormationTime, GFM_StellarFormationTime, BirthScaleFactors, BirthTimes]}
  z: {hdf5: [Metallicity, GFM_Metallicity, MetalMassFractions]}
  pot: {hdf5: [Potential, Potentials]}
  acce: {hdf5: [Acceleration, Accelerations]}
  endt: {hdf5: RateOfChangeOfEntropy}
  tstp: {hdf5: TimeStep}
  temp: {type: float, groups: [gas], by_label: true, hdf5: [Temperature, Temperatures], role: temperature, unit: K, doc: Temperature}
  soft: {type: float, by_label: true, hdf5: [Softenings, Softening], role: softening, unit: comoving length, doc: Softening length}
  pres: {type: float, groups: [gas], by_label: true, hdf5: [Pressure, Pressures], role: pressure, doc: Pressure}
  entr: {type: float, groups: [gas], by_label: true, hdf5: [Entropy, Entropies], doc: Entropic function}
  hacc:
    type: float[3]
    groups: [gas]
    by_label: true
    hdf5: HydroAcceleration
    unit: velocity^2 / length
    doc: Hydrodynamical acceleration
  prho:
    type: float
    groups: [gas]
    by_label: true
    hdf5: PressureSphDensity
    unit: mass / (comoving length)^3
    doc: Density in the pressure-entropy formulation
  alp:
    type: float
    groups: [gas]
    by_label: true
    hdf5: [ArtificialViscosityParameter, ViscosityParameters]
    doc: Artificial viscosity parameter
  tsth: {type: float, groups: [gas], by_label: true, hdf5: TimeStepHydro, doc: Hydrodynamical time step}
  divv:
    {type: float, groups: [gas], by_label: true, hdf5: [VelocityDivergence, VelocityDivergences], doc: Divergence of the velocity}
  rotv: {type: float, groups: [gas], by_label: true, hdf5: VelocityCurl, doc: Size of the velocity's curl}
  grav: {type: "float[9]", groups: [gas], by_label: true, hdf5: VelocityGradient, doc: Gradient of the velocity}
  cohe:
    {type: float, groups: [gas], by_label: true, hdf5: CoolingHeatingEnergy, doc: Energy lost by cooling or gained by heating}
  sfde:
    {type: float, by_label: true, hdf5: SubfindDensity, unit: mass / (comoving length)^3, doc: SUBFIND's local density}
  sfhs: {type: float, by_label: true, hdf5: SubfindHsml, unit: comoving length, doc: SUBFIND's smoothing length}
  sfvd: {type: float, by_label: true, hdf5: SubfindVelDisp, unit: velocity, doc: SUBFIND's local velocity dispersion}

types:
  header:
    doc: >-
      The attributes of /Header. One that a file lacks is not `in` the file, and is 0 here; but the time,
      the redshift, the scale factor and `cosmological` are then worked out from each other.
    fields:
      npart: {hdf5: {names: NumPart_ThisFile, type: i4}, doc: "Particles of each type in this file, as its datasets have them"}
      massarr: {hdf5: MassTable}
      time:
        doc: "The code's time: the scale factor in a cosmological run, except in SWIFT, where it is the age"
        hdf5:
          names: Time
          otherwise: header.scale_factor if header.scale_factor else 1 / (1 + header.redshift) if header.redshift else 0
      redshift:
        hdf5:
          names: [Redshift, Cosmology/Redshift]
          otherwise: >-
            1 / header.scale_factor - 1 if header.scale_factor
            else 1 / header.time - 1 if header.omega0 > 0 and 0 < header.time <= 1 else 0
      flag_sfr: {hdf5: Flag_Sfr}
      flag_feedback: {hdf5: Flag_Feedback}
      nall: {hdf5: NumPart_Total}
      flag_cooling: {hdf5: Flag_Cooling}
      num_files: {hdf5: NumFilesPerSnapshot}
      boxsize: {hdf5: BoxSize, doc: "The side of the periodic box; or its three sides, if they differ"}
      omega0: {hdf5: [Omega0, Omega_Matter, Omega_m, OmegaMatter, Parameters/Omega0, Cosmology/Omega_m]}
      omega_lambda:
        hdf5: [OmegaLambda, Omega_Lambda, Omega_lambda, Parameters/OmegaLambda, Cosmology/Omega_lambda]
      hubble_param: {hdf5: [HubbleParam, Parameters/HubbleParam, Cosmology/h, h]}
      flag_stellarage: {hdf5: Flag_StellarAge}
      flag_metals: {hdf5: Flag_Metals}
      nall_high_word: {hdf5: [NumPart_Total_HighWord, NumPart_Total_HW]}
      flag_entropy_instead_u: {hdf5: {names: Flag_Entropy_ICs, type: u4, per_group: true}}
      scale_factor:
        type: f8
        role: scale_factor
        doc: The scale factor a; 1 in a run that is not cosmological
        hdf5:
          names: [Scale-factor, ExpansionFactor, ScaleFactor, Cosmology/Scale-factor]
          optional: true
          otherwise: >-
            header.time if header.time > 0 and (header.cosmological or abs(header.time * (1 + header.redshift) - 1) < 1e-5)
            else 1 / (1 + header.redshift) if header.redshift > -1 else 1
      cosmological:
        type: i4
        role: cosmological
        doc: 1 if the run has comoving coordinates
        hdf5:
          names: [ComovingIntegrationOn, Parameters/ComovingIntegrationOn, Cosmology/Cosmological run]
          optional: true
          otherwise: header.scale_factor != 1 or (header.omega0 > 0 and abs(header.time - 1) < 1e-5)
