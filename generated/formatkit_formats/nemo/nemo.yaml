format: nemo
title: NEMO's tagged files, with their snapshots
doc: >-
  Named items, each a value, an array or a set of further items, in the byte order of the machine that wrote
  them. `items` has everything, by position or by name, as in `items.SnapShot.value.Parameters.value.Time.value`.
  `snapshots` shows each SnapShot set as particles. Units are the model's own, usually with G = 1.
source: filestruct(5) and snapshot(5) of NEMO; the data files of its repository, compared with unsio
framing: none
dialect:
  long: {values: [i8, i4], doc: The size of a C long on the machine that wrote the file.}

fields:
  items: {type: item, repeat: to_end, key: name, doc: The items in the order they were written}
valid: len(items) > 0

types:
  item:
    doc: A value, an array, a set, or the end of a set
    depth: 32
    fields:
      magic:
        type: u2
        fill: 0x0B92 if len(dims) > 0 else 0x0992
        valid: magic in (0x0992, 0x0B92)
        doc: "0x0992 for one value or a set, 0x0B92 for an array"
      type:
        type: char[*]
        until: 0
        doc: "A letter for the values' type; `(` opens a set and `)` ends it"
      name: {type: "char[*]", until: 0, if: type != ')', doc: The item's tag}
      dims: {type: "i4[*]", until: 0, if: magic == 0x0B92, doc: An array's lengths}
      value:
        doc: The values, or the items of a set, the last of which ends it
        switch: type
        cases:
          i: i4[*dims]
          l: long[*dims]
          s: i2[*dims]
          b, a: u1[*dims]
          d: f8[*dims]
          f: f4[*dims]
          h: f2[*dims]
          c: {type: "char[*dims]", until: 0}
          (: {type: item, repeat: to_end, until: type == ')', key: name}
          ): none

views:
  snapshots:
    doc: The system at one time. One that has only diagnostics has no particles.
    of: items
    each: SnapShot
    through: value
    fields:
      n: {type: i4, from: Parameters.Nobj, doc: The number of particles}
      time: {type: f8, from: Parameters.Time, role: time, doc: The snapshot's time}
      coordinates:
        type: i4
        from: Particles.CoordSystem
        default: 0x10302
        doc: "The kind of coordinates, the dimensions and the derivatives, a byte for each; 0x10302 is Cartesian"
      mass: {type: "f8[n]", from: Particles.Mass, role: mass, unit: model units, doc: Mass}
      pos:
        type: f8[n, 3]
        from: ["Particles.PhaseSpace[:, 0]", Particles.Position]
        role: position
        unit: model units
        doc: Position
      vel:
        type: f8[n, 3]
        from: ["Particles.PhaseSpace[:, 1]", Particles.Velocity]
        role: velocity
        unit: model units
        doc: Velocity
      potential: {type: "f8[n]", from: Particles.Potential, role: potential, doc: Gravitational potential}
      acceleration: {type: "f8[n, 3]", from: Particles.Acceleration, role: acceleration, doc: Acceleration}
      aux: {type: "f8[n]", from: Particles.Aux, doc: A real for any use}
      key: {type: "i4[n]", from: Particles.Key, role: id, doc: "An integer for any use, most often an ID"}
      density: {type: "f8[n]", from: Particles.Density, role: density, doc: Density}
      eps: {type: "f8[n]", from: Particles.Eps, role: softening, doc: Gravitational softening}
