# 8:17: error: every 'tree' would contain another, without end
# Put the inner one under an `if`, a `switch` or a count that can be 0.
format: bad
framing: none
fields:
  t: tree
types:
  tree: {depth: 4, fields: {n: i4, inner: tree}}
