"""What generated readers call. It knows no format and no YAML.

Modules that users generated import these names, and those of `writing` and `declarative`, so each
keeps its meaning in every later release. Nothing else here is public.
"""

from formatkit.operators import matches, real_in, rounded, whole_in
from formatkit.runtime.arrays.arithmetic import (
    exact,
    exponent,
    extreme,
    integers,
    item,
    member,
    paired,
    total,
)
from formatkit.runtime.arrays.elements import char
from formatkit.runtime.arrays.types import (
    Array,
    BoolArray,
    ComplexArray,
    FloatArray,
    IntArray,
    NumberArray,
    TextArray,
)
from formatkit.runtime.blocks.binary.formats import BinaryFormat
from formatkit.runtime.blocks.hdf5.formats import Attribute, Hdf5Format
from formatkit.runtime.blocks.snapshots import BlockFile, Group
from formatkit.runtime.blocks.specs import ANY_WIDTH, BlockSpec, Groups, Index, Labels
from formatkit.runtime.files.sets import Along, Parts
from formatkit.runtime.files.strangers import LookAlike
from formatkit.runtime.files.views import File
from formatkit.runtime.records.cursor import REST, Cursor
from formatkit.runtime.records.formats import RecordFormat
from formatkit.runtime.storage.sources import Openable, Target
from formatkit.runtime.tree.branches import About
from formatkit.runtime.tree.layouts import Layout, Slot
from formatkit.runtime.tree.ragged import Slices
from formatkit.runtime.tree.structs import UNSET, BlockData, Contents, GroupData, Struct, zeros
from formatkit.runtime.views.items import Items
from formatkit.runtime.views.nodes import Chunks, Node, Table, Writable

__all__ = [
    "ANY_WIDTH",
    "REST",
    "UNSET",
    "About",
    "Along",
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
    "matches",
    "member",
    "paired",
    "real_in",
    "rounded",
    "total",
    "whole_in",
    "zeros",
]
