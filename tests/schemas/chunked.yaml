# Arrays over many records, shared records, lists that end themselves, and looks at the next record.
format: chunked
framing: fortran
records:
  rows: i4
  most: {type: i2, same_record: true, valid: most > 0}
  note: {type: "char[*]", prefix: i4, same_record: true}
  grid: {type: "f8[rows, 2]", per_record: most}
  flags: {type: "l4[rows]", per_record: 2}
  steps:
    repeat: to_end
    until: kind == 'END'
    key: kind
    records:
      kind: char[3]
      body:
        switch: kind
        cases:
          END: none
          sized: {pattern: "S[1-4]?", type: "i4[int(kind[1:2])]"}
  size: {value: record_size // 2}
  line: i2[size]
  spare: {type: "u1[3]", repeat: while_fits}
  last: i8
