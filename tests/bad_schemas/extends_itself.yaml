# 4:10: error: 'bad' would extend itself, or the chain is too long
# Give each format a name of its own, and check that the chain ends.
format: bad
extends: bad
