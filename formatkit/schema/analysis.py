"""Questions about a model that the checker, the emitters and the tools all ask."""

from __future__ import annotations

import math
from collections.abc import Iterator

from formatkit.operators import OPERATORS
from formatkit.schema.grammar.words import VECTOR_ROLES
from formatkit.schema.model import (
    REST,
    WHILE_FITS,
    Again,
    Blocks,
    Body,
    Computed,
    Constant,
    Expr,
    Field,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
)

_READ_AT_ONCE = 1 << 16
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


def struct_of(body: Body | None) -> Struct | None:
    """The struct that a body is, or whose columns it holds."""
    return body.struct if isinstance(body, Table) else body if isinstance(body, Struct) else None


def children(body: Body) -> list[Body]:
    match body:
        case Struct():
            return [field.body for field in body.fields]
        case Table():
            return children(body.struct)
        case Repeated():
            return [body.item]
        case Switch():
            return [case for _, case in body.cases if case]
    return []


def bodies(body: Body) -> Iterator[Body]:
    """The body and all within it, inner ones first."""
    for child in children(body):
        yield from bodies(child)
    yield body


def lengths(body: Body) -> tuple[Expr, ...]:
    """The expressions that give this body's own lengths."""
    match body:
        case Values():
            return (*body.axes, *filter(None, (body.type.length, body.per_record)))
        case Table():
            return body.axes
        case Repeated():
            return (body.count,)
    return ()


def own_expressions(body: Body) -> list[Expr]:
    """The expressions that a reader evaluates for this body, leaving out those of bodies within it."""
    match body:
        case Struct():
            conditions = [each for field in body.fields for each in (field.condition, field.at) if each]
            return [*conditions, *(check for field in body.fields for check in field.checks), *body.checks]
        case Switch():
            return [body.tag]
        case Computed():
            return [body.value]
        case Repeated() if body.until:
            return [body.count, body.until]
    return list(lengths(body))


def leaves(body: Body, op: str) -> list[str]:
    """The names that expressions anywhere in a body use, as fields, indices or choices."""
    expressions = (expr for each in bodies(body) for expr in own_expressions(each))
    return list(dict.fromkeys(str(p.value) for expr in expressions for p in expr.walk() if p.op == op))


def choices_in(body: Body) -> set[str]:
    types = (type for each in bodies(body) if isinstance(each, Values) for type in (each.type, each.prefix))
    return {type.name for type in types if type and type.is_choice} | set(leaves(body, "choice"))


def sole_choice(condition: Expr | None) -> str:
    """The choice of the dialect that a condition compares with constants, if that is all it does."""
    parts = list(condition.walk()) if condition else []
    names = {str(part.value) for part in parts if part.op == "choice"}
    simple = all(part.op in ("choice", "constant", "not", "and", "or", *_COMPARISONS) for part in parts)
    return names.pop() if simple and len(names) == 1 else ""


def holds_for(condition: Expr, value: Constant) -> Constant:
    """A condition's value, given that of its sole choice."""
    args = [holds_for(arg, value) for arg in condition.args]
    if not args:
        return value if condition.op == "choice" else condition.value
    if condition.op in _COMPARISONS:
        return bool(OPERATORS[condition.op](*args))
    return all(args) if condition.op == "and" else any(args) if condition.op == "or" else not args[0]


def count_paths(body: Body) -> tuple[str, ...]:
    """The single values that lengths depend on, for error messages to quote."""
    parts = (part for each in bodies(body) for length in lengths(each) for part in length.walk())
    return tuple(dict.fromkeys(str(part.value) for part in parts if part.op == "field" and not part.rank))


def constant_shape(values: Values) -> tuple[int, ...] | None:
    numbers = [length.number for length in values.axes]
    return None if None in numbers else tuple(number or 0 for number in numbers)


def largest_size(body: Body) -> int | None:
    """The most bytes that values or a struct of them can take, if the schema alone says."""
    if isinstance(body, Struct) and body.word:
        return largest_size(body.word)
    if isinstance(body, Struct) and not any(field.at or field.align for field in body.fields):
        sizes = [largest_size(field.body) for field in body.stored]
        return None if None in sizes else sum(filter(None, sizes))
    if not isinstance(body, Values) or (shape := constant_shape(body)) is None:
        return None
    size = body.type.length.number if body.type.length else max(int(code[1:]) for code in body.type.codes)
    return None if size is None else size * math.prod(shape)


def is_plain(struct: Struct) -> bool:
    """Whether the struct is small, and each of its fields is always there, at a known place."""
    own = {field.name for field in struct.fields}
    size = largest_size(struct)
    computed = [field.body for field in struct.fields if isinstance(field.body, Computed)]
    return (
        struct.packed
        and not (struct.checks or struct.word)
        and all(isinstance(field.body, Values) for field in struct.stored)
        and not any(field.condition or field.optional or field.checks for field in struct.fields)
        and bool(size)
        and max(size or 0, struct.size or 0) <= _READ_AT_ONCE
        and all(set(leaves(body, "field")) <= own for body in computed)
        and not any(body.value.uses(op) for body in computed for op in ("choice", "index", "record_size"))
    )


def is_lazy(body: Body) -> bool:
    """Whether it may be large, so that its arrays wait until they are used."""
    if isinstance(body, Values):
        size = largest_size(body)
        return bool(body.axes) and (size is None or size > _READ_AT_ONCE)
    return isinstance(body, Table | Repeated | Again) or any(map(is_lazy, children(body)))


def takes_the_rest(body: Body, in_record: bool) -> bool:
    """Whether it runs to the end of the record that it is in or, outside one, of the file."""
    match body:
        case Values() | Table():
            return body.repeat == REST or (in_record and REST in body.shape)
        case Repeated():
            return body.count == REST and not body.until and (in_record or not body.packed)
        case Struct() if in_record or not body.packed:
            return any(not (f.condition or f.at) and takes_the_rest(f.body, in_record) for f in body.fields)
    return False


def ends_with_a_count(body: Body) -> bool:
    """Whether its last records are counted, so that one more would suggest a wrong count."""
    match body:
        case Values() | Table():
            return body.repeat not in (None, WHILE_FITS)
        case Repeated():
            return not body.packed
        case Struct() if not body.packed and body.stored and not body.stored[-1].same_record:
            return ends_with_a_count(body.stored[-1].body)
    return False


def by_record(struct: Struct) -> list[list[Field]]:
    """The fields, with those that `same_record` joins in one list."""
    groups: list[list[Field]] = []
    for field in struct.fields:
        groups[-1].append(field) if field.same_record else groups.append([field])
    return groups


def widths_of(struct: Struct) -> dict[str, int]:
    """The bits in each part of a word."""
    return {field.name: field.body.type.bits for field in struct.fields if isinstance(field.body, Values)}


def jumps(body: Body) -> bool:
    """Whether any field within it lies at an offset of its own."""
    return any(field.at for each in bodies(body) if isinstance(each, Struct) for field in each.fields)


def header_of(root: Struct) -> Struct | None:
    """The struct that `read_header` gives: a first entry named `header`."""
    first = root.fields[0]
    always_there = first.name == "header" and not first.condition and not first.optional
    always_there = (
        always_there and len(by_record(root)[0]) == 1 and not jumps(root if first.at else first.body)
    )
    return first.body if always_there and isinstance(first.body, Struct) else None


def fields_by_path(
    struct: Struct, prefix: str = "", *, first_items: bool = False
) -> Iterator[tuple[str, Field]]:
    """Each field that can be reached without going through a list, or only through `first_items`."""
    for field in struct.fields:
        path, body = prefix + field.name, field.body
        yield path, field
        while first_items and isinstance(body, Repeated):
            path, body = f"{path}[0]", body.item
        if inner := struct_of(body):
            yield from fields_by_path(inner, f"{path}.", first_items=first_items)


def is_stacked(field: Field) -> bool:
    """Whether a field with a role holds one component after another, as in `f8[3, n]`."""
    axes = field.body.axes if isinstance(field.body, Values) and field.about.role in VECTOR_ROLES else ()
    return (
        len(axes) == 2
        and axes[1].number is None
        and bool(axes[0].number or getattr(field.body, "repeat", None))
    )


def roles_of_blocks(blocks: Blocks) -> dict[str, tuple[str, ...]]:
    fields = (Field(block.name, Values(block.type), block.about) for block in blocks.blocks)
    return roles_of(Struct("", False, tuple(fields)))


def roles_of(struct: Struct) -> dict[str, tuple[str, ...]]:
    """For each role, its field or its components. `.T` marks an array with a row for each component."""
    found: dict[str, dict[str, str]] = {}
    for field in struct.fields:
        role, _, axis = field.about.role.partition(".")
        if role:
            found.setdefault(role, {})[axis] = field.name + (".T" if is_stacked(field) else "")
    return {role: tuple(names[axis] for axis in sorted(names)) for role, names in found.items()}
