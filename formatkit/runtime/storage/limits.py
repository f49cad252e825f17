"""Bounds on what a file may claim, all far above real use. docs/trust.md explains them."""

PARTS = 100_000
GROUPS = 4_096
BLOCKS_IN_A_FILE = 10_000
ITEMS_IN_A_LIST = 10_000_000
EMPTY_ITEMS = 1_000_000
COMPUTED_ROWS = 1 << 36
TEXT_OR_STRUCT_BYTES = 1 << 30
VALUES_IN_AN_ARRAY = 1 << 56
