# 14:14: error: a schema can name files only beside or under the one that was opened
# 15:14: error: a schema can name files only beside or under the one that was opened
# 16:14: error: a schema can name files only beside or under the one that was opened
# 17:14: error: a schema can name files only beside or under the one that was opened
# 18:14: error: a schema can name files only beside or under the one that was opened
# 19:14: error: a schema can name files only beside or under the one that was opened
# 20:14: error: a schema can name files only beside or under the one that was opened
# 21:14: error: a schema can name files only beside or under the one that was opened
# 22:14: error: a schema can name files only beside or under the one that was opened
format: bad
framing: folder
beside:
  info: {name: info.txt, keys: {n: i4}}
  t0: {name: '../x', keys: {a: i4}}
  t1: {name: '/x', keys: {a: i4}}
  t2: {name: 'a/../../x', keys: {a: i4}}
  t3: {name: '~/x', keys: {a: i4}}
  t4: {name: 'C:0x', keys: {a: i4}}
  t5: {name: 'a\b', keys: {a: i4}}
  t6: {name: '..{number}/x', keys: {a: i4}}
  t7: {name: '{number}/x', keys: {a: i4}}
  t8: {name: '.. /x', keys: {a: i4}}
