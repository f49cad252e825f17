# No markers: a magic number, padding, a table, and lists whose items differ in size.
format: unframed
framing: none
dialect:
  version: [1, 2]
fields:
  header:
    size: 32
    fields:
      magic: {type: "char[4]", equals: TREE}
      revision: {type: u2, equals: version}
      ntrees: u4
      flags: l1[3]
  sizes: u2[header.ntrees]
  stamp: {type: u6, if: version == 2}
  directory: entry[header.ntrees]
  trees:
    repeat: header.ntrees
    index: k
    fields:
      nodes: node[sizes[k]]
      weights: f2[directory[k].width]
      name_length: u1
      name: char[name_length]
  total: {value: sum(sizes)}
  spectrum: c8[2 * total + 1]
  trailer: {type: i1, optional: true}
types:
  entry:
    fields:
      width: u1
      active: logical
  node:
    size: 24
    fields:
      parent: i4
      pos: f4[3]
      label: char[2]
