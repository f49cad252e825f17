format: blast
title: An output folder of the toy AMR code
framing: folder

beside:
  info:
    name: blast_{number}.txt
    keys:
      ncpu: i4
      side: {type: f8, unit: pc, role: box_size}
      time: {type: f8, unit: yr, role: time}
  variables:
    name: variables.txt
    rows: "{number} {name}"
  mesh:
    name: mesh_{number}.cpu{index:02}
    format: blast_mesh
    count: info.ncpu
    first: 1
    index: CPU
    valid: header.nvar == len(variables.name)

tables:
  cells:
    doc: The leaves of all CPUs
    species: gas
    for:
      cpu: info.ncpu
      depth: mesh[cpu].header.nlevels
      cell: 8
      block: mesh[cpu].levels[depth].n
    let:
      own: mesh[cpu].levels[depth]
      width: info.side / 2**(depth + 2)
    where: not own.refined[block, cell]
    columns:
      pos:
        axis: {k: 3}
        value: own.corner[block, k] + ((cell >> k & 1) + 0.5) * width
        unit: pc
        role: position
      size: {value: width, unit: pc, role: cell_size}
      level: depth + 1
      named:
        each: {k: len(variables.name)}
        name: "{variables.name[k]}"
        value: own.values[k, block, cell]
      density: {value: "own.values[0, block, cell]", unit: Msun/pc^3, role: density}
