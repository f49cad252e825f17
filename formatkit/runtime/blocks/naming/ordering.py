"""Names unlabelled records from their order and lengths, and only where every best reading agrees.

A reading gives each record a block, or leaves it unknown. Readings are paths through states, one
step for each record, so that their number never has to be spelled out.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from formatkit.tuples import NamedTuple


class Expected(NamedTuple):
    """A block's place in the order."""

    name: str
    possible: bool
    """It has rows in this file, and the header does not rule it out."""
    optional: bool | str
    together_with: str
    required_by: str = ""


class State(NamedTuple):
    following: int
    """The first block that could come next; past the last once only unknown records can."""
    named: frozenset[str]
    """The blocks so far that others depend on."""
    waiting: bool = False
    """Unknown records were let through on the promise that a block follows."""


class Outcome(NamedTuple):
    choices: list[list[int | None]]
    """For each record, the blocks that the best readings give it; None stands for unknown."""
    examples: dict[tuple[int, int | None], list[int | None]]
    """For a record and one of its choices, a whole reading that makes it."""
    score: int


class Stuck(NamedTuple):
    """No reading gets past this record, where this block had to come."""

    record: int
    block: int


Step = tuple[State, int | None]


class Matcher:
    """`fits(record, block)` says if a record can be a block. `before(record, block)` gives None if it
    cannot be an unknown one just before it, or else how much that would explain: 0 or 1."""

    def __init__(
        self,
        blocks: Sequence[Expected],
        fits: Callable[[int, int], bool],
        before: Callable[[int, int], int | None],
    ) -> None:
        self._blocks, self._fits, self._before = blocks, fits, before
        self._leaders = {name for block in blocks for name in (block.together_with, block.required_by)}

    def match(self, records: int, *, cut: bool) -> Outcome | Stuck:
        """Find the readings that name the most records. A `cut` file may stop anywhere."""
        scores = {State(0, frozenset()): 0}
        history: list[dict[State, list[Step]]] = []
        stuck = Stuck(0, 0)
        for record in range(records):
            leader = max(scores, key=scores.__getitem__)
            if not leader.waiting:
                stuck = Stuck(record, self._reachable(leader)[1] or 0)
            scores, steps = self._advance(scores, record)
            history.append(steps)
            if not scores:
                return stuck
        ends = {state: score - (0 if cut else self._owed(state)) for state, score in scores.items()}
        ends = {state: score for state, score in ends.items() if cut or not state.waiting}
        if not ends:
            return stuck
        best = max(ends.values())
        return _collect(history, [state for state, score in ends.items() if score == best], best)

    def _advance(
        self, scores: dict[State, int], record: int
    ) -> tuple[dict[State, int], dict[State, list[Step]]]:
        best: dict[State, int] = {}
        steps: dict[State, list[Step]] = {}
        for state, score in scores.items():
            for target, block, gain in self._moves(state, record):
                if score + gain > best.get(target, -1):
                    best[target], steps[target] = score + gain, []
                if score + gain == best[target]:
                    steps[target].append((state, block))
        return best, steps

    def _moves(self, state: State, record: int) -> Iterator[tuple[State, int | None, int]]:
        reachable, needed = self._reachable(state)
        for k in reachable:
            block = self._blocks[k]
            if self._possible(block, state) and self._fits(record, k):
                named = state.named | {block.name} if block.name in self._leaders else state.named
                yield State(k + 1, named), k, 1
            gain = self._before(record, k)
            if gain is None and block.optional is True and self._possible(block, state):
                gain = 0
            if gain is not None:
                yield State(k, state.named, waiting=True), None, gain
        if not state.waiting and (needed is None or self._blocks[needed].optional == "rest"):
            yield State(len(self._blocks), frozenset()), None, 0

    def _reachable(self, state: State) -> tuple[range, int | None]:
        """The blocks that could come next, and the last of them if it cannot be passed over."""
        for k in range(state.following, len(self._blocks)):
            block = self._blocks[k]
            needed = block.optional is not True or block.required_by in state.named
            if needed and self._possible(block, state):
                return range(state.following, k + 1), k
        return range(state.following, len(self._blocks)), None

    def _possible(self, block: Expected, state: State) -> bool:
        return block.possible and (not block.together_with or block.together_with in state.named)

    def _owed(self, state: State) -> int:
        """How many blocks are missing that should have come together with one that is there."""
        rest = self._blocks[state.following :]
        owed = (b for b in rest if (b.together_with and not b.optional) or b.required_by in state.named)
        return sum(self._possible(block, state) for block in owed)


def _collect(history: list[dict[State, list[Step]]], ends: list[State], score: int) -> Outcome:
    """Walk back from the best ends, noting every choice that some best reading makes."""

    def leading_to(state: State, record: int) -> list[int | None]:
        reading = []
        for steps in reversed(history[:record]):
            state, block = steps[state][0]
            reading.append(block)
        return reading[::-1]

    choices: list[list[int | None]] = [[] for _ in history]
    examples: dict[tuple[int, int | None], list[int | None]] = {}
    tails: dict[State, list[int | None]] = {state: [] for state in ends}
    for record in reversed(range(len(history))):
        earlier: dict[State, list[int | None]] = {}
        for state, tail in tails.items():
            for source, block in history[record][state]:
                if source not in earlier:
                    earlier[source] = [block, *tail]
                if block not in choices[record]:
                    choices[record].append(block)
                    if block is not None and not any(key[1] == block for key in examples):
                        examples[record, block] = [*leading_to(source, record), block, *tail]
        tails = earlier
    return Outcome(choices, examples, score)
