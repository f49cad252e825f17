"""What the operators of the schema language do, for the compiler and the runtime alike."""

import operator
import re
import struct
from collections.abc import Callable
from typing import Any

LARGEST_EXPONENT = 128

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def rounded(value: float, code: str) -> float:
    """The nearest number that a type such as f4 holds. One that is out of its range stays as it is."""
    letter = {"f2": "<e", "f4": "<f", "c8": "<f"}.get(code)
    try:
        return struct.unpack(letter, struct.pack(letter, value))[0] if letter else value
    except OverflowError:
        return value


def whole_in(text: str) -> int:
    """The whole number that a text spells, with any blanks around it."""
    if not re.fullmatch(r" *[-+]?[0-9]{1,256} *", text):
        raise ArithmeticError(f"{text[:40]!r} is not a whole number")
    return int(text)


def real_in(text: str) -> float:
    """The real that a text spells. Fortran may write D for E, and drops the letter before three digits."""
    found = re.fullmatch(
        r"([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))(?:[edq]([-+]?[0-9]+)|([-+][0-9]{3}))?",
        word := text.strip(" ").lower(),
    )
    if found:
        return float(f"{found[1]}e{found[2] or found[3] or 0}")
    if re.fullmatch("[-+]?(nan|inf|infinity)", word):
        return float(word)
    raise ArithmeticError(f"{text[:40]!r} is not a number")


def matches(text: str, pattern: str) -> bool:
    """Whether a text fits a shell pattern."""
    import fnmatch

    return fnmatch.fnmatchcase(text, pattern)


def root(value: int, degree: int) -> int:
    """The whole root, rounded down."""
    if value < 0:
        raise ArithmeticError(f"{value} has no root")
    found = 0
    for bit in reversed(range(value.bit_length() // degree + 1)):
        found |= ((found | 1 << bit) ** degree <= value) << bit
    return found
