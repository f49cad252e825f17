"""The keys that say what a run's units are."""

from __future__ import annotations

from formatkit.measures import BASES
from formatkit.schema.grammar.words import EXPRESSION, NAME
from formatkit.schema.shapes import Keys, ListOf, Named, Shape, Word

POWERS = ("a", "h", *BASES, "temperature", "current")

_UNIT = Word("a unit")
_DEFAULT = Keys("set of base units", {base: (_UNIT, f"The unit of {base}.") for base in BASES})
_STATED = Keys(
    "statement of units",
    {
        **{base: (_UNIT, f"The unit of {base}, with {{path}} for a number in the file.") for base in BASES},
        "roles": (Named(_UNIT), "In such a file, the unit of the fields that have each role."),
    },
)
_ATTRIBUTES = Keys(
    "set of attributes",
    {
        "cgs": (NAME, "The attribute that holds the factor to cgs, without a and h."),
        **{name: (NAME, f"The attribute that holds the power of {name}.") for name in POWERS},
    },
)
_UNITS = Keys(
    "`units` section",
    {
        "default": (_DEFAULT, "The code's usual base units, which are assumed with a warning."),
        "stated": (ListOf(_STATED), "Where a file states its base units. The first that it has counts."),
        "attributes": (ListOf(_ATTRIBUTES), "The attributes with which an HDF5 dataset states its unit."),
        "cosmological": (EXPRESSION, "Whether the run is cosmological. If not, a and h are left out."),
        "a": (EXPRESSION, "The scale factor, if no field has the role scale_factor or redshift."),
        "h": (EXPRESSION, "The Hubble constant in 100 km/s/Mpc, if no field has the role hubble_param."),
    },
)

SECTIONS: dict[str, tuple[Shape, str]] = {
    "units": (_UNITS, "The run's base units, which a field's `unit` may then name."),
}
