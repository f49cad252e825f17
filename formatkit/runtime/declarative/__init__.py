"""The constructs that generated parsers are made of. They share no decoding with the NumPy back end.

Each name keeps its meaning in every later release.
"""

from formatkit.runtime.declarative.blocks import Block, Blocks, Index
from formatkit.runtime.declarative.context import Construct, record_size, seen
from formatkit.runtime.declarative.lengths import Bits, Ended, Prefixed, Shaped
from formatkit.runtime.declarative.places import Again, At, Gap
from formatkit.runtime.declarative.records import (
    Fortran,
    Items,
    Joined,
    Optional,
    Padded,
    Require,
    Solved,
    Whole,
)
from formatkit.runtime.declarative.values import REST, Array, Spread, Table, Value
from formatkit.runtime.declarative.views import View

__all__ = [
    "REST",
    "Again",
    "Array",
    "At",
    "Bits",
    "Block",
    "Blocks",
    "Construct",
    "Ended",
    "Fortran",
    "Gap",
    "Index",
    "Items",
    "Joined",
    "Optional",
    "Padded",
    "Prefixed",
    "Require",
    "Shaped",
    "Solved",
    "Spread",
    "Table",
    "Value",
    "View",
    "Whole",
    "record_size",
    "seen",
]
