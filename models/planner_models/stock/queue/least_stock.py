"""The levels that meet every fill-rate target with the least stock on hand, by branch and bound.

Stock on hand is Σ gap + Σ backorders, less a constant, so that sum is the cost to be minimised. The search tree has
one depth for each class, from the lowest target to the highest, and a node fixes the gaps down to its depth.

The incumbent is the cheaper of two quick answers: the smallest gap that meets each target in turn, and no rationing.
It is often not the best: gaps are whole numbers, and a wider one for this class may save a unit for a more urgent
class. The tree is searched breadth first. A node is pruned if its lower bound exceeds the incumbent's cost, or if
another node dominates it.

The tree grows with the queue, while all that it can gain is the rounding of each gap. So its size is limited, and a
search that reaches a limit returns the best gaps that it has seen. They still meet every target.
"""

from dataclasses import dataclass

import numpy as np

from planner_models.stock.queue.stages import Chain, Stage
from planner_models.units import Flags, Floats, Ints

TOLERANCE = 1e-12  # relative, on targets and on costs
ALWAYS_KEPT = 100  # the cheapest nodes at a depth, where dominance is only a rule of thumb
HEAVY_TRAFFIC = 1000  # mean outstanding orders; 99.5% load stays below it at any cv up to 3


@dataclass(frozen=True)
class _Limits:
    """The most children of one node, and the most nodes that a stock may generate and keep at one depth."""

    children: int
    generated: int
    kept: int


ORDINARY_LIMITS = _Limits(children=4000, generated=1_000_000, kept=50_000)
HEAVY_TRAFFIC_LIMITS = _Limits(children=128, generated=10_000, kept=250)
MOST_WORK = 200_000_000  # nodes kept at a depth, times the cells of the matrices that each must go through


@dataclass(frozen=True)
class _Nodes:
    """The nodes at one depth, with a row per stock and a column per node.

    `parent` is a column of the depth before. `gap` and `waits`, the chance of waiting, are this class's. `cost` is
    that of the classes fixed so far, and is infinite for a pruned node, which stays only to fill out its row.
    """

    parent: Ints
    gap: Ints
    cost: Floats
    waits: Floats

    def take(self, columns: Ints) -> "_Nodes":
        return _Nodes(**{name: np.take_along_axis(array, columns, axis=1) for name, array in vars(self).items()})

    @staticmethod
    def joined(parts: "list[_Nodes]") -> "_Nodes":
        return _Nodes(**{name: np.hstack([getattr(part, name) for part in parts]) for name in vars(parts[0])})


def least_stock_gaps(chain: Chain, targets: Floats) -> Ints:
    """Arrays have a row per class, highest target first, and a column per stock."""
    allowed_waits = (1 - targets) * (1 + TOLERANCE)
    gaps, cost = _smallest_gaps_in_turn(chain, allowed_waits)
    if len(gaps) == 1:
        return gaps
    highest_for_all = np.broadcast_to(allowed_waits[0], allowed_waits.shape)
    unrationed_gaps, unrationed_cost = _smallest_gaps_in_turn(chain, highest_for_all)
    gaps = np.where(unrationed_cost < cost, unrationed_gaps, gaps)
    upper_bound = np.minimum(unrationed_cost, cost) * (1 + TOLERANCE)

    is_heavy = chain.queue_lengths().sum(axis=0) > HEAVY_TRAFFIC
    for group, limits in ((~is_heavy, ORDINARY_LIMITS), (is_heavy, HEAVY_TRAFFIC_LIMITS)):
        stocks = np.flatnonzero(group)
        if len(stocks):
            found, cost = _branch_and_bound(chain.take(stocks), allowed_waits[:, stocks], upper_bound[stocks], limits)
            gaps[:, stocks] = np.where(cost <= upper_bound[stocks], found, gaps[:, stocks])
    return gaps


def _smallest_gaps_in_turn(chain: Chain, allowed_waits: Floats) -> tuple[Ints, Floats]:
    """The smallest gap that meets each target, from the lowest to the highest, and what those gaps cost."""
    gaps = np.zeros(allowed_waits.shape, np.int64)
    cost = np.zeros(len(chain.start))
    state = chain.start
    for k, stage in chain.least_urgent_first():
        gaps[k] = _smallest_gap(stage, state, allowed_waits[k]).ravel()
        state = stage.widened(state, gaps[k])
        cost = cost + gaps[k] + (stage.backorders @ state).ravel()
        state = stage.onward @ state
    return gaps, cost


def _branch_and_bound(chain: Chain, allowed_waits: Floats, upper_bound: Floats, limits: _Limits) -> tuple[Ints, Floats]:
    """The cheapest gaps in the tree, and their cost."""
    state = chain.start
    cost = np.zeros((len(state), 1))
    terms = state.shape[1]
    always_kept = 1 if terms == 1 else ALWAYS_KEPT
    most_kept = min(limits.kept, MOST_WORK // terms**2)
    tree = []
    for k, stage in chain.least_urgent_first():
        children = _children(chain, k, state, cost, allowed_waits, upper_bound, limits)
        nodes = _survivors(children, always_kept, most_kept)
        tree.append(nodes)
        cost = nodes.cost
        if k > 0:
            parent_state = np.take_along_axis(state, nodes.parent[:, None], axis=2)
            state = stage.onward @ stage.widened(parent_state, nodes.gap)
    return _path_to_cheapest_leaf(tree), cost[:, 0]


def _children(
    chain: Chain,
    k: int,
    parent_state: Floats,
    parent_cost: Floats,
    allowed_waits: Floats,
    upper_bound: Floats,
    limits: _Limits,
) -> _Nodes:
    """Branch on class k's gap: from the smallest that meets its target, upward until the bound rules out the rest."""
    stage = chain.stages[k]
    smallest = _smallest_gap(stage, parent_state, allowed_waits[k])
    state = stage.widened(parent_state, smallest)
    parent = np.broadcast_to(np.arange(smallest.shape[1]), smallest.shape)
    if k == 0:  # no more urgent class is left to gain from a wider gap
        cost = parent_cost + smallest + (stage.backorders @ state)[:, 0]
        return _Nodes(parent, smallest, cost, (stage.waits @ state)[:, 0])

    live_parents = np.isfinite(parent_cost).sum(axis=1, keepdims=True)
    most_children = np.minimum(limits.generated // np.maximum(live_parents, 1), limits.children)
    upper_bound = upper_bound[:, None]
    # Widening the two rows that read a state is less work than widening every parent's state.
    readout = np.concatenate([stage.backorders, stage.waits], axis=1)
    previous_bound = np.full_like(parent_cost, np.inf)
    children = []
    for extra in range(most_children.max()):
        backorders, waits = (readout @ state).swapaxes(0, 1)
        gap = smallest + extra
        cost = np.where(extra < most_children, parent_cost + gap + backorders, np.inf)
        gaps_to_come = _least_gaps_to_come(chain, k, waits, allowed_waits)
        within_bound = cost + np.ceil(gaps_to_come - 1e-9) <= upper_bound
        if extra == 0 or within_bound.any():
            children.append(_Nodes(parent, gap, np.where(within_bound, cost, np.inf), waits))

        # The cost only rises with the gap. The lower bound is convex, so once it is too high and rising it stays so.
        lower_bound = cost + gaps_to_come
        too_high_and_rising = (lower_bound > upper_bound) & (lower_bound >= previous_bound)
        if ((cost > upper_bound) | too_high_and_rising).all():
            break
        previous_bound = lower_bound
        readout = readout @ stage.step()
    return _Nodes.joined(children)


def _smallest_gap(stage: Stage, state: Floats, allowed_waits: Floats) -> Ints:
    """The smallest gap that meets the target from each state. By bisection, since a busy line needs thousands."""

    def below_target(state: Floats) -> Ints:
        return np.asarray(stage.waits @ state > allowed_waits[:, None, None], dtype=np.int64)

    digits = 0
    while below_target(stage.step(digits) @ state).any():
        digits += 1
    needs_a_gap = below_target(state)
    widest_too_small = np.zeros_like(needs_a_gap)
    for power in reversed(range(digits)):
        wider = stage.step(power) @ state
        still_too_small = below_target(wider)
        state = np.where(still_too_small, wider, state)
        widest_too_small += still_too_small * 2**power
    return (widest_too_small + needs_a_gap)[:, 0]


def _least_gaps_to_come(chain: Chain, k: int, waits: Floats, allowed_waits: Floats) -> Floats:
    """A lower bound on the gaps of the classes more urgent than k, from the relaxation to fractional gaps.

    Each of them must bring the chance of waiting down from the next class's allowance to its own, or from `waits` if
    that is lower already.
    """
    own_allowance = allowed_waits[:k, :, None]
    next_allowance = allowed_waits[1 : k + 1, :, None]
    fall_needed = np.log(np.clip(waits, own_allowance, next_allowance) / own_allowance)
    decay = np.array([stage.fastest_decay for stage in chain.stages[:k]])[:, :, None]
    fall_per_unit = -np.log(np.maximum(decay, 1e-300))
    return np.asarray((fall_needed / fall_per_unit).sum(axis=0))


def _survivors(nodes: _Nodes, always_kept: int, most_kept: int) -> _Nodes:
    """The nodes, cheapest first, without those that cost more than another and have no smaller chance of waiting.

    That loses nothing when the chance of waiting is the whole state. Otherwise it might, hence `always_kept`.
    """
    nodes = nodes.take(np.argsort(nodes.cost, axis=1, kind="stable"))
    least_waits_so_far = np.minimum.accumulate(nodes.waits, axis=1)
    keep = np.diff(least_waits_so_far, axis=1, prepend=np.inf) < 0
    keep[:, :always_kept] = True
    keep &= np.isfinite(nodes.cost)
    if keep.shape[1] > most_kept:
        keep = _thinned(keep, most_kept)
    columns = max(keep.sum(axis=1).max(), 1)
    kept_first = np.argsort(~keep, axis=1, kind="stable")
    pruned = _Nodes(nodes.parent, nodes.gap, np.where(keep, nodes.cost, np.inf), nodes.waits)
    return pruned.take(kept_first[:, :columns])


def _thinned(keep: Flags, most: int) -> Flags:
    """At most `most` flags in each row: the first half of that number, and an even spread of the rest."""
    half = most // 2
    place_in_rest = np.cumsum(keep, axis=1) - 1 - half
    rest = keep.sum(axis=1, keepdims=True) - half
    spacing = np.maximum(np.ceil(rest / half), 1)
    return np.asarray(keep & ((place_in_rest < 0) | (place_in_rest % spacing == 0)))


def _path_to_cheapest_leaf(tree: list[_Nodes]) -> Ints:
    """The gaps from each stock's first leaf back to the root, which puts the most urgent class first."""
    gaps = []
    column = np.zeros((len(tree[0].gap), 1), np.int64)
    for nodes in reversed(tree):
        node = nodes.take(column)
        gaps.append(node.gap[:, 0])
        column = node.parent
    return np.array(gaps)
