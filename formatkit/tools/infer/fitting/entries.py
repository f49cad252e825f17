"""Makes a schema's entries of a fitted layout: what is a record, a struct, a repeat or left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from formatkit.tools.infer.fitting.binding import UNREAD
from formatkit.tools.infer.fitting.fits import Fit
from formatkit.tools.infer.fitting.questions import LETTER, Field
from formatkit.tools.infer.fitting.settling import Choice, Filler, Settler
from formatkit.tools.infer.layout import Block, Branch, Node, Record, Value, within
from formatkit.tools.infer.spelling import first_few
from formatkit.tools.infer.terms import (
    ONE,
    TRUE,
    ZERO,
    Const,
    Index,
    Op,
    Place,
    Term,
    joined,
    op,
    parts,
    substituted,
)

RECORD_SIZE, STAR = Op("record_size", ()), Op("*", ())
_CODES = ("i1", "i2", "i4", "i8", "u1", "l1", "l2", "l4", "l8", "f2", "f4", "f8", "c8", "c16")


@dataclass(eq=False)
class Entry:
    """It has a `base` for a type, or `members`, or is `computed`."""

    name: str
    place: Place
    doc: str = ""
    notes: list[str] = field(default_factory=list)
    value: Value | None = None
    base: str = ""
    kind: Term = ONE
    lengths: list[Term] = field(default_factory=list)
    equals: str | None = None
    members: list[Entry] = field(default_factory=list)
    are_records: bool = False
    is_type: bool = False
    """Whether `members` are those of a named type, and `lengths` make an array of it."""
    computed: Term | None = None
    turn: Index | None = None
    repeat: Term | None = None
    test: Term = TRUE
    left_out: list[str] = field(default_factory=list)
    """Comments on what the source has before it, and the samples have not."""

    @property
    def terms(self) -> list[Term]:
        return [self.kind, *self.lengths, self.test, *filter(None, (self.computed, self.repeat))]

    def change(self, replacements: dict[Term, Term]) -> None:
        for each in everything([self]):
            each.kind, each.test = (
                substituted(each.kind, replacements),
                substituted(each.test, replacements),
            )
            each.lengths = [substituted(length, replacements) for length in each.lengths]
            each.repeat = each.repeat and substituted(each.repeat, replacements)


def everything(entries: Sequence[Entry]) -> Iterator[Entry]:
    for entry in entries:
        yield entry
        yield from everything(entry.members)


def leaves(entries: Sequence[Entry]) -> list[Term]:
    return [part for entry in everything(entries) for term in entry.terms for part in parts(term)]


class Builder:
    def __init__(self, fit: Fit, markers: bool) -> None:
        self._fit, self._markers, self.settler = fit, markers, Settler(fit)
        self.left_out: list[str] = []
        self.computed: dict[Term, Entry] = {}

    def file(self, nodes: Sequence[Node]) -> list[Entry]:
        entries = self._entries(nodes, False)
        if not self._markers:
            self._fill(entries, None)
        values = [entry for entry in everything(entries) if entry.value]
        uses = Counter(name for name, _ in {(each.name, each.value and each.value.label) for each in values})
        for entry in values:
            origin = entry.value and entry.value.filled_from
            if origin and (uses[entry.name] > 1 or (origin[1] and not entry.doc)):
                entry.name, entry.doc = origin
        for entry in reversed(list(everything(entries))):
            entry.name = entry.name or _name_of(entry, entry is entries[0] and not entry.repeat)
        return entries

    def _entries(self, nodes: Sequence[Node], in_record: bool) -> list[Entry]:
        found: list[Entry] = []
        for node in nodes:
            before, self.left_out = self.left_out, []
            if isinstance(node, Value):
                new = self._value(node)
            elif isinstance(node, Record):
                new = self._record(node)
            elif isinstance(node, Branch):
                new = self._branch(node, in_record)
            else:
                assert isinstance(node, Block)
                new = self._block(node, in_record)
            if new:
                new[0].left_out[:0] = before
            else:
                self.left_out[:0] = before
            found += new
        return found

    def _value(self, value: Value) -> list[Entry]:
        entry = Entry(
            value.name,
            value.place,
            value.doc,
            value=value,
            base=value.base,
            kind=self.settler.term(value.kind),
        )
        entry.lengths = [self.settler.count(axis.length) for axis in value.axes]
        entry.notes = [f"written as {value.formula}"] * bool(value.formula) + self.settler.take_notes()
        if entry.kind == Const(LETTER):
            entry.base, entry.kind = "char", entry.lengths.pop() if entry.lengths else ONE
        if value.unranked and entry.lengths == [ONE]:
            entry.lengths = []
        if (value.name == UNREAD and entry.lengths == [ZERO]) or (
            value.base == "char" and entry.kind == ZERO
        ):
            return []
        if value.holds and isinstance(tag := value.holds[0][0], Const):
            text = str(tag.value).rstrip()
            entry.equals = (
                text
                if self._fit.matched.get(value) and text.isprintable() and text.isascii() and text
                else None
            )
            entry.name = entry.name or ("tag" if entry.equals else "")
        if isinstance(entry.kind, Const) and value.base not in ("", "char"):
            size = int(entry.kind.value) * (1 + (value.base == "c"))
            if f"{value.base}{size}" not in _CODES:
                entry.notes.append(
                    f"check: the bytes of a number of kind {entry.kind.value}, which has no type here"
                )
                entry.base, entry.kind, entry.lengths = "u", ONE, [*entry.lengths, Const(size)]
        entry.name = entry.name or ("text" if value.base == "char" else "constant")
        self.settler.present.add(value)
        return [entry]

    def _record(self, record: Record) -> list[Entry]:
        members = self._entries(record.body, True)
        if record.seeks and members:
            members[0].notes.append(
                f"check: the statement at {record.place} seeks, and is taken to follow the one before"
            )
            self.settler.warnings.append(members[0].notes[-1].removeprefix("check: "))
        if not self._markers:
            return members
        if not members:
            return [Entry("empty", record.place, base="u", lengths=[ZERO])]
        whole = Entry("", record.place, members=members)
        self._fill(members, whole)
        only = members[0]
        if len(members) > 1 or only.test != TRUE:
            return [whole]
        if (
            only.repeat
            and only.members
            and not any(isinstance(p, Field | Index | Filler) for p in leaves(only.members))
        ):
            only.is_type, only.lengths, only.repeat = True, [only.repeat], None
        return [whole if only.repeat else only]

    def _fill(self, members: list[Entry], record: Entry | None) -> None:
        """Say the sizes that only the room gives: by `*`, or else from the record's size."""
        fillers = list(dict.fromkeys(part for part in leaves(members) if isinstance(part, Filler)))
        if not fillers:
            return
        outermost = list(parts(members[-1].lengths[0])) if members[-1].lengths else []
        *others, filler = sorted(fillers, key=lambda each: (bool(each.seen), each in outermost))
        for other in others:  # The room gives only one.
            _fix(other, members)
        if leaves(members).count(filler) == 1 and filler in outermost:
            members[-1].lengths[0] = STAR
        elif record and (size := _size_of(members)) and filler in parts(size):
            fixed = substituted(size, {filler: ZERO})
            formula = op("//", op("-", RECORD_SIZE, fixed), op("-", substituted(size, {filler: ONE}), fixed))
            self.computed[filler] = Entry(filler.question.name, filler.question.place, computed=formula)
            first = next(k for k, each in enumerate(members) if filler in leaves([each]))
            members.insert(first, self.computed[filler])
        else:
            _fix(filler, members)

    def _branch(self, branch: Branch, in_record: bool) -> list[Entry]:
        test = self.settler.term(branch.test)
        notes = self.settler.take_notes()
        if isinstance(test, Const):
            kept, dropped = (branch.body, branch.otherwise) if test.value else (branch.otherwise, branch.body)
            found = self._entries(kept, in_record)
            if names := list(
                dict.fromkeys(
                    node.label for node in within(dropped) if isinstance(node, Value) and node.name != UNREAD
                )
            ):
                listed = first_few(names, 8)
                notes = [f"left out: {listed} ({dropped[0].place})" + "".join(f"; {note}" for note in notes)]
                (found[0].left_out if found else self.left_out)[:0] = notes
            elif found:
                found[0].left_out[:0] = notes
            return found
        found = []
        for nodes, holds in ((branch.body, test), (branch.otherwise, op("not", test))):
            for entry in self._entries(nodes, in_record):
                entry.test = op("and", holds, entry.test)
                found.append(entry)
        if found:
            found[0].left_out[:0] = notes
        return found

    def _block(self, block: Block, in_record: bool) -> list[Entry]:
        count = self.settler.count(block.axis.length) if block.axis else None
        notes = self.settler.take_notes()
        if count == ZERO or not (members := self._entries(block.body, in_record)):
            self.left_out += [
                f"left out: the loop at {block.place}, which makes no turn" + "".join(f"; {n}" for n in notes)
            ] * (count == ZERO)
            return []
        if block.axis and block.assumed and count == ONE:
            for each in members:
                each.change({block.axis.turn: ZERO})
            return members
        entry = Entry(
            block.name, block.place, block.doc, members=members, are_records=self._markers and not in_record
        )
        only = members[0]
        if (
            block.axis
            and len(members) == 1
            and only.test == TRUE
            and not only.repeat
            and not (block.name and in_record)
        ):
            entry = only
        elif block.axis and not in_record:
            entry.name = entry.name or f"per_{block.axis.turn.name}"
        entry.turn, entry.repeat = block.axis and block.axis.turn, count
        entry.notes[:0] = notes
        return [entry]


def _fix(filler: Filler, members: Sequence[Entry]) -> None:
    size = max(filler.seen, default=1)
    for each in (each for each in members if filler in leaves([each])):
        each.notes.append(f"check: {filler.question.name} is taken to be always {size}")
        each.change({filler: Const(size)})


def _size_of(members: Sequence[Entry]) -> Term | None:
    """Their bytes, if no loop's items differ in that."""
    sizes: list[Term] = []
    for entry in members:
        unit: Term | None
        if entry.members:
            unit = _size_of(entry.members)
        elif isinstance(entry.kind, Choice) and entry.base != "char":
            unit = _chosen_size(entry.kind, entry.base)
        elif entry.base == "char":
            unit = entry.kind
        else:
            unit = Const(_bytes_of(entry.base, entry.kind.value)) if isinstance(entry.kind, Const) else None
        if unit is None or (entry.turn and entry.turn in parts(unit)):
            return None
        size = joined("*", [*entry.lengths, entry.repeat or ONE], unit)
        sizes.append(ZERO if entry.computed else op("?", entry.test, size, ZERO))
    return joined("+", sizes, ZERO)


def _chosen_size(choice: Choice, base: str) -> Term:
    size: Term = Const(_bytes_of(base, choice.values[-1]))
    for kind in choice.values[:-1]:
        size = op("?", Op("is", (choice, Const(code_of(base, kind)))), Const(_bytes_of(base, kind)), size)
    return size


def code_of(base: str, kind: float | str) -> str:
    return f"{base}{int(kind) * (1 + (base == 'c'))}" if base else str(kind)


def _bytes_of(base: str, kind: float | str) -> int:
    return int(code_of(base, kind)[1:])


def _name_of(struct: Entry, is_first: bool) -> str:
    names = list(dict.fromkeys(each.name for each in struct.members if not each.computed))
    arrays = [
        each.name
        for each in struct.members
        if each.repeat or not all(isinstance(n, Const) for n in each.lengths)
    ]
    if is_first and not struct.is_type and not arrays:
        return "header"
    if (
        1 < len(names) <= 4
        and len(short := "_".join(arrays if len(arrays) > 1 else names)) <= 24
        and len(arrays) != 1
    ):
        return short
    return f"{(arrays or names)[0]}_{'items' if struct.repeat or struct.is_type else 'record'}"
