format: gadget4_groups_hdf5
title: Catalogues of FoF groups and subhaloes in HDF5, of GADGET-4 and AREPO (IllustrisTNG, CAMELS)
doc: >-
  The tables of gadget4_groups, as the groups /Group and /Subhalo. Any other dataset is read by its own name.
source: src/fof/fof_io.cc of GADGET-4; catalogues written by GADGET-4 and AREPO
extends: gadget4_groups
drop: [labels, long_records, types.label, types.header.fields.spare]
framing: hdf5
hdf5:
  header: Header
  groups: {fof: Group, subhalo: Subhalo}
parts:
  name: "{base}.{index}.hdf5"
units:
  cosmological: abs(header.time * (1 + header.redshift) - 1) < 1e-4 and (header.redshift != 0 or header.omega0 > 0)
  stated:
    - length: "{/Header/UnitLength_in_cm} cm/h"
      mass: "{/Header/UnitMass_in_g} g/h"
      velocity: "{/Header/UnitVelocity_in_cm_per_s} cm/s"
    - length: "{/Parameters/UnitLength_in_cm} cm/h"
      mass: "{/Parameters/UnitMass_in_g} g/h"
      velocity: "{/Parameters/UnitVelocity_in_cm_per_s} cm/s"

types:
  header:
    doc: The attributes of /Header. One that a file lacks is 0 here, and is not `in` the file.
    fields:
      counts: {hdf5: {items: [Ngroups_ThisFile, [Nsubhalos_ThisFile, Nsubgroups_ThisFile]]}}
      nids: {hdf5: Nids_ThisFile}
      totals: {hdf5: {items: [Ngroups_Total, [Nsubhalos_Total, Nsubgroups_Total]]}}
      nids_total: {hdf5: Nids_Total}
      num_files: {hdf5: NumFiles}
      time: {hdf5: Time}
      redshift: {hdf5: Redshift}
      boxsize: {hdf5: BoxSize}
      omega0:
        type: f8
        role: omega_matter
        doc: Matter density parameter at redshift 0
        hdf5: {names: [Omega0, Parameters/Omega0], optional: true}
      omega_lambda:
        type: f8
        role: omega_lambda
        doc: Vacuum energy density parameter at redshift 0
        hdf5: {names: [OmegaLambda, Parameters/OmegaLambda], optional: true}
      hubble_param:
        type: f8
        role: hubble_param
        unit: 100 km/s/Mpc
        doc: The Hubble constant, h
        hdf5: {names: [HubbleParam, Parameters/HubbleParam], optional: true}
