"""What generated readers call. It knows no format and no YAML.

Modules that users generated import these names, and those of `writing` and `declarative`, so each
keeps its meaning in every later release. Nothing else here is public.
"""

from formatkit.runtime.arithmetic import exact, exponent, extreme, integers, item, member, paired, total
from formatkit.runtime.arrays import (
    Array,
    BoolArray,
    ComplexArray,
    FloatArray,
    IntArray,
    NumberArray,
    TextArray,
)
from formatkit.runtime.blocks.binary import BinaryFormat
from formatkit.runtime.blocks.hdf5 import Attribute, Hdf5Format
from formatkit.runtime.blocks.snapshots import BlockData, BlockFile, Group, GroupData
from formatkit.runtime.blocks.specs import ANY_WIDTH, BlockSpec, Groups, Index, Labels, Parts
from formatkit.runtime.cursor import REST, Cursor
from formatkit.runtime.elements import char
from formatkit.runtime.files import File
from formatkit.runtime.layouts import Layout, Slot
from formatkit.runtime.nodes import Chunks, Items, Node, Table, Writable
from formatkit.runtime.ragged import Slices
from formatkit.runtime.records import RecordFormat
from formatkit.runtime.sources import Openable, Target
from formatkit.runtime.strangers import LookAlike
from formatkit.runtime.structs import UNSET, Contents, Struct, zeros

__all__ = [
    "ANY_WIDTH",
    "REST",
    "UNSET",
    "Array",
    "Attribute",
    "BinaryFormat",
    "BlockData",
    "BlockFile",
    "BlockSpec",
    "BoolArray",
    "Chunks",
    "ComplexArray",
    "Contents",
    "Cursor",
    "File",
    "FloatArray",
    "Group",
    "GroupData",
    "Groups",
    "Hdf5Format",
    "Index",
    "IntArray",
    "Items",
    "Labels",
    "Layout",
    "LookAlike",
    "Node",
    "NumberArray",
    "Openable",
    "Parts",
    "RecordFormat",
    "Slices",
    "Slot",
    "Struct",
    "Table",
    "Target",
    "TextArray",
    "Writable",
    "char",
    "exact",
    "exponent",
    "extreme",
    "integers",
    "item",
    "member",
    "paired",
    "total",
    "zeros",
]
