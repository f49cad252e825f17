format: ramses
title: RAMSES outputs (the folder output_XXXXX)
doc: >-
  The leaf cells and the particles of all CPUs, in code units. Open the folder or its info file. Other
  kinds of file in it, such as rt_ and sink_, are left alone; `extends` can add them.


  Outputs from before 2017 have no descriptor. Their gas is taken to be density, velocity, pressure and then
  scalars. That is wrong for a run with magnetic fields or non-thermal energies: write a
  hydro_file_descriptor.txt for it, with lines like `5, B_x_left, d`.
source: The output routines of RAMSES, and outputs of its versions from 2015 to 2025
framing: folder

units:  # The info file's are physical, with a and h in them.
  stated:
    - {length: "{info.unit_l} cm", density: "{info.unit_d} g/cm^3", time: "{info.unit_t} s"}
  cosmological: info.aexp != 1 or info.H0 != 1
  h: info.H0 / 100

beside:
  info:
    name: info_{number}.txt
    doc: The `key = value` lines of the info file, with any that a patch has added
    keys:
      ncpu: {type: i4, doc: The number of files of each kind}
      ndim: {type: i4, doc: The dimensions of the run}
      levelmin: {type: i4, doc: The level that covers the whole box}
      levelmax: {type: i4, doc: The finest level that the run may use}
      boxlen: {type: f8, role: box_size, unit: length, doc: The side of the box}
      time: {type: f8, role: time, unit: time, doc: "Time; conformal, and below 0, in a cosmological run"}
      aexp: {type: f8, role: scale_factor, doc: The scale factor}
      H0: {type: f8, unit: km/s/Mpc, doc: The Hubble constant}
      omega_m: {type: f8, role: omega_matter, doc: Matter density parameter}
      omega_l: {type: f8, role: omega_lambda, doc: Vacuum energy density parameter}
      unit_l: {type: f8, unit: cm, doc: The code's unit of length}
      unit_d: {type: f8, unit: g/cm^3, doc: The code's unit of density}
      unit_t: {type: f8, unit: s, doc: The code's unit of time}
  hydro_descriptor:
    name: hydro_file_descriptor.txt
    rows: ["{number}, {name}, {type}", "variable #{number}: {name}"]
    optional: true
    doc: The names of the gas's variables
  part_descriptor:
    name: part_file_descriptor.txt
    rows: "{number}, {name}, {type}"
    optional: true
    doc: The names of the particles' columns
  amr:
    name: amr_{number}.out{index:05}
    format: ramses_amr
    count: info.ncpu
    first: 1
    index: CPU
    valid: [ncpu == info.ncpu, ndim == info.ndim, abs(t - info.time) <= 1e-5 * abs(t)]
  hydro:
    name: hydro_{number}.out{index:05}
    format: ramses_hydro
    count: info.ncpu
    first: 1
    index: CPU
    optional: true
    valid:
      - ncpu == info.ncpu and ndim == info.ndim
      - len(hydro_descriptor.name) in (0, nvar)
  grav:
    name: grav_{number}.out{index:05}
    format: ramses_gravity
    count: info.ncpu
    first: 1
    index: CPU
    optional: true
    valid: ncpu == info.ncpu
  part:
    name: part_{number}.out{index:05}
    format: ramses_particles
    count: info.ncpu
    first: 1
    index: CPU
    optional: true
    valid:
      - ncpu == info.ncpu and ndim == info.ndim
      - npart == 0 or len(part_descriptor.name) == 0 or len(part_descriptor.name) >= 2 * ndim + 5 + len(extra)

tables:
  cells:
    doc: The leaves. Each file gives its own domain, since the rest of it are copies.
    species: gas
    for: {cpu: info.ncpu, depth: "amr[cpu].nlevelmax", cell: 2**info.ndim, oct: "amr[cpu].numbl[depth, cpu]"}
    let:
      octs: amr[cpu].levels[depth].domains[cpu]
      nx: amr[cpu].nx
      gas: hydro[cpu].levels[depth].domains[cpu]
      nvar: hydro[cpu].nvar
      unnamed: len(hydro_descriptor.name) == 0
      field: grav[cpu].levels[depth].domains[cpu]
      last: (cell + 1) * grav[cpu].nstored - info.ndim - 1
    where: octs.son[cell, oct] == 0
    valid: [gas.n == octs.n, field.n == octs.n]
    columns:
      pos:
        axis: {k: info.ndim}
        value: (octs.center[k, oct] - (nx[k] == 3) + ((cell >> k & 1) - 0.5) / 2**(depth + 1)) * info.boxlen
        valid: nx[k] == 1 or (nx[k] == 3 and amr[cpu].nboundary > 0)
        role: position
        unit: length
        doc: The centre
      size: {value: info.boxlen / 2**(depth + 1), role: cell_size, unit: length, doc: The side}
      level: {value: depth + 1, doc: "The level, counted from 1"}
      variables:
        each: {k: len(hydro_descriptor.name)}
        name: "{hydro_descriptor.name[k]}"
        value: gas.values[cell * nvar + k, oct]
      density:
        {value: "gas.values[cell * nvar, oct]", if: unnamed, role: density, unit: density, doc: Density}
      velocity_x:
        value: gas.values[cell * nvar + 1, oct]
        if: unnamed
        role: velocity.x
        unit: velocity
        doc: Velocity along x
      velocity_y:
        value: gas.values[cell * nvar + 2, oct]
        if: unnamed and info.ndim > 1
        role: velocity.y
        unit: velocity
        doc: Velocity along y
      velocity_z:
        value: gas.values[cell * nvar + 3, oct]
        if: unnamed and info.ndim > 2
        role: velocity.z
        unit: velocity
        doc: Velocity along z
      pressure:
        value: gas.values[cell * nvar + info.ndim + 1, oct]
        if: unnamed
        unit: density * velocity^2
        doc: Thermal pressure
      scalars:
        each: {k: nvar - info.ndim - 2}
        name: scalar_{k}
        value: gas.values[cell * nvar + info.ndim + 2 + k, oct]
        if: unnamed
      poisson_density:
        value: field.values[last - 1, oct]
        if: grav[cpu].nstored == info.ndim + 2
        unit: density
        doc: The density of all matter, as the Poisson solver has it
      potential:
        {value: "field.values[last, oct]", role: potential, unit: velocity^2, doc: Gravitational potential}
      acceleration_x:
        value: field.values[last + 1, oct]
        role: acceleration.x
        unit: length / time^2
        doc: Acceleration along x
      acceleration_y:
        value: field.values[last + 2, oct]
        if: info.ndim > 1
        role: acceleration.y
        unit: length / time^2
        doc: Acceleration along y
      acceleration_z:
        value: field.values[last + 3, oct]
        if: info.ndim > 2
        role: acceleration.z
        unit: length / time^2
        doc: Acceleration along z
  particles:
    doc: The particles of all CPUs in order, with the columns that the descriptor names
    if: len(part) > 0
    for: {cpu: info.ncpu, row: "part[cpu].npart"}
    let:
      own: part[cpu]
      known: 2 * info.ndim + 5
    columns:
      pos: {axis: {k: info.ndim}, value: "own.position[k, row]", role: position, unit: length, doc: Position}
      vel: {axis: {k: info.ndim}, value: "own.velocity[k, row]", role: velocity, unit: velocity, doc: Velocity}
      mass: {value: "own.mass[row]", role: mass, unit: mass, doc: Mass}
      id: {value: "own.identity[row]", role: id, doc: Particle ID}
      levelp: {value: "own.levelp[row]", doc: The level of refinement that it is on}
      family: {value: "own.family[row]", doc: "1 for dark matter, 2 for a star, 0 and below for tracers"}
      tag: {value: "own.tag[row]", doc: A mark that the run chooses}
      partp: {value: "own.partp[row]", doc: The cell or the star that a tracer belongs to}
      named:
        each: {k: "max(0, len(part_descriptor.name) - known)"}
        name: "{part_descriptor.name[known + k]}"
        value: own.extra[k, row] if k < len(own.extra) else own.integers[k - len(own.extra), row]
        valid: part_descriptor.type[known + k] == ('d' if k < len(own.extra) else 'i')
      unnamed:
        each: {k: len(own.extra)}
        name: extra_{k}
        value: own.extra[k, row]
        if: len(part_descriptor.name) == 0
