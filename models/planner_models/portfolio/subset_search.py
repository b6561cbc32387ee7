"""Good subsets for groups that have too many to cost them all: heuristic column generation.

Greedy chains give each group a subset of every size. Local search on reduced values then finds subsets that fit
beside the other groups. Last of all, the neighbours of the best plan are tried.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from planner_models.deadline import Deadline, OutOfTimeError
from planner_models.pools.subsets import Pools, Subsets
from planner_models.portfolio.duals import dual_prices, reduced_values
from planner_models.portfolio.problem import Problem
from planner_models.portfolio.solver import Solver
from planner_models.units import Flags, Floats

# Costs some pools, and gives them as the columns of a problem.
Valuation = Callable[[Pools], Problem]
# Gives each column of a problem the figure that a local search raises.
Score = Callable[[Problem], Floats]

MOST_ROUNDS = 8
MOST_SWAPS_KEPT = 200
MOST_NODES = 200  # a good plan will do to steer the search


def search(groups: Sequence[Subsets], known: Pools, valuation: Valuation, deadline: Deadline) -> Pools:
    """`known`, followed by the subsets that look good under the valuation."""
    master = _Master(groups, known, valuation, deadline)
    with suppress(OutOfTimeError):
        for group in groups:
            master.add_chains(group)
            master.climb(group, lambda problem: problem.value)
        _generate_columns(master)
        _improve_the_plan(master)
    return master.pools


@dataclass(frozen=True)
class _Chain:
    """Subsets that each add, or each drop, the best member: by value, or by value for money."""

    subsets: list[Flags]
    growing: bool
    for_money: bool

    def end_and_neighbours(self, group: Subsets) -> Flags:
        end = self.subsets[-1]
        return np.vstack([end, group.valid(group.flips(end, ~end if self.growing else end))])

    def extend(self, group: Subsets, rows: Flags, value: Floats, budget_share: Floats) -> None:
        """Make the best few moves, from the figures of the end and its neighbours."""
        gain = value[1:] - value[0]
        if self.for_money:
            gain /= np.abs(budget_share[1:] - budget_share[0]) + 1e-9
        moves_a_round = 1 + len(rows[0]) // 25
        for neighbour in rows[1:][np.argsort(-gain, kind="stable")[:moves_a_round]]:
            moved = self.subsets[-1] ^ neighbour ^ rows[0]
            if len(group.valid(moved[None])):
                self.subsets.append(moved)


class _Master:
    """The restricted master problem: the pools found so far, each once."""

    def __init__(self, groups: Sequence[Subsets], known: Pools, valuation: Valuation, deadline: Deadline) -> None:
        self.groups = groups
        self.valuation = valuation
        self.deadline = deadline
        self.pools = known
        self.problem = valuation(known)
        self._seen = {id(group): {subset.tobytes() for subset in group.among(known)} for group in groups}

    def add(self, group: Subsets, subsets: Flags) -> None:
        seen = self._seen[id(group)]
        distinct = {subset.tobytes(): subset for subset in subsets}
        fresh = [subset for key, subset in distinct.items() if key not in seen]
        if not fresh:
            return
        seen.update(distinct)
        pools = group.as_pools(np.array(fresh))
        self.pools = Pools.join([self.pools, pools])
        self.problem = self.problem.with_columns(self.valuation(pools))

    def scores(self, group: Subsets, subsets: Flags, score: Score) -> Floats:
        self.deadline.check()
        return score(self.valuation(group.as_pools(subsets))) if len(subsets) else np.empty(0)

    def reduced_value_score(self) -> Score:
        """A group's own row is left unpriced: all of its subsets pay that alike."""
        prices = dual_prices(self.problem, np.arange(len(self.pools)))
        prices[self.problem.matrix.group_rows] = 0
        return partial(reduced_values, prices=prices)

    def add_chains(self, group: Subsets) -> None:
        """Grow the best of the smallest subsets, and shrink the whole group, by value and by value for money."""
        smallest = group.smallest()
        valued = self.valuation(group.as_pools(smallest))
        cheapest = valued.matrix.budget_use.argmin(axis=1)
        self.add(group, smallest[cheapest])  # in case a rule forces the design in
        start = smallest[valued.value.argmax()]
        whole = np.ones_like(start)
        chains = [
            _Chain([start if growing else whole], growing, for_money)
            for for_money in ((False, True) if valued.matrix.budgets else (False,))
            for growing in (True, False)
        ]
        while steps := [(chain, rows) for chain in chains if len(rows := chain.end_and_neighbours(group)) > 1]:
            self.deadline.check()
            valued = self.valuation(group.as_pools(np.vstack([rows for _, rows in steps])))  # all chains at once
            ends = np.cumsum([len(rows) for _, rows in steps])[:-1]
            figures = zip(steps, np.split(valued.value, ends), np.split(valued.budget_share, ends), strict=True)
            for (chain, rows), value, budget_share in figures:
                chain.extend(group, rows, value, budget_share)
        for chain in chains:
            self.add(group, np.array(chain.subsets))

    def climb(self, group: Subsets, score: Score) -> Flags:
        """From the best subset known, add, drop or swap while the score rises. Keeps the path; returns its end."""
        known_scores = score(self.problem)[group.is_own(self.pools)]
        subset, best = group.among(self.pools)[known_scores.argmax()], known_scores.max()
        path = [subset]
        while True:
            to_beat = best + 1e-12 * abs(best)
            neighbours = group.valid(group.flips(subset, group.optional))
            scores = self.scores(group, neighbours, score)
            if not (scores > to_beat).any():
                neighbours = group.swaps(subset)
                scores = self.scores(group, neighbours, score)
            if not (scores > to_beat).any():
                self.add(group, np.array(path))
                return np.asarray(subset)
            subset, best = neighbours[scores.argmax()], scores.max()
            path.append(subset)

    def add_neighbours(self, group: Subsets, subset: Flags, score: Score) -> None:
        flips = group.valid(group.flips(subset, group.optional))
        swaps = group.swaps(subset)
        best_swaps = np.argsort(-self.scores(group, swaps, score), kind="stable")[:MOST_SWAPS_KEPT]
        self.add(group, np.vstack([flips, swaps[best_swaps]]))


def _generate_columns(master: _Master) -> None:
    """Price the rows and climb on reduced values, until a round finds nothing new."""
    for _ in range(MOST_ROUNDS):
        count_before = len(master.pools)
        reduced_value = master.reduced_value_score()
        summits = [master.climb(group, reduced_value) for group in master.groups]
        if len(master.pools) == count_before:
            break
    for group, subset in zip(master.groups, summits, strict=True):
        master.add_neighbours(group, subset, reduced_value)


def _improve_the_plan(master: _Master) -> None:
    """For each group, look for a better subset beside the rest of the best plan, while that plan improves."""
    reduced_value = master.reduced_value_score()
    best = -np.inf
    for _ in range(MOST_ROUNDS):
        plan = Solver(MOST_NODES).best(master.problem, master.deadline)
        if plan is None or plan.value <= best:
            return
        best = plan.value
        for group in master.groups:
            others = [pool for pool in plan.columns if master.pools.group[pool] != group.number]
            subset = master.climb(group, _value_beside(master.problem, others))
            master.add_neighbours(group, subset, reduced_value)


def _value_beside(known: Problem, others: list[int]) -> Score:
    """Value, less a heavy penalty for each packing row and each bit of budget that the other pools have taken."""
    activity = known.activity(others)
    taken = activity[: known.matrix.packing_rows]
    budget_left = known.budget_limit - activity[known.matrix.budgets]
    largest_use = np.abs(known.matrix.budget_use).max(axis=1) + 1e-30
    penalty = 4 * np.abs(known.value).max() + 1e-30

    def score(problem: Problem) -> Floats:
        clashes = taken @ problem.matrix.packing
        excess = np.maximum(problem.matrix.budget_use - budget_left[:, None], 0) / largest_use[:, None]
        overspending = (excess + (excess > 0)).sum(axis=0)
        return np.asarray(problem.value - penalty * (clashes + overspending))

    return score
