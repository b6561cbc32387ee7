"""The cheapest levels where there is no closed form, by steepest descent from the exponential model's levels.

In units of the holding cost, and less a constant, the cost is Σ gap + Σ weight × backorders, with weight = 1 + b/h.
A move changes one or two gaps by one stride, which includes moving any run of adjacent levels. The chain is linear,
so one pass down it and one pass up it price every move.

The stride is one unit, unless the optimum is too far off for that. Then it starts long and shrinks to one unit.
"""

from dataclasses import dataclass

import numpy as np

from planner_models.stock.queue import exponential
from planner_models.stock.queue.stages import Chain
from planner_models.units import Floats, Ints

LONGEST_RUN = 48  # levels that move together
DIRECTIONS = np.array([-1, 0, 1])  # a gap is narrowed, kept or widened
NARROWED, KEPT, WIDENED = range(3)
LEAST_GAIN = 1e-12  # of the cost; a move that gains less is rounding error
MOST_MOVES_A_CLASS = 15  # at one stride
LARGE_BASE_STOCK = 100_000  # beyond it, one unit may gain too little to be seen even far from the optimum
STRIDES = [4**power for power in reversed(range(25))]


@dataclass(frozen=True)
class _PartialMoves:
    """Moves that have changed at most one gap so far, on the way from the least urgent class to the most urgent.

    The first has changed nothing. Move i has changed the gap of `changed_class[i]` in `direction[i]`. It enters the
    next stage in `state[..., i]`, and `cost[:, i]` is its change of gap plus the weighted backorders behind it.
    """

    changed_class: Ints
    direction: Ints
    state: Floats
    cost: Floats


def least_cost_gaps(chain: Chain, backorder_cost: Floats, holding_cost: Floats) -> Ints:
    """Arrays have a row per class, most urgent first, and a column per stock."""
    gaps = _first_guess(chain, backorder_cost, holding_cost)
    weight = 1 + backorder_cost / holding_cost
    is_large = gaps.sum(axis=0) > LARGE_BASE_STOCK
    still_moving = _descend(chain, weight, gaps, np.flatnonzero(~is_large), stride=1)
    far_off = np.union1d(still_moving, np.flatnonzero(is_large))
    if len(far_off):
        for stride in STRIDES:
            has_room = stride <= np.maximum(gaps[:, far_off].sum(axis=0), 1)
            _descend(chain, weight, gaps, far_off[has_room], stride)
    return gaps


def _first_guess(chain: Chain, backorder_cost: Floats, holding_cost: Floats) -> Ints:
    """Theorem 2, for the exponential line that would have the same mean queues."""
    queue = np.cumsum(chain.queue_lengths(), axis=0)
    load = np.diff(queue / (1 + queue), axis=0, prepend=0)
    gaps, _ = exponential.optimal_gaps(load, backorder_cost, holding_cost)
    return gaps.astype(np.int64)


def _descend(chain: Chain, weight: Floats, gaps: Ints, stocks: Ints, stride: int) -> Ints:
    """Improve these stocks' `gaps` in place. Returns the stocks that ran out of moves before a local optimum."""
    chain = chain.take(stocks)
    for _ in range(MOST_MOVES_A_CLASS * len(gaps)):
        if not len(stocks):
            break
        move = _best_move(chain, weight[:, stocks], gaps[:, stocks], stride)
        gaps[:, stocks] += move
        moved = np.flatnonzero(move.any(axis=0))
        chain = chain.take(moved)
        stocks = stocks[moved]
    return stocks


def _best_move(chain: Chain, weight: Floats, gaps: Ints, stride: int) -> Ints:
    """The change to the gaps that lowers each stock's cost most, or zeros at a local optimum.

    At each class, every partial move is completed in three ways: with this class's gap narrowed, kept or widened. The
    more urgent gaps stay as they are, so the cost-to-go prices the rest of the chain in one product.
    """
    stocks = np.arange(gaps.shape[1])
    cost_to_go = _costs_to_go(chain, weight, gaps)
    present_cost = (cost_to_go[-1].mT @ chain.stages[-1].widened(chain.start, gaps[-1])).ravel()
    best_cost = present_cost - LEAST_GAIN * (present_cost + gaps.sum(axis=0))
    # The two changes that make up each stock's best move.
    best_classes = np.zeros((2, len(stocks)), np.int64)
    best_directions = np.zeros((2, len(stocks)), np.int64)

    no_change = np.zeros(1, np.int64)
    partial = _PartialMoves(no_change, no_change, chain.start, cost=np.zeros((len(stocks), 1)))
    changes = stride * DIRECTIONS
    for k, stage in chain.least_urgent_first():
        narrowed = stage.widened(partial.state, np.maximum(gaps[k] - stride, 0))
        kept = stage.widened(narrowed, np.minimum(gaps[k], stride))
        widened = stage.step(power=stride.bit_length() - 1) @ kept
        states = [narrowed, kept, widened]
        gap_cost = np.where(gaps[k, :, None] + changes < 0, np.inf, changes)

        # These have the shape (stocks, directions, partial moves).
        cost_ahead = np.hstack([cost_to_go[k].mT @ state for state in states])
        costs = cost_ahead + partial.cost[:, None] + gap_cost[:, :, None]
        cheapest = costs.reshape(len(stocks), -1).argmin(axis=1)
        direction, earlier = np.unravel_index(cheapest, costs.shape[1:])
        lowest_cost = costs[stocks, direction, earlier]

        better = lowest_cost < best_cost
        best_cost[better] = lowest_cost[better]
        best_classes[0, better] = partial.changed_class[earlier[better]]
        best_directions[0, better] = partial.direction[earlier[better]]
        best_classes[1, better] = k
        best_directions[1, better] = DIRECTIONS[direction[better]]
        partial = _past_class(chain, k, partial, states, gap_cost, weight[k])

    move = np.zeros_like(gaps)
    for classes, directions in zip(best_classes, best_directions, strict=True):
        move[classes, stocks] += stride * directions
    return move


def _past_class(
    chain: Chain, k: int, partial: _PartialMoves, states: list[Floats], gap_cost: Floats, weight: Floats
) -> _PartialMoves:
    """The partial moves that enter the next stage: no change, the two that change class k, and the recent others."""
    stage = chain.stages[k]
    recent = slice(1, 2 * LONGEST_RUN + 1)
    new = [KEPT, NARROWED, WIDENED]  # each continues the first partial move, which had changed nothing
    new_states = [states[direction][..., :1] for direction in new]
    new_costs = partial.cost[:, :1] + gap_cost[:, new]
    state = np.dstack([*new_states, states[KEPT][..., recent]])
    cost = np.hstack([new_costs, partial.cost[:, recent]])
    backorders = (stage.backorders @ state)[:, 0]
    return _PartialMoves(
        changed_class=np.concatenate([[k, k, k], partial.changed_class[recent]]),
        direction=np.concatenate([DIRECTIONS[new], partial.direction[recent]]),
        state=stage.onward @ state,
        cost=cost + weight[:, None] * backorders,
    )


def _costs_to_go(chain: Chain, weight: Floats, gaps: Ints) -> list[Floats]:
    """For each class, the vector that prices a state after its gap: its weighted backorders and all more urgent."""
    costs_to_go = []
    more_urgent = np.zeros_like(chain.start)
    for k, stage in enumerate(chain.stages):
        own = weight[k, :, None, None] * stage.backorders.mT
        cost_to_go = own + stage.onward.mT @ more_urgent
        costs_to_go.append(cost_to_go)
        more_urgent = stage.widened(cost_to_go, gaps[k], transposed=True)
    return costs_to_go
