"""What generated readers call. It knows no format and no YAML.

Modules that users generated import these names, and those of `writing` and `declarative`, so each
keeps its meaning in every later release. Nothing else here is public.
"""

import importlib
from typing import TYPE_CHECKING

from formatkit.operators import matches, real_in, root, rounded, whole_in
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
from formatkit.runtime.files.facts import Companions, OneOrMoreNumbers, PathOrValues
from formatkit.runtime.files.sets import Along, Parts
from formatkit.runtime.files.strangers import LookAlike
from formatkit.runtime.files.views import File
from formatkit.runtime.records.cursor import REST, Cursor
from formatkit.runtime.storage.sources import Openable, Target
from formatkit.runtime.tree.branches import About
from formatkit.runtime.tree.layouts import Layout, Slot
from formatkit.runtime.tree.ragged import Slices
from formatkit.runtime.tree.scopes import UNTIL
from formatkit.runtime.tree.structs import UNSET, BlockData, Contents, GroupData, Struct, zeros
from formatkit.runtime.views.items import Items
from formatkit.runtime.views.nodes import Chunks, Node, Table, Writable

_ON_FIRST_USE = {
    "arrays.arithmetic": ("exact", "exponent", "extreme", "integers", "item", "member", "paired", "total"),
    "blocks.binary.formats": ("BinaryFormat",),
    "blocks.hdf5.formats": ("Attribute", "Hdf5Format"),
    "blocks.snapshots": ("BlockFile", "Group"),
    "blocks.specs": ("ANY_WIDTH", "BlockSpec", "Groups", "Index", "Labels"),
    "files.probes": ("Outline", "Probe", "Tags"),
    "records.claims": ("WHILE_FITS",),
    "records.finders": ("Alike", "Repeat"),
    "records.formats": ("RecordFormat",),
    "records.walks": ("Places", "Step", "Walk"),
    "tree.aliases": ("Alias", "Source", "Viewed"),
    "tree.units": ("Units",),
}
"""A format needs only its own kind's modules, and a new process should not wait for the others."""

if TYPE_CHECKING:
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
    from formatkit.runtime.blocks.binary.formats import BinaryFormat
    from formatkit.runtime.blocks.hdf5.formats import Attribute, Hdf5Format
    from formatkit.runtime.blocks.snapshots import BlockFile, Group
    from formatkit.runtime.blocks.specs import ANY_WIDTH, BlockSpec, Groups, Index, Labels
    from formatkit.runtime.files.probes import Outline, Probe, Tags
    from formatkit.runtime.records.claims import WHILE_FITS
    from formatkit.runtime.records.finders import Alike, Repeat
    from formatkit.runtime.records.formats import RecordFormat
    from formatkit.runtime.records.walks import Places, Step, Walk
    from formatkit.runtime.tree.aliases import Alias, Source, Viewed
    from formatkit.runtime.tree.units import Units
else:

    def __getattr__(name):
        for module, names in _ON_FIRST_USE.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "ANY_WIDTH",
    "REST",
    "UNSET",
    "UNTIL",
    "WHILE_FITS",
    "About",
    "Alias",
    "Alike",
    "Along",
    "Array",
    "Attribute",
    "BinaryFormat",
    "BlockData",
    "BlockFile",
    "BlockSpec",
    "BoolArray",
    "Chunks",
    "Companions",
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
    "OneOrMoreNumbers",
    "Openable",
    "Outline",
    "Parts",
    "PathOrValues",
    "Places",
    "Probe",
    "RecordFormat",
    "Repeat",
    "Slices",
    "Slot",
    "Source",
    "Step",
    "Struct",
    "Table",
    "Tags",
    "Target",
    "TextArray",
    "Units",
    "Viewed",
    "Walk",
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
    "root",
    "rounded",
    "total",
    "whole_in",
    "zeros",
]
