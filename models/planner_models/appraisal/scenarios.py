"""Each scenario's own best plan, the recommended plan's regret, and the plan whose worst regret is least."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner_models.appraisal.summary import separate_stocks_cost
from planner_models.arrays import total
from planner_models.deadline import Deadline
from planner_models.pools.costing import CostedPools, cost_pools
from planner_models.portfolio.formulation import formulate
from planner_models.portfolio.problem import Cases, Columns, Problem, Solution, is_better
from planner_models.portfolio.recommendation import Differences, Recommendation, Status
from planner_models.portfolio.solver import Solver
from planner_models.study.scenarios import in_scenario
from planner_models.units import Money, Names

BASE_CASE = "Base case"
MOST_NODES = 5000  # least regret is far harder to prove than greatest NPV


@dataclass(frozen=True)
class SolvedScenario:
    """`problem` is None if it overloads a line, and `plan` is None then or if no plan is allowed."""

    name: str
    overloaded_lines: Names
    problem: Problem | None
    plan: Solution | None
    total_cost: float | None


@dataclass(frozen=True)
class ScenarioRow:
    """The `overspends` columns name budgets. `total_cost` is a year's, under the recommended plan."""

    scenario: str
    status: Status
    best_npv: Money | None = None
    recommended_npv: Money | None = None
    regret: Money | None = None
    least_regret_npv: Money | None = None
    least_regret: Money | None = None
    designs: Names = ()
    recommended_overspends: Names = ()
    least_regret_overspends: Names = ()
    overloaded_lines: Names = ()
    total_cost: Money | None = None


@dataclass(frozen=True)
class RegretPlan:
    plan: str
    worst_regret: Money
    npv: Money
    investment: Money
    adds: Differences
    drops: Differences
    designs: Names
    status: Status


def solve_scenario(recommendation: Recommendation, name: str, deadline: Deadline) -> tuple[SolvedScenario]:
    study = in_scenario(recommendation.study, name)
    if overloaded := study.overloaded_lines():
        return (SolvedScenario(name, overloaded, None, None, None),)
    costed = cost_pools(recommendation.costed.network.changed(study), recommendation.costed.pools, deadline)
    problem = formulate(costed)
    plan = Solver().best(problem, deadline)
    if plan is not None:
        plan = recommendation.unless_beaten(problem, plan)
    return (SolvedScenario(name, (), problem, plan, _total_cost(costed, recommendation.plan)),)


def _total_cost(costed: CostedPools, plan: Solution) -> float:
    return separate_stocks_cost(costed.network) - total(costed.annual_saving(), plan.columns)


def regrets(
    recommendation: Recommendation, scenarios: Sequence[SolvedScenario], deadline: Deadline
) -> tuple[tuple[ScenarioRow, ...], tuple[RegretPlan, ...]]:
    """The base case counts as one of the scenarios, and both plans keep the base budgets."""
    own = recommendation.plan
    every_case = [
        SolvedScenario(BASE_CASE, (), recommendation.problem, own, _total_cost(recommendation.costed, own)),
        *scenarios,
    ]
    values = [case.problem.value for case in every_case if case.problem and case.plan]
    best_plans = [case.plan for case in every_case if case.plan]
    cases = Cases(np.array(values), np.array([plan.value for plan in best_plans]))
    problem = replace(recommendation.problem, regret=cases)
    found = Solver(MOST_NODES).best(problem, deadline) or replace(own, proven=False)

    # A search that stopped early may have missed a plan that is already known.
    safest = own.columns
    for plan in (found, *best_plans):
        if problem.allows(plan.columns) and is_better(problem.worth(plan.columns), problem.worth(safest)):
            safest = plan.columns

    def described(name: str, pools: Columns, status: Status) -> RegretPlan:
        adds, drops = recommendation.difference(pools)
        return RegretPlan(
            plan=name,
            worst_regret=0.0 - problem.worth(pools),
            npv=recommendation.problem.worth(pools),
            investment=total(recommendation.costed.investment, pools),
            adds=adds,
            drops=drops,
            designs=recommendation.names(pools),
            status=status,
        )

    rows = tuple(_row(recommendation, case, safest) for case in every_case)
    recommended = described("Recommended", own.columns, recommendation.status(own))
    least_regret = described("Least regret", safest, recommendation.status(found, *best_plans))
    return rows, (recommended, least_regret)


def _row(recommendation: Recommendation, case: SolvedScenario, safest: Columns) -> ScenarioRow:
    problem, best = case.problem, case.plan
    if problem is None:
        return ScenarioRow(case.name, Status.OVERLOADED, overloaded_lines=case.overloaded_lines)
    own, budgets = recommendation.plan.columns, recommendation.study.budgets
    row = ScenarioRow(
        case.name,
        Status.NO_PLAN,
        total_cost=case.total_cost,
        recommended_npv=problem.worth(own),
        least_regret_npv=problem.worth(safest),
        recommended_overspends=tuple(budgets[n].budget for n in problem.overspent(own)),
        least_regret_overspends=tuple(budgets[n].budget for n in problem.overspent(safest)),
    )
    if best is None:
        return row
    return replace(
        row,
        status=recommendation.status(best),
        best_npv=best.value,
        regret=best.value - problem.worth(own),
        least_regret=best.value - problem.worth(safest),
        designs=recommendation.names(best.columns),
    )
