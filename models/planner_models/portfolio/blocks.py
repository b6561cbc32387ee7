"""The least loss of each small block of a problem, by dynamic programming over sets of packing rows.

A plan's loss in a block is the reduced cost of its columns, plus the price of each row that it leaves unused.
Losses are never negative, so the search can drop a partial plan as soon as it has lost more than a cutoff.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from planner_models.arrays import items_of, positions_by_label
from planner_models.units import Floats, Ints

MOST_ROWS = 200  # in a block
MOST_STEPS = 20_000  # in one search of a block
MARGIN = 0.02  # of the prices in a block: how far beyond its least loss the search looks
UNUSED = -1  # in place of a column

# A move is its loss, the rows that it settles as the bits of an integer, and its column.
Move = tuple[float, int, int]
# A step is a move from one state to another: (before, after, least loss before it, its loss, its column).
Step = tuple[int, int, float, float, int]


@dataclass(frozen=True)
class Block:
    columns: Ints
    rows: Ints


@dataclass(frozen=True)
class Losses:
    """Lower bounds on a block's loss, and on its loss with each column. `best_plan` loses least, if it was found."""

    least: float
    with_column: Floats
    best_plan: list[int] | None


def split_into_blocks(takes: csr_array) -> list[Block]:
    """Sets of columns that share no packing row with each other. `takes` lists each column's packing rows."""
    _, block_of_row = connected_components(takes.T @ takes, directed=False)
    block_of_column = block_of_row[takes.indices[takes.indptr[:-1]]]
    rows = positions_by_label(block_of_row)
    return [Block(columns, rows[number]) for number, columns in positions_by_label(block_of_column).items()]


def least_losses(block: Block, takes: csr_array, reduced_cost: Floats, prices: Floats) -> Losses:
    """Search with a cutoff that grows until it is well above the least loss, or the search grows too large."""
    own_cost = reduced_cost[block.columns]
    margin = MARGIN * prices[block.rows].sum()
    if not margin:
        return Losses(0.0, own_cost, [])
    if len(block.columns) == 1:
        return Losses(0.0, own_cost, [0])

    rows = block.rows[np.argsort(-prices[block.rows], kind="stable")]  # high prices first, to end bad starts early
    bit_of_row = {row: 1 << n for n, row in enumerate(rows.tolist())}
    losses = Losses(0.0, own_cost, None)
    cutoff = 2 * margin
    while len(rows) <= MOST_ROWS:
        affordable = np.flatnonzero(own_cost <= cutoff)
        if len(affordable) > MOST_STEPS // 10:
            break
        moves: list[list[Move]] = [[(price, 1 << n, UNUSED)] for n, price in enumerate(prices[rows].tolist())]
        for n, column in zip(affordable.tolist(), block.columns[affordable].tolist(), strict=True):
            settled = sum(bit_of_row[row] for row in items_of(takes, column))
            first_row = (settled & -settled).bit_length() - 1
            moves[first_row].append((float(own_cost[n]), settled, n))
        steps = _forward_pass([sorted(some) for some in moves], cutoff)
        if steps is None:
            break
        losses = _backward_pass(steps, (1 << len(rows)) - 1, own_cost, cutoff)
        if losses.least + margin / 2 <= cutoff:
            break
        cutoff = 2 * cutoff if losses.best_plan is None else losses.least + margin
    return losses


def _forward_pass(moves: Sequence[Sequence[Move]], cutoff: float) -> list[Step] | None:
    """Every step that can be taken within the cutoff, or None if there are too many.

    A state is the set of rows that are settled. Each move settles the first row that is still open, so
    `states[k]` holds the least loss of reaching each state whose first open row is k.
    """
    states: list[dict[int, float]] = [{0: 0.0}, *({} for _ in moves)]
    steps: list[Step] = []
    for row, row_moves in enumerate(moves):
        for state, so_far in states[row].items():
            for loss, settled, column in row_moves:
                reached = so_far + loss
                if reached > cutoff:
                    break
                if state & settled:
                    continue
                after = state | settled
                first_open = (~after & (after + 1)).bit_length() - 1
                if reached < states[first_open].get(after, math.inf):
                    states[first_open][after] = reached
                steps.append((state, after, so_far, loss, column))
            if len(steps) > MOST_STEPS:
                return None
    return steps


def _backward_pass(steps: Sequence[Step], end: int, reduced_cost: Floats, cutoff: float) -> Losses:
    """Join each step to the best way to the end. Whatever has no way there loses more than the cutoff."""
    to_go: dict[int, tuple[float, list[int]]] = {end: (0.0, [])}
    with_column = np.maximum(reduced_cost, cutoff)
    for state, after, so_far, loss, column in reversed(steps):
        if after not in to_go:
            continue
        rest, plan = to_go[after]
        rest += loss
        if column != UNUSED:
            with_column[column] = min(so_far + rest, with_column[column])
            plan = [column, *plan]
        if state not in to_go or rest < to_go[state][0]:
            to_go[state] = rest, plan
    least, best_plan = to_go.get(0, (cutoff, None))
    return Losses(least, with_column, best_plan)
