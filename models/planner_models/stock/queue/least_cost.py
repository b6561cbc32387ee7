"""The cheapest levels where there is no closed form, by local search.

A move changes one or two gaps by one, which includes moving any run of adjacent levels. One pass down the chain
and one pass up it price every move.
"""

import numpy as np

from planner_models.stock.queue import exponential
from planner_models.stock.queue.stages import Chain
from planner_models.units import Floats, Ints

LONGEST_RUN = 48  # levels that move together
CHANGES = np.array([-1, 0, 1])


def least_cost_gaps(chain: Chain, backorder_cost: Floats, holding_cost: Floats) -> Ints:
    """Arrays have a row per class, dearest first, and a column per stock."""
    gaps = _first_guess(chain, backorder_cost, holding_cost)
    weight = 1 + backorder_cost / holding_cost
    active = np.arange(len(holding_cost))
    while len(active):
        move = _best_move(chain, weight[:, active], gaps[:, active])
        gaps[:, active] += move
        moving = np.flatnonzero(move.any(axis=0))
        chain, active = chain.take(moving), active[moving]
    return gaps


def _first_guess(chain: Chain, backorder_cost: Floats, holding_cost: Floats) -> Ints:
    """Theorem 2, for the exponential line that would have the same mean queues."""
    queue = np.cumsum(chain.service(np.zeros(backorder_cost.shape, np.int64))[1], axis=0)
    load = np.diff(queue / (1 + queue), axis=0, prepend=0)
    return exponential.optimal_gaps(load, backorder_cost, holding_cost)[0].astype(np.int64)


def _best_move(chain: Chain, weight: Floats, gaps: Ints) -> Ints:
    """The change to the gaps that lowers Σ gap + Σ weight × backorders most, or zeros."""
    stocks = np.arange(gaps.shape[1])
    values = _values(chain, weight, gaps)
    # Alternative 0 is the present gaps. Each of the others has had one gap changed, as `changed` records.
    state, spent, changed = chain.start, np.zeros((len(stocks), 1)), np.zeros((1, 2), np.int64)
    present = (values[-1].mT @ chain.stages[-1].widened(state, gaps[-1])).ravel()
    best, move = present - 1e-12 * (present + gaps.sum(axis=0)), np.zeros((len(stocks), 2, 2), np.int64)
    for k, stage in reversed(list(enumerate(chain.stages))):
        narrower = stage.widened(state, np.maximum(gaps[k] - 1, 0))
        state = stage.widened(narrower, np.minimum(gaps[k], 1))
        options = narrower, state, stage.step() @ state
        extra = np.where((gaps[k, :, None] + CHANGES) < 0, np.inf, CHANGES)
        totals = np.hstack([values[k].mT @ option for option in options]) + spent[:, None] + extra[:, :, None]
        option, earlier = np.divmod(totals.reshape(len(stocks), -1).argmin(axis=1), len(changed))
        lowest = totals[stocks, option, earlier]
        better, best = lowest < best, np.minimum(lowest, best)
        move[better, 0], move[better, 1, 0], move[better, 1, 1] = changed[earlier[better]], k, CHANGES[option[better]]

        kept = np.s_[1 : 2 * LONGEST_RUN + 1]
        state = np.dstack([state[..., :1], narrower[..., :1], options[2][..., :1], state[..., kept]])
        spent = np.hstack([spent[:, :1] + extra[:, [1, 0, 2]], spent[:, kept]])
        changed = np.vstack([[0, 0], [k, -1], [k, 1], changed[kept]])
        spent += weight[k, :, None] * (stage.backorders @ state)[:, 0]
        state = stage.onward @ state
    change = np.zeros_like(gaps)
    np.add.at(change, (move[..., 0], stocks[:, None]), move[..., 1])
    return change


def _values(chain: Chain, weight: Floats, gaps: Ints) -> list[Floats]:
    """For each stage, the vector that prices a state after its gap: its own backorders and all dearer ones."""
    values, dearer = [], np.zeros_like(chain.start)
    for k, stage in enumerate(chain.stages):
        values.append(weight[k, :, None, None] * stage.backorders.mT + stage.onward.mT @ dearer)
        dearer = stage.widened(values[-1], gaps[k], backward=True)
    return values
