# 3:1: error: a schema must name its format
# Begin with a line like `format: my_code`.
framing: fortran
