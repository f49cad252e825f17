format: gadget_hdf5
title: GADGET-2, GADGET-3 and GADGET-4 snapshots in format 3 (HDF5)
doc: >-
  The fields of gadget2 under their HDF5 names. Any other dataset is read by its own name, and other
  attributes and groups are written back as they were. Files of AREPO, GIZMO and SWIFT read too.
source: GADGET-2 user guide, section 6; io.c of version 2.0.7; files written by GADGET-4
extends: gadget2
drop: [labels, long_records, types.header.fields.total_lgadget]
framing: hdf5
hdf5:
  header: Header
  groups: ["PartType{index}", "Type{index}"]  # The user guide has the second.
parts:
  name: "{base}.{index}.hdf5"

blocks:
  pos: {hdf5: Coordinates}
  vel: {hdf5: Velocities}
  id: {hdf5: ParticleIDs}
  mass: {hdf5: Masses}
  u: {hdf5: InternalEnergy}
  rho: {hdf5: Density}
  ne: {hdf5: ElectronAbundance}
  nh: {hdf5: NeutralHydrogenAbundance}
  hsml: {hdf5: SmoothingLength}
  sfr: {hdf5: StarFormationRate}
  age: {hdf5: StellarFormationTime}
  z: {hdf5: Metallicity}
  pot: {hdf5: Potential}
  acce: {hdf5: Acceleration}
  endt: {hdf5: RateOfChangeOfEntropy}
  tstp: {hdf5: TimeStep}

types:
  header:
    doc: The attributes of /Header. One that a file lacks is 0 here, and is not `in` the file.
    fields:
      npart: {hdf5: {names: NumPart_ThisFile, type: i4}}
      massarr: {hdf5: MassTable}
      time: {hdf5: Time}
      redshift: {hdf5: Redshift}
      flag_sfr: {hdf5: Flag_Sfr}
      flag_feedback: {hdf5: Flag_Feedback}
      nall: {hdf5: NumPart_Total}
      flag_cooling: {hdf5: Flag_Cooling}
      num_files: {hdf5: NumFilesPerSnapshot}
      boxsize: {hdf5: BoxSize}
      omega0: {hdf5: [Omega0, Parameters/Omega0, Cosmology/Omega_m]}
      omega_lambda: {hdf5: [OmegaLambda, Parameters/OmegaLambda, Cosmology/Omega_lambda]}
      hubble_param: {hdf5: [HubbleParam, Parameters/HubbleParam, Cosmology/h]}
      flag_stellarage: {hdf5: Flag_StellarAge}
      flag_metals: {hdf5: Flag_Metals}
      nall_high_word: {hdf5: [NumPart_Total_HighWord, NumPart_Total_HW]}
      flag_entropy_instead_u: {hdf5: {names: Flag_Entropy_ICs, type: u4, per_group: true}}
