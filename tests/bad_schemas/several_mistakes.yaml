# 11:9: error: there is no earlier field 'cuont'
# Did you mean 'count'?
# 12:6: error: there is no type 'f5'
# Known here: i1, i2, i4, i8, u1, u2, u4, u6, u8, f2, f4, f8, c8, c16, l1, l2, l4, l8, logical, complex, float, real, int, uint, char, int_text, real_text.
# 13:9: error: a length must be a whole number, but this is a real number
# Divide with //.
format: bad
framing: fortran
records:
  count: i4
  x: f4[cuont]
  y: f5
  z: f4[count / 2]
