format: eclipse
title: Output of reservoir simulators (.EGRID, .INIT, .UNRST, .SMSPEC, .UNSMRY)
doc: >-
  Named arrays, as ECLIPSE, INTERSECT and OPM Flow write them. A name that comes once is reached as
  `keywords.PORO.values`, or as `keywords["FIP-1"]`. In restart and summary files the names come again
  for each report step.
source: Files of OPM's tests, compared with resfo
framing: fortran
byte_order: [big]

records:
  keywords: {type: keyword, repeat: to_end, key: name, doc: The arrays in the order they were written}
valid: len(keywords) > 0

types:
  keyword:
    doc: One named array
    records:
      name: {type: "char[8]", doc: What the array is}
      count: {type: i4, same_record: true, valid: count >= 0, doc: Its values}
      type: {type: "char[4]", same_record: true, doc: "INTE, REAL, DOUB, LOGI, CHAR, C0nn or MESS"}
      values:
        doc: The values, which MESS lacks
        switch: type
        cases:
          INTE: {type: "i4[count]", per_record: 1000}
          REAL: {type: "f4[count]", per_record: 1000}
          DOUB: {type: "f8[count]", per_record: 1000}
          LOGI: {type: "l4[count]", per_record: 1000}
          CHAR: {type: "char[8][count]", per_record: 105}
          text: {pattern: "C[0-9][0-9][0-9]", type: "char[int(type[1:])][count]", per_record: 105}
          MESS: none
    valid: type != 'MESS' or count == 0
