# 6:15: error: this is not valid YAML: expected <block end>, but found '<scalar>'
# Quote a value that holds braces or starts with one.
format: bad
extends: gadget2
parts:
  name: {base}.{index}
