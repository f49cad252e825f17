"""Data sets of several files: text and arrays beside a file, folders, and tables computed from them.

Generated `_beside.py` modules import these names, so each keeps its meaning in every later release.
"""

from formatkit.runtime.datasets.beside import Beside, Input
from formatkit.runtime.datasets.extras import Extras
from formatkit.runtime.datasets.folders import FolderFormat
from formatkit.runtime.datasets.formulas import At, Check, both, either, largest, least, where, whole, wide
from formatkit.runtime.datasets.members import Numbered
from formatkit.runtime.datasets.tables import Formula, Rule
from formatkit.runtime.datasets.texts import Keys, Line, Lines, Rows, Value

__all__ = [
    "At",
    "Beside",
    "Check",
    "Extras",
    "FolderFormat",
    "Formula",
    "Input",
    "Keys",
    "Line",
    "Lines",
    "Numbered",
    "Rows",
    "Rule",
    "Value",
    "both",
    "either",
    "largest",
    "least",
    "where",
    "whole",
    "wide",
]
