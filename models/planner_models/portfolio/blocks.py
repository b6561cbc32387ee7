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

# An option is to take a column, or to leave a row unused. A block's options are numbered in that order.
# A move is its loss, the rows that it settles as the bits of an integer, and its option.
Move = tuple[float, int, int]
# A step is a move from one state to another: (before, after, least loss before it, its loss, its option).
Step = tuple[int, int, float, float, int]


@dataclass(frozen=True)
class Block:
    columns: Ints
    rows: Ints


@dataclass(frozen=True)
class Losses:
    """Lower bounds on a block's loss, and on its loss with each option. `best_plan` loses least, if it was found."""

    least: float
    with_option: Floats
    best_plan: list[int] | None


def split_into_blocks(takes: csr_array, group: Ints) -> list[Block]:
    """Sets of columns that share no packing row with each other. `takes` lists each column's packing rows.

    A block of a single group is left out, since the dual prices already give its least losses.
    """
    count, block_of_row = connected_components(takes.T @ takes, directed=False)
    block_of_column = block_of_row[takes.indices[takes.indptr[:-1]]]
    first_of_group = np.unique(group, return_index=True)[1]
    is_shared = np.bincount(block_of_column[first_of_group], minlength=count) > 1
    rows = positions_by_label(np.where(is_shared[block_of_row], block_of_row, -1))
    columns = positions_by_label(np.where(is_shared[block_of_column], block_of_column, -1))
    return [Block(columns[number], rows[number]) for number in np.flatnonzero(is_shared).tolist()]


def least_losses(block: Block, takes: csr_array, reduced_cost: Floats, prices: Floats) -> Losses:
    """Search with a cutoff that grows until it is well above the least loss, or the search grows too large."""
    count, row_price = len(block.columns), prices[block.rows]
    own_loss = np.append(reduced_cost[block.columns], row_price)
    margin = MARGIN * row_price.sum()
    if not margin:
        return Losses(0.0, own_loss, [])

    by_price = np.argsort(-row_price, kind="stable").tolist()  # high prices first, to end bad starts early
    bit_of_row = {int(block.rows[position]): 1 << bit for bit, position in enumerate(by_price)}
    losses = Losses(0.0, own_loss, None)
    cutoff = 2 * margin
    while len(by_price) <= MOST_ROWS:
        affordable = np.flatnonzero(own_loss[:count] <= cutoff)
        if len(affordable) > MOST_STEPS // 10:
            break
        moves: list[list[Move]] = [[(float(row_price[n]), 1 << bit, count + n)] for bit, n in enumerate(by_price)]
        for option, column in zip(affordable.tolist(), block.columns[affordable].tolist(), strict=True):
            settled = sum(bit_of_row[row] for row in items_of(takes, column))
            first_row = (settled & -settled).bit_length() - 1
            moves[first_row].append((float(own_loss[option]), settled, option))
        steps = _forward_pass([sorted(some) for some in moves], cutoff)
        if steps is None:
            break
        losses = _backward_pass(steps, block, own_loss, cutoff)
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
            for loss, settled, option in row_moves:
                reached = so_far + loss
                if reached > cutoff:
                    break
                if state & settled:
                    continue
                after = state | settled
                first_open = (~after & (after + 1)).bit_length() - 1
                if reached < states[first_open].get(after, math.inf):
                    states[first_open][after] = reached
                steps.append((state, after, so_far, loss, option))
            if len(steps) > MOST_STEPS:
                return None
    return steps


def _backward_pass(steps: Sequence[Step], block: Block, own_loss: Floats, cutoff: float) -> Losses:
    """Join each step to the best way to the end. Whatever has no way there loses more than the cutoff."""
    all_settled = (1 << len(block.rows)) - 1
    to_go: dict[int, tuple[float, list[int]]] = {all_settled: (0.0, [])}
    with_option = np.maximum(own_loss, cutoff).tolist()
    for state, after, so_far, loss, option in reversed(steps):
        if after not in to_go:
            continue
        rest, options = to_go[after]
        rest += loss
        with_option[option] = min(so_far + rest, with_option[option])
        if state not in to_go or rest < to_go[state][0]:
            to_go[state] = rest, [option, *options]
    if 0 not in to_go:
        return Losses(cutoff, np.array(with_option), None)
    least, options = to_go[0]
    return Losses(least, np.array(with_option), [option for option in options if option < len(block.columns)])
