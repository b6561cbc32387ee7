"""The Pyomo model of the choice, in three steps: build, solve, extract."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from planner_models.arrays import items_of
from planner_models.portfolio.problem import Problem, Regret
from planner_models.units import Floats, Ints

# HiGHS's tolerances are absolute, so money is rescaled: the currency cannot then change the plan.
LARGEST_VALUE = 1e5
LARGEST_USE = 100.0
OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-9, "output_flag": False}

# Pyomo redirects the whole process's output during a solve, so threads must take turns.
_ONE_AT_A_TIME = threading.Lock()


class Ending(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    STOPPED = auto()


@dataclass(frozen=True)
class Model:
    """A built model over some of a choice's pools. Its values and limits can be set again and again."""

    pyomo: Any
    solver: Any
    problem: Problem
    pools: Ints
    use_scale: Floats

    def serves(self, problem: Problem, pools: Ints) -> bool:
        """Whether a choice differs from this model's only in its values, limits and excluded plans."""
        same = all(
            getattr(problem, part) is getattr(self.problem, part) for part in ("products", "use", "rules", "regret")
        )
        return same and bool(np.isin(pools, self.pools).all())


@dataclass(frozen=True)
class Answer:
    ending: Ending
    pools: tuple[int, ...] | None
    bound: float


def scale_of(figures: Floats, largest: float) -> Floats:
    """The divisor that brings the greatest figure in each row to `largest`."""
    greatest = np.abs(figures).max(axis=-1, initial=0)
    return np.where(greatest > 0, greatest / largest, 1.0)


def build(problem: Problem, pools: Ints) -> Model:
    """One binary per pool: each product pooled at most once, each design used at most once."""
    use_scale = scale_of(problem.use[:, pools], LARGEST_USE)
    use = problem.use / use_scale[:, None]
    by_product = problem.products[pools].T.tocsr()
    by_design: dict[int, list[int]] = {}
    for pool in pools.tolist():
        by_design.setdefault(int(problem.design[pool]), []).append(pool)

    m = pyo.ConcreteModel("Which pools to fund")
    m.pools = pyo.Set(initialize=pools.tolist())
    m.contested_products = pyo.Set(initialize=np.flatnonzero(np.diff(by_product.indptr) > 1).tolist())
    m.flexible_designs = pyo.Set(initialize=[design for design, own in by_design.items() if len(own) > 1])
    m.budgets = pyo.Set(initialize=np.flatnonzero(use[:, pools].any(axis=1)).tolist())

    m.limit = pyo.Param(m.budgets, mutable=True, initialize=0.0)
    m.fund = pyo.Var(m.pools, domain=pyo.Binary)

    def count(some: Sequence[int]) -> Any:
        return pyo.quicksum(m.fund[pool] for pool in some)

    def product_in_one_pool(_: Any, product: int) -> Any:
        return count(pools[items_of(by_product, product)].tolist()) <= 1

    def design_used_once(_: Any, design: int) -> Any:
        return count(by_design[design]) <= 1

    def within_budget(_: Any, budget: int) -> Any:
        amounts = use[budget].tolist()
        return pyo.quicksum(amounts[pool] * m.fund[pool] for pool in m.pools) <= m.limit[budget]

    m.product_in_one_pool = pyo.Constraint(m.contested_products, rule=product_in_one_pool)
    m.design_used_once = pyo.Constraint(m.flexible_designs, rule=design_used_once)
    m.within_budget = pyo.Constraint(m.budgets, rule=within_budget)
    m.ruled_out = pyo.ConstraintList()
    _add_rules(m, problem, by_design)
    if problem.regret is None:
        m.npv = pyo.Param(m.pools, mutable=True, initialize=0.0)
        m.total_npv = pyo.Objective(expr=pyo.quicksum(m.npv[p] * m.fund[p] for p in m.pools), sense=pyo.maximize)
    else:
        _add_regret(m, problem.regret, _regret_scale(problem.regret, pools))
    return Model(m, Highs(), problem, pools, use_scale)


def _add_rules(m: Any, problem: Problem, by_design: dict[int, list[int]]) -> None:
    m.ruled_designs = pyo.Set(initialize=sorted({n for rule in problem.rules for n in (rule.design, rule.other)}))
    m.funded = pyo.Var(m.ruled_designs, bounds=(0, 1))

    def funded_through_a_pool(_: Any, design: int) -> Any:
        return m.funded[design] == pyo.quicksum(m.fund[pool] for pool in by_design.get(design, ()))

    def keeps_rule(_: Any, number: int) -> Any:
        terms, most = problem.rules[number].inequality
        return pyo.quicksum(weight * m.funded[design] for design, weight in terms if weight) <= most

    m.funded_through_a_pool = pyo.Constraint(m.ruled_designs, rule=funded_through_a_pool)
    m.keeps_rule = pyo.Constraint(range(len(problem.rules)), rule=keeps_rule)


def _regret_scale(regret: Regret, pools: Ints) -> float:
    return float(scale_of(np.append(regret.values[:, pools], regret.best), LARGEST_USE))


def _add_regret(m: Any, regret: Regret, scale: float) -> None:
    m.worst_regret = pyo.Var()

    def covers_case(_: Any, case: int) -> Any:
        values = (regret.values[case] / scale).tolist()
        return m.worst_regret + pyo.quicksum(values[p] * m.fund[p] for p in m.pools) >= regret.best[case] / scale

    m.covers_case = pyo.Constraint(range(len(regret.best)), rule=covers_case)
    m.least_regret = pyo.Objective(expr=-m.worst_regret, sense=pyo.maximize)


def restrict(model: Model, usable: Ints, limit: Floats, excluded: Sequence[Sequence[int]]) -> None:
    """Set the pools that may be funded, the budgets, and the only plans that are ruled out."""
    m = model.pyomo
    allowed = set(usable.tolist())
    for pool, fund in m.fund.items():
        fund.setub(int(pool in allowed))
    for budget in m.budgets:
        m.limit[budget] = min(float(limit[budget] / model.use_scale[budget]), LARGEST_USE * len(model.pools))
    m.ruled_out.clear()
    for plan in excluded:
        if allowed.issuperset(plan):
            rule_out(model, plan, unless=sorted(allowed.difference(plan)))


def rule_out(model: Model, together: Sequence[int], unless: Sequence[int] = ()) -> None:
    """Forbid funding all of `together`, unless one of `unless` is funded too."""
    fund = model.pyomo.fund
    funded = pyo.quicksum(fund[pool] for pool in together) - pyo.quicksum(fund[pool] for pool in unless)
    model.pyomo.ruled_out.add(funded <= len(together) - 1)


def solve(model: Model, value: Floats, seconds: float, most_nodes: int | None) -> Answer:
    """Find the best plan, to a gap of zero or until the time or the nodes are used up."""
    m = model.pyomo
    if model.problem.regret is None:
        usable = np.array([fund.ub for fund in m.fund.values()]) * value[model.pools]
        scale = float(scale_of(usable, LARGEST_VALUE))
        m.npv.store_values(dict(zip(m.pools, np.round(usable / scale, 9).tolist(), strict=True)))
    else:
        scale = _regret_scale(model.problem.regret, model.pools)
    with _ONE_AT_A_TIME:
        results = model.solver.solve(
            m,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            solver_options={**OPTIONS, "time_limit": seconds, "mip_max_nodes": most_nodes or 2**31 - 1},
        )
    return extract(model, results, scale)


def extract(model: Model, results: Any, scale: float) -> Answer:
    """Read how the solve ended and, only if it found a plan, round that plan."""
    endings = {
        TerminationCondition.convergenceCriteriaSatisfied: Ending.OPTIMAL,
        TerminationCondition.provenInfeasible: Ending.INFEASIBLE,
        TerminationCondition.infeasibleOrUnbounded: Ending.INFEASIBLE,
        TerminationCondition.maxTimeLimit: Ending.STOPPED,
        TerminationCondition.iterationLimit: Ending.STOPPED,
    }
    if results.termination_condition not in endings:
        raise RuntimeError(f"HiGHS ended with {results.termination_condition.name}")
    pools = None
    if results.incumbent_objective is not None:
        funded = results.solution_loader.get_vars()
        pools = tuple(pool for pool, fund in model.pyomo.fund.items() if funded[fund] > 0.5)
    bound = np.inf if results.objective_bound is None else results.objective_bound * scale
    return Answer(endings[results.termination_condition], pools, bound)
