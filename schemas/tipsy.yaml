format: tipsy
title: Tipsy binary snapshots, as Gasoline, ChaNGa and PKDGRAV write them
doc: >-
  A header, then packed structs of gas, dark matter and stars, with no markers. Only the file's size
  tells the precision. "Standard" files are big-endian. Units are the run's own, with G = 1.
source: tipsydefs.h of Tipsy; files written by ChaNGa and genetIC
framing: none
byte_order: big
dialect:
  counts:
    values: [padded, short, wide]
    doc: The header ends in 4 bytes of pad, lacks them (32-bit machines), or has bits 32-39 of the counts there.
  position: {values: [f4, f8], doc: The precision of positions.}
  velocity: {values: [f4, f8], doc: "The precision of velocities, which is never above that of positions."}
  scalar: {values: [f4, f8], default: f4, doc: "The precision of all other reals, which is never above that of velocities."}
valid:
  - position == 'f8' or velocity == 'f4'
  - velocity == 'f8' or scalar == 'f4'

units:
  default: {velocity: sqrt(G * mass / length)}
  a: header.time

fields:
  header: header
  gas: {type: "gas[header.gas_rows]", species: gas, doc: SPH particles}
  dark: {type: "dark[header.dark_rows]", species: dark_matter, doc: Dark matter particles}
  stars: {type: "star[header.star_rows]", species: stars, doc: Star particles}

beside:
  arrays:
    name: "{name}.{field}"
    rows_of: [gas, dark, stars]
    doc: >-
      A count and then a value for each particle, as text or in binary; a vector has all x, all y, all z.
      Each is a column of all three groups, as `gas.HI`. A dot in its name becomes an underscore.
    fields:
      iord: {type: i8, role: id, doc: Particle ID}
      igasorder: {type: i8, doc: The ID of the gas particle that a star formed from}
      grp: {type: i8, doc: Its group}
      amiga_grp: {type: i8, doc: "Its halo, as AHF found it"}

types:
  header:
    doc: The start of the file
    fields:
      time: {type: f8, role: time, doc: "Time, or the scale factor a in a cosmological run"}
      nbodies: {type: u4, fill: (len(gas) + len(dark) + len(stars)) % 2**32, doc: All particles}
      ndim: {type: u4, default: 3, valid: 1 <= ndim <= 3, doc: The dimensions of the run}
      nsph: {type: u4, fill: len(gas) % 2**32, doc: Gas particles}
      ndark: {type: u4, fill: len(dark) % 2**32, doc: Dark matter particles}
      nstar: {type: u4, fill: len(stars) % 2**32, doc: Star particles}
      pad:
        type: u4
        if: counts != 'short'
        fill: >-
          (len(gas) + len(dark) + len(stars)) // 2**32 + 2**8 * (len(gas) // 2**32)
          + 2**16 * (len(dark) // 2**32) + 2**24 * (len(stars) // 2**32)
        doc: "Often garbage. In a wide header, a byte for the high bits of each of the four counts."
      high_bits: {value: pad if counts == 'wide' else 0, doc: "The pad, if it holds high bits"}
      gas_rows: {value: nsph + (high_bits >> 8 & 255) * 2**32, doc: nsph with its high bits}
      dark_rows: {value: ndark + (high_bits >> 16 & 255) * 2**32, doc: ndark with its high bits}
      star_rows: {value: nstar + (high_bits >> 24) * 2**32, doc: nstar with its high bits}
    valid: nbodies == (nsph + ndark + nstar) % 2**32
  gas:
    doc: An SPH particle
    fields:
      mass: {type: scalar, role: mass, unit: mass, doc: Mass}
      pos: {type: "position[3]", role: position, unit: comoving length, doc: Position}
      vel: {type: "velocity[3]", role: velocity, unit: velocity * a, doc: "Velocity. In a cosmological run, multiply by a to get the peculiar velocity."}
      rho: {type: scalar, role: density, unit: mass / (comoving length)^3, doc: Density}
      temp: {type: scalar, role: temperature, unit: K, doc: Temperature}
      hsmooth: {type: scalar, role: smoothing_length, unit: comoving length, doc: "Smoothing length, or softening"}
      metals: {type: scalar, role: metallicity, unit: dimensionless, doc: Mass fraction in metals}
      phi: {type: scalar, role: potential, unit: velocity^2 / a, doc: Gravitational potential}
  dark:
    doc: A dark matter particle
    fields:
      mass: {type: scalar, role: mass, unit: mass, doc: Mass}
      pos: {type: "position[3]", role: position, unit: comoving length, doc: Position}
      vel: {type: "velocity[3]", role: velocity, unit: velocity * a, doc: "Velocity. In a cosmological run, multiply by a to get the peculiar velocity."}
      eps: {type: scalar, role: softening, unit: comoving length, doc: Gravitational softening}
      phi: {type: scalar, role: potential, unit: velocity^2 / a, doc: Gravitational potential}
  star:
    doc: A star particle
    fields:
      mass: {type: scalar, role: mass, unit: mass, doc: Mass}
      pos: {type: "position[3]", role: position, unit: comoving length, doc: Position}
      vel: {type: "velocity[3]", role: velocity, unit: velocity * a, doc: "Velocity. In a cosmological run, multiply by a to get the peculiar velocity."}
      metals: {type: scalar, role: metallicity, unit: dimensionless, doc: Mass fraction in metals}
      tform: {type: scalar, role: formation_time, unit: time, doc: When it formed; negative for a black hole}
      eps: {type: scalar, role: softening, unit: comoving length, doc: Gravitational softening}
      phi: {type: scalar, role: potential, unit: velocity^2 / a, doc: Gravitational potential}
