# 5:9: error: the block 'dust' needs `type`
format: bad
extends: gadget2
blocks:
  dust: {groups: [gas]}
