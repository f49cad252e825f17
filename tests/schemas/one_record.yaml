# Lengths that come from the record's own size, lists within a record, and awkward names.
format: one_record
framing: fortran
records:
  title:
    fields:
      size: {value: record_size}
      text: char[size]
  values: real[*, 2]
  items:
    fields:
      np: int
      keys: part[np]
      update: {type: "i2[2]", repeat: np}
      copy: {type: f8, optional: true}
  src: i4
  out: f4[src]
  field: f4[src, src + 1]
  len: i4
  max:
    type: u1[max(len, 1), min(src, 2)]
  rows: {type: "i4[*]", repeat: to_end}
types:
  part:
    fields:
      k: u1
      type: i1[k]
      unknown:
        fields:
          mean: {type: f8, valid: mean < 1e6}
