# 6:1: error: this is not valid YAML: found character '\t' that cannot start any token
# Indent with spaces, not tabs.
format: bad
framing: fortran
records:
	n: i4
