# 4:10: error: there is no format 'gadgte2' to extend
# Did you mean 'gadget2'?
format: bad
extends: gadgte2
