"""Solves the small parts of a choice exactly, once budgets and rules are priced and no longer link them.

At any prices, a plan is worth their bound less its losses: each pool's excess of charges over value, and the price
of each item that it leaves unused. An item is a product or a design, which only one pool may take. Losses are never
negative, so a search for the least can give up on most paths early.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from planner_models.arrays import items_of
from planner_models.units import Floats, Ints

MOST_ITEMS = 200  # in a part
MOST_STEPS = 20_000  # in one search of a part
MARGIN = 0.02  # of the prices in a part: how far beyond its best the search looks

# A move takes some items, as the bits of an integer, at a loss. Its pool is −1 if it leaves an item unused.
Move = tuple[float, int, int]


@dataclass(frozen=True)
class Part:
    pools: Ints
    items: Ints


@dataclass(frozen=True)
class Losses:
    """Lower bounds on a part's loss, and on its loss with each pool. `best` has the pools that lose least, if found."""

    least: float
    with_pool: Floats
    best: list[int] | None


def split(items: csr_array) -> list[Part]:
    """Groups of pools that share no item with each other. `items` has a row per pool."""
    _, of_item = connected_components(items.T @ items, directed=False)
    of_pool = of_item[items.indices[items.indptr[:-1]]]
    pools, columns = _groups(of_pool), _groups(of_item)
    return [Part(own, columns[number]) for number, own in pools.items()]


def _groups(labels: Ints) -> dict[int, Ints]:
    order = np.argsort(labels, kind="stable")
    found, starts = np.unique(labels[order], return_index=True)
    return dict(zip(found.tolist(), np.split(order, starts[1:]), strict=True))


def solve_part(part: Part, items: csr_array, loss: Floats, price: Floats) -> Losses:
    """`items`, `loss` and `price` are those of the whole choice."""
    own = loss[part.pools]
    found, margin = Losses(0.0, own, None), MARGIN * price[part.items].sum()
    if len(part.pools) == 1 or not margin:
        return Losses(0.0, own, [0] if margin else [])
    order = part.items[np.argsort(-price[part.items], kind="stable")]  # dear ones first, to end bad starts early
    bit = {item: 1 << n for n, item in enumerate(order.tolist())}
    reach = 2 * margin
    while len(order) <= MOST_ITEMS and (near := np.flatnonzero(own <= reach)).size <= MOST_STEPS // 10:
        moves: list[list[Move]] = [[(cost, 1 << n, -1)] for n, cost in enumerate(price[order].tolist())]
        for n, pool in zip(near.tolist(), part.pools[near].tolist(), strict=True):
            taken = sum(bit[item] for item in items_of(items, pool))
            moves[(taken & -taken).bit_length() - 1].append((float(own[n]), taken, n))
        if (searched := _search([sorted(some) for some in moves], reach, own)) is None:
            break
        found = searched
        if found.least + margin / 2 <= reach:
            break
        reach = 2 * reach if found.best is None else found.least + margin
    return found


def _search(moves: Sequence[Sequence[Move]], reach: float, own_loss: Floats) -> Losses | None:
    """Every path that loses no more than `reach`, or None if there are too many.

    A state is the set of items dealt with, and each move deals with the first item that is left.
    """
    ahead: list[dict[int, float]] = [{0: 0.0}, *({} for _ in moves)]
    steps = []
    for item, states in enumerate(ahead[:-1]):
        for state, so_far in states.items():
            for loss, taken, pool in moves[item]:
                if (total := so_far + loss) > reach:
                    break
                if not state & taken:
                    after = state | taken
                    later = ahead[(~after & (after + 1)).bit_length() - 1]
                    if total < later.get(after, math.inf):
                        later[after] = total
                    steps.append((state, after, so_far, loss, pool))
            if len(steps) > MOST_STEPS:
                return None
    # For each state: the least loss from there to the end, and the pools on that path.
    behind: dict[int, tuple[float, list[int]]] = {state: (0.0, []) for state in ahead[-1]}
    with_pool = np.maximum(own_loss, reach)
    for state, after, so_far, loss, pool in reversed(steps):
        if after in behind:
            rest, path = loss + behind[after][0], behind[after][1]
            if pool >= 0:
                with_pool[pool], path = min(so_far + rest, with_pool[pool]), [pool, *path]
            if state not in behind or rest < behind[state][0]:
                behind[state] = rest, path
    return Losses(behind[0][0], with_pool, behind[0][1]) if 0 in behind else Losses(reach, with_pool, None)
