"""The best few plans, each differing from the others in a design or a member."""

from dataclasses import dataclass

from planner_models.arrays import total
from planner_models.deadline import Deadline
from planner_models.portfolio.recommendation import Differences, Recommendation, Status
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
    adds: Differences
    drops: Differences
    designs: Names
    status: Status


def runners_up(recommendation: Recommendation, deadline: Deadline) -> tuple[RunnerUp, ...]:
    """Forbid each plan as it is found, and solve again. A design of very many pools counts as one choice."""
    plans, problem = [recommendation.plan], recommendation.problem
    while len(plans) < PLANS and not deadline.passed:
        problem = problem.without_plan(plans[-1].columns, ignoring=recommendation.costed.is_detail)
        plan = Solver().best(problem, deadline)
        if plan is None or (deadline.passed and not plan.proven):
            break
        plans.append(plan)
    return tuple(
        RunnerUp(
            rank,
            plan.value,
            recommendation.plan.value - plan.value,
            total(recommendation.costed.investment, plan.columns),
            *recommendation.difference(plan.columns),
            recommendation.names(plan.columns),
            recommendation.status(plan),
        )
        for rank, plan in enumerate(plans, 1)
    )
