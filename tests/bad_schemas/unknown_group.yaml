# 6:32: error: there is no group 'gaz'
# Did you mean 'gas'?
format: bad
extends: gadget2
blocks:
  dust: {type: float, groups: [gaz]}
