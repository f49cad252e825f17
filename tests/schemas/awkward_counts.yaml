# Counts that arrays show only in part: text, the cases of a switch, and lists within lists.
format: awkward_counts
framing: fortran
records:
  lengths: i4[2]
  text: char[lengths[1]]
  n: u2
  mixed:
    repeat: 2
    switch: n
    cases:
      1, 2: f4[n]
      default:
        fields:
          first: f8[2]
  grid:
    type: cell[3]
    repeat: 2
types:
  cell:
    records:
      k: i4
      values: i4[k]
