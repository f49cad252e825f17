# Text and arrays that tell their own lengths, numbers in text, bits and alignment.
format: self_sized
framing: none
trailing: any
dialect:
  real: [f4, f8]
fields:
  version: {type: real, equals: 0.1}
  title: {type: "char[*]", until: 0}
  line: {type: "char[*]", until: 10}
  author: {type: "char[*]", prefix: u1}
  label: {type: "char[6]", until: 0}
  n: int_text[4]
  scale: real_text[10]
  digits: int_text[3][n]
  x: {type: "real[n]", align: 8}
  points: {type: "f4[*, 2]", prefix: u2, align: 4}
  words: {type: "char[*][n]", until: 0}
  dims: {type: "i2[*]", until: 0}
  cube: u1[*dims]
  flags: {type: u2, bits: {kind: 2, active: 1, level: 13}}
  masks: {type: "u1[flags.kind]", bits: {low: 3, high: 5}}
  rows:
    repeat: n
    fields:
      width: char[2]
      cells: {type: "i2[int(width)]", align: 2}
      state: {type: u1, bits: {size: 2, unused: 6}}
      tail: l1[state.size]
