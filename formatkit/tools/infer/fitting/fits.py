"""A set of answers, and how well it fits the samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from formatkit.tools.infer.fitting.questions import Answer, Question
from formatkit.tools.infer.layout import Value
from formatkit.tools.infer.terms import NOWHERE, Place, Term

Key = tuple[Question, int]
"""A question, and 0 for its answer in general or else the number of a sample that has its own."""


class Step(NamedTuple):
    """A question's answers, the cheapest first; which was given; and how far the walk had got."""

    key: Key
    options: list[Answer]
    chosen: int
    progress: tuple[int, int]

    @property
    def answer(self) -> Answer:
        return self.options[self.chosen]


@dataclass
class Fit:
    """How a walk ended. `problem` is empty if it read every sample to its end."""

    answers: dict[Key, Answer] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    advice: Sequence[int] = ()
    """Which answers to give at the first steps, as a fit of the layout's beginning did."""
    suspects: set[Question] = field(default_factory=set)
    """The questions on which the last statement hung."""
    cost: float = 0.0
    progress: tuple[int, int] = (0, 0)
    visited: set[Value] = field(default_factory=set)
    checked: set[Place] = field(default_factory=set)
    """The statements whose lengths were foretold."""
    guessed: set[Place] = field(default_factory=set)
    """The statements whose lengths needed a guess."""
    matched: dict[Value, bool] = field(default_factory=dict)
    """Whether each constant text was always there."""
    oddness: dict[Value, float] = field(default_factory=dict)
    """How unlike its type the bytes of each value are."""
    evidence: float = 0.0
    """How unlikely it is that a wrong layout meets the markers, or the file's end."""
    negative: set[Term] = field(default_factory=set)
    """Sizes and counts that were below 0, which Fortran takes as 0."""
    solved: dict[Question, list[int]] = field(default_factory=dict)
    problem: str = ""
    place: Place = NOWHERE
    falls_short: bool = False
    unfounded: bool = False
    """Whether the problem is that it would fit any file."""
    effort: float = 0.0

    @property
    def score(self) -> float:
        tags = sum(-3 if same else 6 for same in self.matched.values())
        return self.cost + tags + sum(self.oddness.values()) - self.evidence + 10 * (self.progress == (0, 0))
