"""The kinds of value that keys take, and the keys that say what a field or a block means."""

from __future__ import annotations

from formatkit.schema.shapes import Either, ListOf, OneOf, Shape, Word

PARTICLE_ROLES = (
    "position",
    "velocity",
    "mass",
    "id",
    "internal_energy",
    "temperature",
    "density",
    "smoothing_length",
    "softening",
    "potential",
    "acceleration",
    "metallicity",
    "formation_time",
    "luminosity",
    "pressure",
    "cell_size",
)
VECTOR_ROLES = ("position", "velocity", "acceleration")
HEADER_ROLES = (
    "time",
    "scale_factor",
    "redshift",
    "cosmological",
    "box_size",
    "omega_matter",
    "omega_lambda",
    "hubble_param",
)
SPECIES = ("gas", "dark_matter", "stars", "black_holes")
TEXT = Word()
NAME = Word("a name")
PATH = Word("a field's path")
EXPRESSION = Word("an expression")
FLAG = OneOf("true", "false")
TYPE = Word("a type", ("i4", "i8", "u4", "u8", "f4", "f8", "logical", "char[8]", "f4[n]", "f4[n, 3]"))
ROLE = OneOf(*PARTICLE_ROLES, *(f"{r}.{axis}" for r in VECTOR_ROLES for axis in "xyz"), *HEADER_ROLES)


def one_or_more(shape: Shape) -> Shape:
    return Either(shape, ListOf(shape))


ABOUT: dict[str, tuple[Shape, str]] = {
    "doc": (TEXT, "What it means. Goes into docstrings and the format's page."),
    "source": (TEXT, "Where this was learnt: a manual, a paper or a source file."),
}
MEANING: dict[str, tuple[Shape, str]] = {
    **ABOUT,
    "unit": (TEXT, "The usual unit. It is shown, and never applied."),
    "role": (ROLE, "What it is physically. `select` and `convert` match on this."),
    "before": (NAME, "With `extends`: put it before this inherited entry."),
    "after": (NAME, "With `extends`: put it after this inherited entry."),
}
