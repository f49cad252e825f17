# 6:30: error: there is no entry 'hsm'
# Did you mean 'hsml'?
format: bad
extends: gadget2
blocks:
  dust: {type: float, after: hsm}
