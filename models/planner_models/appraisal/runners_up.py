"""The best few plans, each differing from the others in a design or a member."""

from dataclasses import dataclass, replace

from planner_models.deadline import Deadline
from planner_models.portfolio.problem import total
from planner_models.portfolio.recommendation import Recommendation
from planner_models.portfolio.solver import Solver
from planner_models.units import Count, Money, Names

PLANS = 5


@dataclass(frozen=True)
class RunnerUp:
    """Rank 1 is the recommended plan. `adds` and `drops` compare each of the others with it."""

    rank: Count
    npv: Money
    npv_lost: Money
    investment: Money
    adds: Names
    drops: Names
    designs: Names
    status: str


def runners_up(recommendation: Recommendation, deadline: Deadline) -> tuple[RunnerUp, ...]:
    plans, solver = [recommendation.plan], Solver()
    while len(plans) < PLANS and not deadline.passed:
        plan = solver.best(replace(recommendation.problem, excluded=tuple(plan.pools for plan in plans)), deadline)
        if plan is None or (deadline.passed and not plan.proven):
            break
        plans.append(plan)
    return tuple(
        RunnerUp(
            rank,
            plan.value,
            recommendation.plan.value - plan.value,
            total(recommendation.costed.investment, plan.pools),
            *recommendation.difference(plan.pools),
            recommendation.names(plan.pools),
            recommendation.status(plan),
        )
        for rank, plan in enumerate(plans, 1)
    )
