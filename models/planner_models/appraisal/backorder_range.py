"""The common factor on all backorder costs at which the best plan first changes."""

import math
from dataclasses import dataclass

import numpy as np

from planner_models.appraisal.allocation_price import best_at
from planner_models.appraisal.sensitivity import BACKORDER_COST
from planner_models.deadline import Deadline
from planner_models.pools.costing import cost_pools
from planner_models.pools.network import Network
from planner_models.portfolio.problem import Solution
from planner_models.portfolio.recommendation import Recommendation
from planner_models.portfolio.solver import Solver
from planner_models.study.scenarios import scaled
from planner_models.units import Floats, Names, Quantity

FURTHEST = 100.0
PRECISION = 1e-4


@dataclass(frozen=True)
class BackorderLimit:
    """`factor` is None if the plan holds as far as `searched_to`."""

    direction: str
    factor: Quantity | None
    searched_to: Quantity
    adds: Names
    drops: Names
    status: str


def backorder_limit(recommendation: Recommendation, direction: str, deadline: Deadline) -> tuple[BackorderLimit]:
    """Scan outward from 1, in steps that start at 1% and widen, then close in on the first change.

    A plan that is best only between two neighbouring steps would be missed.
    """
    furthest = FURTHEST if direction == "rise" else 1 / FURTHEST
    steps = 30 if len(recommendation.problem.value) < (20_000 if recommendation.study.is_exponential else 200) else 10
    solver, solved = Solver(), [recommendation.plan]

    def values(factor: float, pools: list[int] | None = None) -> Floats:
        network = Network(scaled(recommendation.study, factor, BACKORDER_COST))
        return cost_pools(
            network, recommendation.costed.pools if pools is None else recommendation.costed.pools.take(pools), deadline
        ).npv()

    def rival_at(factor: float) -> Solution | None:
        solved.append(best_at(recommendation, values(factor), solver, deadline))
        deadline.check()
        return None if solved[-1].pools == recommendation.plan.pools else solved[-1]

    def crossing(rival: Solution, holds: float, fails: float) -> tuple[float, float]:
        """Bisect on the two plans alone, which needs no solver."""
        pools = sorted(set(rival.pools) ^ set(recommendation.plan.pools))
        sign = np.where(np.isin(pools, rival.pools), 1, -1)
        while abs(math.log(fails / holds)) > PRECISION:
            middle = math.sqrt(holds * fails)
            holds, fails = (holds, middle) if values(middle, pools) @ sign > 0 else (middle, fails)
        return holds, fails

    holds = 1.0
    for fails in (furthest ** (np.arange(1, steps + 1) / steps) ** 1.8).tolist():
        if rival := rival_at(fails):
            while True:
                near, fails = crossing(rival, holds, fails)
                if near == holds or (earlier := rival_at(near)) is None:
                    adds, drops = recommendation.difference(rival.pools)
                    return (BackorderLimit(direction, fails, furthest, adds, drops, recommendation.status(*solved)),)
                rival, fails = earlier, near
        holds = fails
    return (BackorderLimit(direction, None, furthest, (), (), recommendation.status(*solved)),)
