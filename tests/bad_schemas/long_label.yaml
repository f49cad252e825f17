# 6:3: error: the label 'DUST_MASS' is longer than 4 bytes
# Give a shorter one with `label`.
format: bad
extends: gadget2
blocks:
  dust_mass: float
