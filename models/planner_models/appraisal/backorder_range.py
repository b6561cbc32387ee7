"""The common factor on all backorder costs at which the best plan first changes."""

import math
from dataclasses import dataclass

import numpy as np

from planner_models.appraisal.sensitivity import BACKORDER_COST
from planner_models.deadline import Deadline
from planner_models.pools.costing import cost_pools
from planner_models.pools.subsets import Pools
from planner_models.portfolio.problem import Solution
from planner_models.portfolio.recommendation import Differences, Recommendation, Status
from planner_models.portfolio.solver import Solver
from planner_models.study.scenarios import scaled
from planner_models.units import Floats, Quantity

FURTHEST = 100.0
PRECISION = 1e-4
ROUGH_PRECISION = 0.03
MANY_STEPS, FEW_STEPS, FEWEST_STEPS = 30, 10, 4
WIDENING = 1.8  # the power that makes the first of many steps 1%


@dataclass(frozen=True)
class BackorderLimit:
    """`factor` is None if the plan holds as far as `searched_to`."""

    direction: str
    factor: Quantity | None
    searched_to: Quantity
    adds: Differences
    drops: Differences
    status: Status


def backorder_limit(recommendation: Recommendation, direction: str, deadline: Deadline) -> tuple[BackorderLimit]:
    """Scan outward from 1, in steps that start at 1% and widen, then close in on the first change.

    A plan that is best only between two neighbouring steps would be missed.
    """
    furthest = FURTHEST if direction == "rise" else 1 / FURTHEST
    costed = recommendation.costed
    is_quick = len(costed.pools) < (20_000 if costed.network.model.has_formula.all() else 200)
    needs_a_search = costed.pools.refills.any() or costed.study.has_lost_sales  # for its levels
    steps = MANY_STEPS if is_quick and not needs_a_search else FEW_STEPS
    if costed.is_detail.any():
        steps = FEW_STEPS if len(costed.pools) < 1000 and not needs_a_search else FEWEST_STEPS
    factors = furthest ** (np.arange(1, steps + 1) / steps) ** WIDENING

    scan = _Scan(recommendation, deadline)
    holds = 1.0
    for factor in factors.tolist():
        rival = scan.rival_at(factor)
        if rival is not None:
            rival, fails = scan.first_change(rival, holds, factor)
            adds, drops = recommendation.difference(rival.columns)
            return (BackorderLimit(direction, fails, furthest, adds, drops, recommendation.status(*scan.solved)),)
        holds = factor
    return (BackorderLimit(direction, None, furthest, (), (), recommendation.status(*scan.solved)),)


class _Scan:
    def __init__(self, recommendation: Recommendation, deadline: Deadline) -> None:
        self.recommendation = recommendation
        self.deadline = deadline
        self.solver = Solver()
        self.solved = [recommendation.plan]

    def rival_at(self, factor: float) -> Solution | None:
        """The best plan at a factor, if it is not the recommended one."""
        values = self._values(factor, self.recommendation.costed.pools)
        best = self.recommendation.best_at(values, self.solver, self.deadline)
        self.solved.append(best)
        self.deadline.check()
        return None if self.recommendation.is_much_the_same(best.columns) else best

    def first_change(self, rival: Solution, holds: float, fails: float) -> tuple[Solution, float]:
        """Find where this rival overtakes the plan, and start again if some other has overtaken it by then."""
        if self.recommendation.costed.is_detail.any():
            return self._bisect_by_solving(rival, holds, fails)
        while True:
            just_before, fails = self._crossing(rival, holds, fails)
            earlier_rival = None if just_before == holds else self.rival_at(just_before)
            if earlier_rival is None:
                return rival, fails
            rival, fails = earlier_rival, just_before

    def _bisect_by_solving(self, rival: Solution, holds: float, fails: float) -> tuple[Solution, float]:
        """The pools of a large design change all the way, so two fixed plans would not show where it is overtaken."""
        while abs(math.log(fails / holds)) > ROUGH_PRECISION:
            middle = math.sqrt(holds * fails)
            earlier_rival = self.rival_at(middle)
            if earlier_rival is None:
                holds = middle
            else:
                rival, fails = earlier_rival, middle
        return rival, fails

    def _crossing(self, rival: Solution, holds: float, fails: float) -> tuple[float, float]:
        """Bisect on the two plans alone, which needs no solver."""
        differing = sorted(set(rival.columns) ^ set(self.recommendation.plan.columns))
        pools = self.recommendation.costed.pools.take(differing)
        sign = np.where(np.isin(differing, rival.columns), 1, -1)
        while abs(math.log(fails / holds)) > PRECISION:
            middle = math.sqrt(holds * fails)
            if self._values(middle, pools) @ sign > 0:
                fails = middle
            else:
                holds = middle
        return holds, fails

    def _values(self, factor: float, pools: Pools) -> Floats:
        study = scaled(self.recommendation.study, factor, *BACKORDER_COST.columns)
        return cost_pools(self.recommendation.costed.network.changed(study), pools, self.deadline).npv()
