"""Good subsets for designs that have too many to cost them all.

Greedy chains give each design a subset of every size. Local search on the linear programme's prices then finds
subsets that fit beside the other designs, and last of all the neighbours of the best plan are tried.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from planner_models.deadline import Deadline, OutOfTimeError
from planner_models.pools.costing import Pools
from planner_models.pools.subsets import Family
from planner_models.portfolio.duals import prices
from planner_models.portfolio.problem import Problem
from planner_models.portfolio.solver import Solver
from planner_models.units import Flags, Floats

Judge = Callable[[Pools], Problem]
Score = Callable[[Problem], Floats]

MOST_ROUNDS = 8
MOST_SWAPS_KEPT = 200
MOST_NODES = 200  # a good plan will do to steer the search


def search(families: Sequence[Family], known: Pools, judge: Judge, deadline: Deadline) -> Pools:
    """`known`, followed by the subsets that look good to `judge`."""
    found = _Found(families, known, judge, deadline)
    with suppress(OutOfTimeError):
        for family in families:
            found.add_chains(family)
            found.climb(family, lambda problem: problem.value)
        _price(found)
        _polish(found)
    return found.pools


class _Found:
    """The pools so far, each once, and what the judge makes of them."""

    def __init__(self, families: Sequence[Family], known: Pools, judge: Judge, deadline: Deadline) -> None:
        self.families, self.judge, self.deadline = families, judge, deadline
        self.pools, self.problem = known, judge(known)
        self._seen = {
            family.design: {row.tobytes() for row in self._subsets(family).astype(bool)} for family in families
        }

    def _subsets(self, family: Family) -> Flags:
        return np.asarray(self.pools.members[self.pools.design == family.design][:, family.members].toarray())

    def keep(self, family: Family, subsets: Flags) -> None:
        seen = self._seen[family.design]
        if fresh := {key: subset for subset in subsets if (key := subset.tobytes()) not in seen}:
            seen.update(fresh)
            pools = family.pools(np.array(list(fresh.values())))
            self.pools, self.problem = Pools.join([self.pools, pools]), self.problem.extended(self.judge(pools))

    def scores(self, family: Family, subsets: Flags, score: Score) -> Floats:
        self.deadline.check()
        return score(self.judge(family.pools(subsets))) if len(subsets) else np.empty(0)

    def add_chains(self, family: Family) -> None:
        """Grow the best of the smallest subsets, and shrink the whole design, by value and by value for money."""
        smallest = family.smallest()
        judged = self.judge(family.pools(smallest))
        self.keep(family, smallest[judged.use.argmin(axis=1)])  # in case a rule forces the design in
        start = smallest[judged.value.argmax()]
        for for_money in (False, True) if len(judged.limit) else (False,):
            self.keep(family, self._chain(family, start, growing=True, for_money=for_money))
            self.keep(family, self._chain(family, np.ones_like(start), growing=False, for_money=for_money))

    def _chain(self, family: Family, subset: Flags, growing: bool, for_money: bool) -> Flags:
        chain, stride = [subset], 1 + len(subset) // 25
        while len(steps := family.valid(family.flips(subset, subset != growing))):
            self.deadline.check()
            judged = self.judge(family.pools(np.vstack([subset, steps])))
            gain = judged.value[1:] - judged.value[0]
            if for_money:
                gain /= np.abs(judged.burden[1:] - judged.burden[0]) + 1e-9
            for move in steps[np.argsort(-gain, kind="stable")[:stride]] ^ subset:
                if len(family.valid((subset ^ move)[None])):
                    subset = subset ^ move
                    chain.append(subset)
        return np.array(chain)

    def climb(self, family: Family, score: Score) -> Flags:
        """From the best subset known, add, drop or swap while the score rises. Keeps the path; returns its end."""
        own = np.flatnonzero(self.pools.design == family.design)
        known = score(self.problem)[own]
        path, best = [family.subset(self.pools, own[known.argmax()])], known.max()
        while True:
            subset = path[-1]
            steps = family.valid(family.flips(subset, family.optional))
            scores = self.scores(family, steps, score)
            if not (scores > best + 1e-12 * abs(best)).any():
                steps = family.swaps(subset)
                scores = self.scores(family, steps, score)
            if not (scores > best + 1e-12 * abs(best)).any():
                self.keep(family, np.array(path))
                return subset
            path.append(steps[scores.argmax()])
            best = scores.max()

    def keep_neighbours(self, family: Family, subset: Flags, score: Score) -> None:
        swaps = family.swaps(subset)
        best = np.argsort(-self.scores(family, swaps, score), kind="stable")[:MOST_SWAPS_KEPT]
        self.keep(family, np.vstack([family.valid(family.flips(subset, family.optional)), swaps[best]]))


def _current_prices(found: _Found) -> Score:
    return prices(found.problem, found.problem.value, np.arange(len(found.pools))).reduced_values


def _price(found: _Found) -> None:
    for _ in range(MOST_ROUNDS):
        before, reduced = len(found.pools), _current_prices(found)
        ends = [found.climb(family, reduced) for family in found.families]
        if len(found.pools) == before:
            break
    for family, subset in zip(found.families, ends, strict=True):
        found.keep_neighbours(family, subset, reduced)


def _polish(found: _Found) -> None:
    reduced, best = _current_prices(found), -np.inf
    for _ in range(MOST_ROUNDS):
        plan = Solver(MOST_NODES).best(found.problem, found.deadline)
        if plan is None or plan.value <= best:
            return
        best = plan.value
        for family in found.families:
            others = [pool for pool in plan.pools if found.pools.design[pool] != family.design]
            found.keep_neighbours(family, found.climb(family, _beside(found.problem, others)), reduced)


def _beside(known: Problem, others: list[int]) -> Score:
    """Value, less a heavy penalty for each product and each bit of budget that the other pools have taken."""
    taken = known.products[others].sum(axis=0).astype(float)
    left = known.limit - known.use[:, others].sum(axis=1)
    size = np.abs(known.use).max(axis=1) + 1e-30
    penalty = 4 * np.abs(known.value).max() + 1e-30

    def score(problem: Problem) -> Floats:
        over = np.maximum(problem.use - left[:, None], 0) / size[:, None]
        return np.asarray(problem.value - penalty * (problem.products @ taken + (over + (over > 0)).sum(axis=0)))

    return score
