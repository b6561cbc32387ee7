"""The levels that meet every fill-rate target with the least stock on hand, by branch and bound.

Stock on hand is Σ gap + Σ backorders, less a constant. Gaps are chosen from the lowest target to the highest.
The smallest gap that meets each target in turn gives a first answer, and often not the best one.
"""

from dataclasses import dataclass

import numpy as np

from planner_models.stock.queue.stages import Chain, Stage
from planner_models.units import Floats, Ints

SLACK = 1e-12
FEW_BRANCHES = 100


@dataclass(frozen=True)
class _Branches:
    """Partial answers, with a row per stock. `spent` is infinite where a stock has fewer than the others."""

    parent: Ints
    gap: Ints
    spent: Floats
    waits: Floats

    def take(self, columns: Ints) -> "_Branches":
        return _Branches(**{name: np.take_along_axis(array, columns, 1) for name, array in vars(self).items()})


def least_stock_gaps(chain: Chain, targets: Floats) -> Ints:
    """Arrays have a row per class, highest target first, and a column per stock."""
    allowed = (1 - targets) * (1 + SLACK)
    gaps, spent = _search(chain, allowed, None)
    return gaps if len(gaps) == 1 else _search(chain, allowed, spent * (1 + SLACK))[0]


def _search(chain: Chain, allowed: Floats, ceiling: Floats | None) -> tuple[Ints, Floats]:
    """Follow every branch that could spend no more than `ceiling` or, without one, only the smallest gaps."""
    state, spent = chain.start, np.zeros((len(chain.start), 1))
    history = []
    for k, stage in reversed(list(enumerate(chain.stages))):
        branches = _branch(chain, k, state, spent, allowed, ceiling if k else None)
        branches = _unbeaten(branches, provable=state.shape[1] == 1)
        history.append(branches)
        state = np.take_along_axis(state, branches.parent[:, None], 2)
        state, spent = stage.onward @ stage.widened(state, branches.gap), branches.spent
    gaps, column = [], np.zeros((len(spent), 1), np.int64)
    for branches in reversed(history):
        best = branches.take(column)
        gaps.append(best.gap[:, 0])
        column = best.parent
    return np.array(gaps), spent[:, 0]


def _branch(chain: Chain, k: int, state: Floats, spent: Floats, allowed: Floats, ceiling: Floats | None) -> _Branches:
    stage = chain.stages[k]
    gap = _smallest_gap(stage, state, allowed[k])
    state = stage.widened(state, gap)
    parent = np.broadcast_to(np.arange(gap.shape[1]), gap.shape)
    found, before = [], np.full_like(spent, np.inf)
    while True:
        total, waits = spent + gap + (stage.backorders @ state)[:, 0], (stage.waits @ state)[:, 0]
        if ceiling is None:
            return _Branches(parent, gap, total, waits)
        needed = _units_needed(chain, k, waits, allowed)
        hopeful = total + np.ceil(needed - 1e-9) <= ceiling[:, None]
        if hopeful.any():
            found.append((parent, gap, np.where(hopeful, total, np.inf), waits))
        # The bound is convex in the gap, so once it is too high and rising it stays so.
        bound = total + needed
        if ((total > ceiling[:, None]) | ((bound > ceiling[:, None]) & (bound >= before))).all():
            return _Branches(*(np.hstack(arrays) for arrays in zip(*found, strict=True)))
        state, gap, before = stage.step() @ state, gap + 1, bound


def _smallest_gap(stage: Stage, state: Floats, allowed: Floats) -> Ints:
    """Found a binary digit at a time, since it runs to thousands on a busy line."""

    def misses(state: Floats) -> Ints:
        return np.asarray(stage.waits @ state > allowed[:, None, None], dtype=np.int64)

    powers = 0
    while misses(stage.step(powers) @ state).any():
        powers += 1
    gap = misses(state)
    for power in reversed(range(powers)):
        wider = stage.step(power) @ state
        still = misses(wider)
        state, gap = np.where(still, wider, state), gap + (still << power)
    return gap[:, 0]


def _units_needed(chain: Chain, k: int, waits: Floats, allowed: Floats) -> Floats:
    """A lower bound on the gaps of the classes above k: what they would need if gaps could be fractions."""
    decay = np.array([stage.fastest_decay for stage in chain.stages[:k]])[:, :, None]
    fall = np.log(np.clip(waits, allowed[:k, :, None], allowed[1 : k + 1, :, None]) / allowed[:k, :, None])
    return np.asarray((fall / -np.log(np.maximum(decay, 1e-300))).sum(axis=0))


def _unbeaten(branches: _Branches, provable: bool) -> _Branches:
    """Cheapest first, without those that spend more than another and leave no smaller chance of waiting.

    That loses nothing when the chance of waiting is the whole state. Otherwise a stock's cheapest few are spared.
    """
    branches = branches.take(np.argsort(branches.spent, axis=1, kind="stable"))
    keep = np.diff(np.minimum.accumulate(branches.waits, axis=1), axis=1, prepend=2) < 0
    keep[:, : 1 if provable else FEW_BRANCHES] = True
    keep &= np.isfinite(branches.spent)
    return branches.take(np.argsort(~keep, axis=1, kind="stable")[:, : keep.sum(axis=1).max()])
