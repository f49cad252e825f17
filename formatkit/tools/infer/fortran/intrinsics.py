"""The types, shapes and values of Fortran's operators and intrinsic functions, with gfortran's kinds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from formatkit.tools.infer.fortran.things import INTEGER, LOGICAL, Dim, Thing, Type, filled, reshaped
from formatkit.tools.infer.layout import DEFAULT_INTEGER, DEFAULT_REAL
from formatkit.tools.infer.terms import COMPARISONS, ONE, ZERO, Const, Op, Term, Var, joined, number, op

_TO_INTEGER = "int nint ifix idint idnint floor ceiling ichar iachar index len_trim count scan verify"
_CONVERSIONS = dict.fromkeys(_TO_INTEGER.split(), INTEGER) | {"logical": LOGICAL}
_CONVERSIONS |= dict.fromkeys(("real", "float", "sngl"), Type("f", DEFAULT_REAL))
_CONVERSIONS |= dict.fromkeys(("dble", "dfloat", "dreal", "dimag"), Type("f", Const(8)))
_CONVERSIONS |= {"cmplx": Type("c", DEFAULT_REAL), "dcmplx": Type("c", Const(8))}
_CONVERSIONS |= dict.fromkeys(("char", "achar", "new_line"), Type("char", ONE))
_OPERATIONS = {"mod": "%", "modulo": "%", "iand": "&", "ior": "|", "min": "min", "max": "max", "abs": "abs"}
_OPERATIONS |= {"min0": "min", "max0": "max", "iabs": "abs"}
_ELEMENTAL = (
    "sqrt exp log log10 alog alog10 sin cos tan asin acos atan atan2 sign conjg aint anint adjustl adjustr"
)
_ELEMENTAL += " dsqrt dexp dlog dabs dconjg aimag cshift eoshift ishft ieor amax1 amin1"
_REDUCTIONS = "sum product maxval minval any all count huge tiny epsilon dot_product norm2"
_OTHERS = "kind selected_real_kind selected_int_kind size shape lbound ubound len trim repeat merge btest"
_OTHERS += " transpose reshape pack spread transfer matmul"
NAMES = frozenset([*_CONVERSIONS, *_OPERATIONS, *f"{_ELEMENTAL} {_REDUCTIONS} {_OTHERS}".split()])
_LONGEST_SPELLED_SUM = 12


def combined(name: str, operands: Sequence[Thing]) -> Thing:
    """The result of an operator. It is named after its first variable, or after its first array."""
    chief = max(operands, key=lambda each: (bool(each.dims), each.dims is None, bool(each.name)))
    types = [each.type for each in operands]
    if name in COMPARISONS or name in ("and", "or", "not"):
        type = LOGICAL
    elif name == "concatenate":
        known = all(each.base == "char" for each in types)
        type = Type("char", joined("+", [each.kind for each in types], ZERO) if known else Var("a length"))
    elif not all(each.base for each in types):
        type = Type()
    else:
        base = max((each.base for each in types), key="ifc".find)
        kinds = [each.kind for each in types if (each.base == "i") == (base == "i")]
        type = Type(
            base,
            max(
                kinds, key=lambda kind: number(kind) or (4 if kind in (DEFAULT_REAL, DEFAULT_INTEGER) else 6)
            ),
        )
    name = "/" if name == "//" and type.base in ("f", "c") else name
    return replace(chief, term=op(name, *(each.term for each in operands)), type=type, whole=None)


def called(name: str, given: Sequence[Thing], named: dict[str, Thing]) -> Thing:
    first, others = given[0], given[1:]
    lengths = [dim.length for dim in first.dims or ()]
    opaque = Op("call", (Const(name), *(each.term for each in given)))
    if name == "abs" and first.type.base == "c":
        return replace(reshaped(first, lengths), type=first.type._replace(base="f"))
    if name == "len_trim" and first.dims == ():
        return Thing(
            Op("call", (Const(name), first.term)),
            INTEGER if len(given) == 1 else Type("i", given[1].term),
            name=f"len_{first.name}",
        )
    if name in _OPERATIONS:
        return combined(_OPERATIONS[name], given)
    if name in _REDUCTIONS.split():
        return _reduced(
            name,
            first,
            named.get("dim")
            or next((o for o in others if o.type.base == "i" and name != "dot_product"), None),
            opaque,
            bool(others or named),
        )
    if name in _CONVERSIONS:
        type = _CONVERSIONS[name]
        position = (
            2
            if name == "cmplx"
            else 1
            if name in ("real", "int", "nint", "logical", "floor", "ceiling")
            else 9
        )
        if kind := named.get("kind") or next(iter(given[position:]), None):
            type = type._replace(kind=kind.term)
        elif name == "real" and first.type.base == "c":
            type = type._replace(kind=first.type.kind)
        if name in ("int", "nint", "logical", "real", "float", "dble") and first.type.base in ("i", "l", ""):
            return replace(first, type=type, whole=None)
        if first.dims == ():
            return replace(first, term=opaque, type=type, whole=None)
        return replace(reshaped(first, lengths or None), type=type)
    match name:
        case "kind":
            return Thing(first.type.kind if first.type.base else opaque, INTEGER)
        case "selected_real_kind" | "selected_int_kind":
            digits = [number(each.term) for each in given]
            if None in digits:
                return Thing(opaque, INTEGER)
            if name == "selected_int_kind":
                return Thing(
                    Const(
                        next(
                            k
                            for k, most in ((1, 2), (2, 4), (4, 9), (8, 18), (16, 10**9))
                            if (digits[0] or 0) <= most or k == 16
                        )
                    ),
                    INTEGER,
                )
            precision, scope = (
                (0, digits[0] or 0)
                if set(named) == {"r"} and len(given) == 1
                else (digits[0] or 0, (digits[1:] or [0])[0] or 0)
            )
            return Thing(
                Const(4 if precision <= 6 and scope <= 37 else 8 if precision <= 15 and scope <= 307 else 16),
                INTEGER,
            )
        case "size" | "shape" | "lbound" | "ubound":
            return _measured(
                name,
                first,
                named.get("dim") or (others[0] if others and "kind" not in named else None),
                named.get("kind"),
                opaque,
            )
        case "len":
            return Thing(
                first.type.kind if first.type.base == "char" else opaque, INTEGER, name=f"len_{first.name}"
            )
        case "trim":
            fixed = (
                first.term.value.rstrip()
                if isinstance(first.term, Const) and isinstance(first.term.value, str)
                else None
            )
            length = Op("call", (Const("len_trim"), first.term)) if fixed is None else Const(len(fixed))
            return replace(first, type=Type("char", length), whole=None)
        case "repeat" if others:
            return replace(
                first, term=opaque, type=Type("char", op("*", first.type.kind, others[0].term)), whole=None
            )
        case "merge" if len(given) == 3 and not any(each.dims for each in given):
            return replace(first, term=op("?", given[2].term, first.term, given[1].term), whole=None)
        case "btest" if others:
            return Thing(op("!=", op("&", op(">>", first.term, others[0].term), ONE), ZERO), LOGICAL)
        case "matmul" if others:
            shape = [*lengths[:-1], *(dim.length for dim in (others[0].dims or ())[1:])]
            return reshaped(combined("*", given), shape if lengths and others[0].dims else None)
        case "transpose":
            return reshaped(first, lengths[::-1] or None)
        case "reshape" if others and isinstance(others[0].term, Op) and others[0].term.name == "list":
            return reshaped(first, others[0].term.args)
        case "pack" if others:
            return reshaped(first, [Op("call", (Const("count"), others[0].term))])
        case "transfer" if others:
            return replace(reshaped(first, [given[2].term] if given[2:] else None), type=others[0].type)
        case "reshape" | "spread":
            return reshaped(first, None)
    base = "f" if name == "aimag" else first.type.base
    return replace(
        reshaped(first, None if first.dims is None else lengths), type=first.type._replace(base=base)
    )


def _reduced(name: str, array: Thing, along: Thing | None, opaque: Term, qualified: bool) -> Thing:
    type = INTEGER if name == "count" else array.type
    lengths = [dim.length for dim in array.dims or ()]
    if along and len(lengths) > 1:
        kept = [length for k, length in enumerate(lengths, 1) if k != number(along.term)]
        return replace(reshaped(array, kept if len(kept) < len(lengths) else None), type=type)
    term, count = opaque, number(lengths[0]) if len(lengths) == 1 else None
    if name == "sum" and array.whole and not qualified:
        term = Op("sum", (array.whole,))
    elif name in ("sum", "product") and not qualified and count and count <= _LONGEST_SPELLED_SUM:
        items = [filled(array.term, [Const(k)]) for k in range(count)]
        term = joined("+", items, ZERO) if name == "sum" else joined("*", items, ONE)
    return Thing(term, type, name=f"{name}_{array.name}")


def _measured(name: str, array: Thing, along: Thing | None, kind: Thing | None, opaque: Term) -> Thing:
    type, label = Type("i", kind.term) if kind else INTEGER, f"{name}_{array.name}"
    if not array.dims:
        return Thing(opaque, type, () if along or name == "size" else None, name=label)
    terms = [
        dim.lower
        if name == "lbound"
        else op("-", op("+", dim.lower, dim.length), ONE)
        if name == "ubound"
        else dim.length
        for dim in array.dims
    ]
    if along:
        axis = number(along.term) or 0
        return Thing(terms[axis - 1] if 0 < axis <= len(terms) else opaque, type, name=f"{label}_{axis}")
    if name == "size":
        return Thing(joined("*", terms, ONE), type, name=label)
    return Thing(Op("list", tuple(terms)), type, (Dim(ONE, Const(len(terms))),), name=label)
