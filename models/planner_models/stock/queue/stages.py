"""A rationed stock as a chain of linear stages, one for each class, for any run times.

A stage's state is a vector that describes its queue of outstanding orders. Each unit of the class's gap takes one
order off that queue. What is left is shared between the class's backorders and the queue of the next dearer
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
        while len(self.steps) <= power:
            self.steps.append(self.steps[-1] @ self.steps[-1])
        return self.steps[power]

    def widened(self, state: Floats, gaps: Ints, backward: bool = False) -> Floats:
        """The state after a gap for each stock, or for each of its alternatives. `backward` takes the transpose."""
        gaps = gaps.reshape(len(state), 1, -1)
        for power in range(int(gaps.max()).bit_length()):
            if (due := gaps >> power & 1).any():
                state = np.where(due, (self.step(power).mT if backward else self.step(power)) @ state, state)
        return state

    def take(self, stocks: Ints) -> "Stage":
        figures = self.waits, self.backorders, self.onward, self.fastest_decay
        return Stage([step[stocks] for step in self.steps], *(figure[stocks] for figure in figures))


@dataclass(frozen=True)
class Chain:
    """`stages` has the dearest class first. `start` is the state that enters the last of them."""

    start: Floats
    stages: Sequence[Stage]

    def take(self, stocks: Ints) -> "Chain":
        return Chain(self.start[stocks], [stage.take(stocks) for stage in self.stages])

    def service(self, gaps: Ints) -> tuple[Floats, Floats]:
        """Each class's chance of having to wait, and its mean backorders. Arrays have a row per class."""
        waits, backorders = np.empty((2, *gaps.shape))
        state = self.start
        for k, stage in reversed(list(enumerate(self.stages))):
            state = stage.widened(state, gaps[k])
            waits[k], backorders[k] = (stage.waits @ state).ravel(), (stage.backorders @ state).ravel()
            state = stage.onward @ state
        return np.clip(waits, 0, 1), np.maximum(backorders, 0)


def exponential_chain(load: Floats) -> Chain:
    """Exponential run times have no memory, so the whole state is the chance of waiting."""
    one = np.ones((load.shape[1], 1, 1))
    stages = [
        Stage([one * rho[:, None, None]], one, one * length[:, None, None], one, rho)
        for rho, length in zip(np.cumsum(load, axis=0), queue_lengths(load), strict=True)
    ]
    return Chain(one, stages)
