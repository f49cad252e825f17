# A directory of offsets, and a chain of pages that each point to the next.
format: pointers
framing: none
fields:
  magic: {type: "char[4]", equals: PTRS}
  first: u4
  n: u2
  entries:
    repeat: n
    key: name
    fields:
      name: char[4]
      offset: u4
      length: u1
      values: {type: "i4[length]", at: offset}
  page: {type: page, at: first}
types:
  page:
    depth: 8
    fields:
      number: i2
      next: u4
      following: {type: page, at: next, if: next != 0}
