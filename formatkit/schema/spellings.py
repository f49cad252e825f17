"""Translates types as Fortran, C and NumPy spell them, for the hints of error messages."""

from __future__ import annotations

import re

CURLY_QUOTES = "\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb"
QUOTE_HINT = "This line holds a curly quote, as word processors type them. Use ' or \" instead."
_ORDER_HINT = "A type has no byte order: each file's is detected, and `byte_order` sets that of new files."

_WORDS = {
    "f8": "double doubleprecision float64 real64 real(dp) d",
    "f4": "float32 real32 single real(sp) f",
    "f2": "float16 half",
    "i1": "int8 signedchar",
    "i2": "int16 short",
    "i4": "int32 integer i",
    "i8": "int64 long longlong longint q",
    "u1": "uint8 byte unsignedchar uchar",
    "u2": "uint16 unsignedshort ushort",
    "u4": "uint32 unsigned unsignedint",
    "u8": "uint64 unsignedlong unsignedlonglong size",
    "c8": "complex64",
    "c16": "complex128 doublecomplex",
    "logical": "bool boolean",
    "char[n]": "str string character text",
}
_CODES = {word: code for code, words in _WORDS.items() for word in words.split()}
_LETTERS = {"real": "f", "integer": "i", "int": "i", "logical": "l", "complex": "c"}


def hint_for(spelling: str, known: set[str]) -> str:
    """How this language writes a type that is spelled in another's way. `known` has its own names."""
    if any(quote in spelling for quote in CURLY_QUOTES):
        return QUOTE_HINT
    ordered = spelling.startswith(tuple("<>=|!"))
    translated = _translated("".join(spelling[ordered:].split()), known)
    hints = [f"Write {translated}."] * bool(translated) + [_ORDER_HINT] * ordered
    if translated and re.search(r"\(.*,.*\)$", spelling):
        hints.append("Lengths are in C order, the reverse of Fortran's.")
    return " ".join(hints)


def _translated(spelling: str, known: set[str]) -> str:
    if code := _single(spelling, known):
        return code
    if array := re.fullmatch(r"(.+?)(?:,dimension)?\(([^()]+)\)", spelling, re.IGNORECASE):
        code, lengths = _single(array[1], known), array[2].replace(":", "*").split(",")
        return code and f"{code}[{', '.join(reversed(lengths))}]"
    return ""


def _single(spelling: str, known: set[str]) -> str:
    if spelling in known:
        return spelling
    word = re.sub(r"^(np|numpy)\.|_t$|_$", "", spelling.lower())
    if text := re.fullmatch(r"(?:character|char)(?:\*|\((?:len=)?)(\w+)\)?|[sa](\d+)", word):
        return f"char[{text[1] or text[2]}]"
    sized = re.fullmatch(r"([a-z]+)(?:\*(\d\d?)|\((?:kind=)?(?:real|int)?(\d\d?)\))", word)
    if sized and sized[1] in _LETTERS:
        size = int(sized[2] or sized[3])
        if sized[3] and re.search(r"(real|int)\d", word):
            size //= 8
        # A complex number's kind is that of each of its two parts.
        word = f"{_LETTERS[sized[1]]}{2 * size if sized[1] == 'complex' and sized[3] else size}"
        return word if word in known else ""
    return word if word in known else _CODES.get(word, "")
