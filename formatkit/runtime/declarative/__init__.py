"""The constructs that generated parsers are made of. They share no decoding with the NumPy back end.

Each name keeps its meaning in every later release.
"""

from formatkit.runtime.declarative.blocks import Block, Blocks, Index
from formatkit.runtime.declarative.context import Construct, Solved, record_size, seen
from formatkit.runtime.declarative.records import Fortran, Items, Optional, Padded, Require, Whole
from formatkit.runtime.declarative.values import REST, Array, Table, Value

__all__ = [
    "REST",
    "Array",
    "Block",
    "Blocks",
    "Construct",
    "Fortran",
    "Index",
    "Items",
    "Optional",
    "Padded",
    "Require",
    "Solved",
    "Table",
    "Value",
    "Whole",
    "record_size",
    "seen",
]
