"""Each scenario's own best plan, the recommended plan's regret, and the plan whose worst regret is least."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner_models.changes import in_scenario
from planner_models.choice.chooser import Chooser
from planner_models.choice.problem import Choice, Plan, Regret, is_allowed, is_better, overspent, total
from planner_models.deadline import Deadline
from planner_models.decision import Decision
from planner_models.network import Network
from planner_models.pools import cost_pools
from planner_models.units import Money, Names

BASE_CASE = "Base case"
MOST_NODES = 5000  # least regret is far harder to prove than greatest NPV


@dataclass(frozen=True)
class Solved:
    """A scenario. `choice` is None if it overloads a line, and `plan` is None then or if no plan is allowed."""

    name: str
    overloaded_lines: Names
    choice: Choice | None
    plan: Plan | None


@dataclass(frozen=True)
class ScenarioRow:
    """`status` is optimal, feasible, overloaded or no plan. The `overspends` columns name budgets."""

    scenario: str
    status: str
    best_npv: Money | None = None
    recommended_npv: Money | None = None
    regret: Money | None = None
    least_regret_npv: Money | None = None
    least_regret: Money | None = None
    designs: Names = ()
    recommended_overspends: Names = ()
    least_regret_overspends: Names = ()
    overloaded_lines: Names = ()


@dataclass(frozen=True)
class RegretPlan:
    plan: str
    worst_regret: Money
    npv: Money
    investment: Money
    adds: Names
    drops: Names
    designs: Names
    status: str


def solve_scenario(decision: Decision, name: str, deadline: Deadline) -> tuple[Solved]:
    study = in_scenario(decision.study, name)
    if overloaded := study.overloaded_lines():
        return (Solved(name, overloaded, None, None),)
    choice = cost_pools(Network(study), decision.costed.pools, deadline).choice()
    plan = Chooser().best(choice, deadline)
    return (Solved(name, (), choice, plan and decision.unless_beaten(choice, plan)),)


def regrets(
    decision: Decision, scenarios: Sequence[Solved], deadline: Deadline
) -> tuple[tuple[ScenarioRow, ...], tuple[RegretPlan, ...]]:
    """The base case counts as one of the scenarios, and both plans keep the base budgets."""
    cases = [Solved(BASE_CASE, (), decision.choice, decision.plan), *scenarios]
    counted = [(case.choice.value, case.plan) for case in cases if case.choice and case.plan]
    regret = Regret(np.array([value for value, _ in counted]), np.array([plan.value for _, plan in counted]))
    choice = replace(decision.choice, regret=regret)
    found = Chooser(MOST_NODES).best(choice, deadline) or replace(decision.plan, proven=False)
    safest = decision.plan.pools
    for pools in (found.pools, *(plan.pools for _, plan in counted)):
        if is_allowed(choice, pools) and is_better(choice.worth(pools), choice.worth(safest)):
            safest = pools

    def described(name: str, pools: tuple[int, ...], status: str) -> RegretPlan:
        npv, investment = decision.choice.worth(pools), total(decision.costed.investment, pools)
        changes = decision.difference(pools)
        return RegretPlan(name, 0.0 - choice.worth(pools), npv, investment, *changes, decision.names(pools), status)

    return tuple(_row(decision, case, safest) for case in cases), (
        described("Recommended", decision.plan.pools, decision.status(decision.plan)),
        described("Least regret", safest, decision.status(found, *(plan for _, plan in counted))),
    )


def _row(decision: Decision, case: Solved, safest: tuple[int, ...]) -> ScenarioRow:
    if (choice := case.choice) is None:
        return ScenarioRow(case.name, "overloaded", overloaded_lines=case.overloaded_lines)
    own, budgets = decision.plan.pools, decision.study.budgets
    row = ScenarioRow(
        case.name,
        "no plan",
        recommended_npv=choice.worth(own),
        least_regret_npv=choice.worth(safest),
        recommended_overspends=tuple(budgets[n].budget for n in overspent(choice, own)),
        least_regret_overspends=tuple(budgets[n].budget for n in overspent(choice, safest)),
    )
    if (best := case.plan) is None:
        return row
    return replace(
        row,
        status=decision.status(best),
        best_npv=best.value,
        regret=best.value - choice.worth(own),
        least_regret=best.value - choice.worth(safest),
        designs=decision.names(best.pools),
    )
