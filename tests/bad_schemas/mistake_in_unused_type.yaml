# 10:10: error: there is no type 'f3'
# Known here: spare, i1, i2, i4, i8, u1, u2, u4, u6, u8, f2, f4, f8, c8, c16, l1, l2, l4, l8, logical, complex, float, real, int, uint, char, int_text, real_text.
format: bad
framing: fortran
records:
  n: i4
types:
  spare:
    fields:
      x: f3[n]
