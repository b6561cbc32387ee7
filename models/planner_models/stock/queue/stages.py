"""A rationed stock as a chain of linear stages, one for each class, for any run times.

A stage's state is a vector that describes its queue of outstanding orders. Each unit of the class's gap takes one
order off that queue. What is left is shared between the class's backorders and the queue of the next more urgent
stage. States have the shape (stocks, terms, alternatives), so that many levels can be tried at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner_models.stock.queue.exponential import queue_lengths
from planner_models.units import Floats, Ints


@dataclass(frozen=True)
class Stage:
    """Matrices, one for each stock. `waits` and `backorders` have one row, and read those figures off a state.

    `steps[m]` widens the gap by 2^m, and is filled in as needed. No unit of gap multiplies the chance of waiting
    by less than `fastest_decay`.
    """

    steps: list[Floats]
    waits: Floats
    backorders: Floats
    onward: Floats
    fastest_decay: Floats

    def step(self, power: int = 0) -> Floats:
        """The matrix that widens the gap by 2^power."""
        while len(self.steps) <= power:
            if self.steps[0].shape[-1] == 1:  # a plain power, free of the rounding error that squaring compounds
                self.steps.append(self.steps[0] ** 2.0 ** len(self.steps))
            else:
                self.steps.append(self.steps[-1] @ self.steps[-1])
        return self.steps[power]

    def widened(self, state: Floats, gaps: Ints, *, transposed: bool = False) -> Floats:
        """The state after a gap for each stock, or for each of its alternatives, taken a binary digit at a time.

        `transposed` carries a vector of prices back through the gap instead.
        """
        gaps = gaps.reshape(len(state), 1, -1)
        for power in range(int(gaps.max()).bit_length()):
            has_digit = (gaps >> power) & 1
            if has_digit.any():
                step = self.step(power).mT if transposed else self.step(power)
                state = np.where(has_digit, step @ state, state)
        return state

    def take(self, stocks: Ints) -> "Stage":
        return Stage(
            steps=[step[stocks] for step in self.steps],
            waits=self.waits[stocks],
            backorders=self.backorders[stocks],
            onward=self.onward[stocks],
            fastest_decay=self.fastest_decay[stocks],
        )


@dataclass(frozen=True)
class Chain:
    """`stages` has the most urgent class first. `start` is the state that enters the last of them."""

    start: Floats
    stages: Sequence[Stage]

    def take(self, stocks: Ints) -> "Chain":
        """The chain of some of the stocks, given in rising order."""
        if len(stocks) == len(self.start):
            return self
        return Chain(self.start[stocks], [stage.take(stocks) for stage in self.stages])

    def least_urgent_first(self) -> list[tuple[int, Stage]]:
        """Each class's number and stage, in the order that a state passes through them."""
        return list(enumerate(self.stages))[::-1]

    def service(self, gaps: Ints) -> tuple[Floats, Floats]:
        """Each class's chance of having to wait, and its mean backorders. Arrays have a row per class."""
        waits = np.empty(gaps.shape)
        backorders = np.empty(gaps.shape)
        state = self.start
        for k, stage in self.least_urgent_first():
            state = stage.widened(state, gaps[k])
            waits[k] = (stage.waits @ state).ravel()
            backorders[k] = (stage.backorders @ state).ravel()
            state = stage.onward @ state
        return np.clip(waits, 0, 1), np.maximum(backorders, 0)

    def queue_lengths(self) -> Floats:
        """Each class's mean backorders if no stock were held."""
        no_gaps = np.zeros((len(self.stages), len(self.start)), np.int64)
        _, backorders = self.service(no_gaps)
        return backorders


def exponential_chain(load: Floats) -> Chain:
    """Exponential run times have no memory, so the whole state is the chance of waiting."""
    one = np.ones((load.shape[1], 1, 1))
    stages = [
        Stage(
            steps=[one * rho[:, None, None]],
            waits=one,
            backorders=one * length[:, None, None],
            onward=one,
            fastest_decay=rho,
        )
        for rho, length in zip(np.cumsum(load, axis=0), queue_lengths(load), strict=True)
    ]
    return Chain(one, stages)
