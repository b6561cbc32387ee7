"""The best few plans, each differing from the others in a design or a member."""

from dataclasses import dataclass, replace

from planner_models.choice.chooser import Chooser
from planner_models.choice.problem import total
from planner_models.deadline import Deadline
from planner_models.decision import Decision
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


def runners_up(decision: Decision, deadline: Deadline) -> tuple[RunnerUp, ...]:
    plans, chooser = [decision.plan], Chooser()
    while len(plans) < PLANS and not deadline.passed:
        plan = chooser.best(replace(decision.choice, excluded=tuple(plan.pools for plan in plans)), deadline)
        if plan is None or (deadline.passed and not plan.proven):
            break
        plans.append(plan)
    return tuple(
        RunnerUp(
            rank,
            plan.value,
            decision.plan.value - plan.value,
            total(decision.costed.investment, plan.pools),
            *decision.difference(plan.pools),
            decision.names(plan.pools),
            decision.status(plan),
        )
        for rank, plan in enumerate(plans, 1)
    )
