"""Computes a block of reals from the integers that stand in for it, as fractions of one range."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from formatkit.runtime.arrays.columns import Column, Origin, derived
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.storage.threads import SCRATCH_BYTES


class Fractions(Column):
    """Unsigned integers as doubles, where their type's whole range stands for `span`."""

    def __init__(self, integers: Column, span: float | Array) -> None:
        self.integers, self.dtype, self.shape = integers, np.dtype("f8"), integers.shape
        self.step = np.asarray(span, "f8") / 2.0 ** (8 * integers.dtype.itemsize)

    def fill(self, out: Array, start: int) -> None:
        rows = max(1, SCRATCH_BYTES // self.row_bytes)
        for at in range(0, len(out), rows):
            share = out[at : at + rows]
            np.multiply(self.integers.rows(start + at, start + at + len(share)), self.step, out=share)

    def seams(self) -> Sequence[int]:
        return self.integers.seams()

    def origin(self) -> Origin | None:
        return derived(("fractions", self.step.tolist()), [self.integers])


def add_computed(part: Part) -> None:
    """Give each group that has only the integers the reals too."""
    for spec in part.specs:
        if spec.instead_of and spec.name in part.columns and np.all(np.asarray(spec.spans) > 0):
            for group, integers in part.columns[spec.name].items():
                if integers.dtype.kind == "u":
                    part.columns.setdefault(spec.instead_of, {}).setdefault(
                        group, Fractions(integers, spec.spans)
                    )


def agree(reals: Column, integers: Column, span: float | Array) -> bool:
    """Whether these reals are what the integers give, as nearly as their precision allows."""
    if isinstance(reals, Fractions) and reals.integers is integers:
        return bool(np.all(reals.step == Fractions(integers, span).step))
    if integers.dtype.kind != "u" or reals.shape != integers.shape or reals.dtype.kind != "f":
        return False
    computed, slack = Fractions(integers, span), 4 * float(np.finfo(reals.dtype).eps)
    runs = computed.ranges(SCRATCH_BYTES)
    return all(np.allclose(reals.rows(*run), computed.rows(*run), rtol=slack, atol=0) for run in runs)
