"""The common factor on all backorder costs at which the best plan first changes."""

import math
from dataclasses import dataclass

import numpy as np

from planner_models.appraisal.allocation_price import best_at
from planner_models.appraisal.sensitivity import BACKORDER_COST
from planner_models.changes import scaled
from planner_models.choice.chooser import Chooser
from planner_models.choice.problem import Plan
from planner_models.deadline import Deadline
from planner_models.decision import Decision
from planner_models.network import Network
from planner_models.pools import cost_pools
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


def backorder_limit(decision: Decision, direction: str, deadline: Deadline) -> tuple[BackorderLimit]:
    """Scan outward from 1, in steps that start at 1% and widen, then close in on the first change.

    A plan that is best only between two neighbouring steps would be missed.
    """
    furthest = FURTHEST if direction == "rise" else 1 / FURTHEST
    steps = 30 if len(decision.choice.value) < (20_000 if decision.study.is_exponential else 200) else 10
    chooser, solved = Chooser(), [decision.plan]

    def values(factor: float, pools: list[int] | None = None) -> Floats:
        network = Network(scaled(decision.study, factor, BACKORDER_COST))
        return cost_pools(
            network, decision.costed.pools if pools is None else decision.costed.pools.take(pools), deadline
        ).npv()

    def rival_at(factor: float) -> Plan | None:
        solved.append(best_at(decision, values(factor), chooser, deadline))
        deadline.check()
        return None if solved[-1].pools == decision.plan.pools else solved[-1]

    def crossing(rival: Plan, holds: float, fails: float) -> tuple[float, float]:
        """Bisect on the two plans alone, which needs no solver."""
        pools = sorted(set(rival.pools) ^ set(decision.plan.pools))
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
                    adds, drops = decision.difference(rival.pools)
                    return (BackorderLimit(direction, fails, furthest, adds, drops, decision.status(*solved)),)
                rival, fails = earlier, near
        holds = fails
    return (BackorderLimit(direction, None, furthest, (), (), decision.status(*solved)),)
