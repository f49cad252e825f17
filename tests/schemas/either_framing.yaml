# Markers or none, in one byte order, with zeros up to a whole block.
format: either_framing
framing: [fortran, none]
byte_order: [big]
trailing: 64
records:
  n: {type: i4, valid: n > 0}
  planes: {type: "f4[n]", repeat: 2}
  long: {type: "i2[3 * n]", per_record: 4}
  frames:
    repeat: n
    index: k
    records:
      stamp: {fields: {step: i4, time: f4}}
      x: f4[n if k < 1 else 2]
