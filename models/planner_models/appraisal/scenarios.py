"""Each scenario's own best plan, the recommended plan's regret, and the plan whose worst regret is least."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner_models.deadline import Deadline
from planner_models.pools.costing import cost_pools
from planner_models.pools.network import Network
from planner_models.portfolio.problem import Problem, Regret, Solution, is_allowed, is_better, overspent, total
from planner_models.portfolio.recommendation import Recommendation
from planner_models.portfolio.solver import Solver
from planner_models.study.scenarios import in_scenario
from planner_models.units import Money, Names

BASE_CASE = "Base case"
MOST_NODES = 5000  # least regret is far harder to prove than greatest NPV


@dataclass(frozen=True)
class SolvedScenario:
    """A scenario. `problem` is None if it overloads a line, and `plan` is None then or if no plan is allowed."""

    name: str
    overloaded_lines: Names
    problem: Problem | None
    plan: Solution | None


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


def solve_scenario(recommendation: Recommendation, name: str, deadline: Deadline) -> tuple[SolvedScenario]:
    study = in_scenario(recommendation.study, name)
    if overloaded := study.overloaded_lines():
        return (SolvedScenario(name, overloaded, None, None),)
    problem = cost_pools(Network(study), recommendation.costed.pools, deadline).problem()
    plan = Solver().best(problem, deadline)
    return (SolvedScenario(name, (), problem, plan and recommendation.unless_beaten(problem, plan)),)


def regrets(
    recommendation: Recommendation, scenarios: Sequence[SolvedScenario], deadline: Deadline
) -> tuple[tuple[ScenarioRow, ...], tuple[RegretPlan, ...]]:
    """The base case counts as one of the scenarios, and both plans keep the base budgets."""
    cases = [SolvedScenario(BASE_CASE, (), recommendation.problem, recommendation.plan), *scenarios]
    counted = [(case.problem.value, case.plan) for case in cases if case.problem and case.plan]
    regret = Regret(np.array([value for value, _ in counted]), np.array([plan.value for _, plan in counted]))
    problem = replace(recommendation.problem, regret=regret)
    found = Solver(MOST_NODES).best(problem, deadline) or replace(recommendation.plan, proven=False)
    safest = recommendation.plan.pools
    for pools in (found.pools, *(plan.pools for _, plan in counted)):
        if is_allowed(problem, pools) and is_better(problem.worth(pools), problem.worth(safest)):
            safest = pools

    def described(name: str, pools: tuple[int, ...], status: str) -> RegretPlan:
        npv, investment = recommendation.problem.worth(pools), total(recommendation.costed.investment, pools)
        changes = recommendation.difference(pools)
        return RegretPlan(
            name, 0.0 - problem.worth(pools), npv, investment, *changes, recommendation.names(pools), status
        )

    return tuple(_row(recommendation, case, safest) for case in cases), (
        described("Recommended", recommendation.plan.pools, recommendation.status(recommendation.plan)),
        described("Least regret", safest, recommendation.status(found, *(plan for _, plan in counted))),
    )


def _row(recommendation: Recommendation, case: SolvedScenario, safest: tuple[int, ...]) -> ScenarioRow:
    if (problem := case.problem) is None:
        return ScenarioRow(case.name, "overloaded", overloaded_lines=case.overloaded_lines)
    own, budgets = recommendation.plan.pools, recommendation.study.budgets
    row = ScenarioRow(
        case.name,
        "no plan",
        recommended_npv=problem.worth(own),
        least_regret_npv=problem.worth(safest),
        recommended_overspends=tuple(budgets[n].budget for n in overspent(problem, own)),
        least_regret_overspends=tuple(budgets[n].budget for n in overspent(problem, safest)),
    )
    if (best := case.plan) is None:
        return row
    return replace(
        row,
        status=recommendation.status(best),
        best_npv=best.value,
        regret=best.value - problem.worth(own),
        least_regret=best.value - problem.worth(safest),
        designs=recommendation.names(best.pools),
    )
