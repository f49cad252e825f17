# Blocks and a header field added to a built-in format.
format: fork
extends: gadget2
dialect:
  id: [u4, u8]
types:
  header:
    fields:
      flag_dust: i4
blocks:
  dust: {type: "float[2]", groups: [gas], after: hsml}
  parent: {label: PRNT, type: i4, groups: [stars], optional: true}
