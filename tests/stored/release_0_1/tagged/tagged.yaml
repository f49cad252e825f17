# A body that a tag chooses: by number, by an enum's name and by text.
format: tagged
framing: fortran
enums:
  kind: {1: points, 2: grid, 3: note, 4: gap}
records:
  events:
    repeat: to_end
    records:
      head:
        fields:
          kind: {type: i4, enum: kind}
          n: i4
          name: char[4]
      body:
        switch: head.kind
        cases:
          points: f4[head.n, 3]
          grid:
            records:
              shape: i4[2]
              cells: f8[shape[0], shape[1]]
          3: char[head.n]
          gap: none
      tail:
        switch: head.name
        cases:
          LONG, WIDE: i8
          default: i2
