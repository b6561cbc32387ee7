"""Whole choices that a board might make, side by side: from doing nothing to each distinct set of designs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from planner_models.appraisal.policy import policy
from planner_models.appraisal.service import service
from planner_models.appraisal.summary import separate_stocks_cost
from planner_models.arrays import ratio, total
from planner_models.deadline import Deadline
from planner_models.pools.network import Network
from planner_models.portfolio.problem import Columns, Problem, Solution
from planner_models.portfolio.recommendation import Recommendation
from planner_models.portfolio.solver import Solver
from planner_models.stock.interface import Operation, Way
from planner_models.units import Money, Names, Quantity, Share, defined

MOST_DROPPED, MOST_TRIED = 3, 5  # from each end of the designs that are funded, and from the top of the rest
NEGLIGIBLE = 0.001  # of the separate stocks' cost


class Choice(StrEnum):
    TODAY = "do nothing"
    RESET = "separate stocks at their best levels"
    RESERVES = "reserves alone"
    DESIGNS = "fund designs"


@dataclass(frozen=True)
class Alternative:
    """Savings and NPVs are against separate stocks at their best levels, as the plan's are.

    So doing nothing is below zero by what resetting levels would save. Reserves alone are costed with no investment.
    `overspends` names the budgets that a set of designs would break.
    """

    choice: Choice
    designs: Names
    recommended: bool
    investment: Money
    annual_saving: Money
    npv: Money
    total_cost: Money
    on_hand: Quantity
    stock_value: Money | None
    fill_rate: Share
    overspends: Names = ()


def alternatives(recommendation: Recommendation, deadline: Deadline) -> tuple[Alternative, ...]:
    """Those with no design come first, and then the sets of designs, the recommended one first and then by NPV."""
    network, plan = recommendation.costed.network, recommendation.plan.columns
    stocking, separate = network.stocking, _unpooled(network, Choice.RESET, network.stocking.dedicated)
    rows = [replace(separate, recommended=not plan)]
    if not np.isnan(network.sku.current_base_stock).all():
        rows.insert(0, _unpooled(network, Choice.TODAY, stocking.today))
    if stocking.reserves_saving[network.sku.upgrade < 0].any():
        reserves = _unpooled(network, Choice.RESERVES, stocking.cost_every_way().operations[Way.ML])
        rows += [reserves] if reserves.annual_saving > NEGLIGIBLE * separate.total_cost else []

    problem, distinct = recommendation.problem, {frozenset[str](): plan, frozenset(recommendation.names(plan)): plan}
    others: dict[frozenset[str], Columns] = {}
    for columns in sorted(
        _rivals(recommendation, deadline), key=lambda each: (not problem.allows(each), -problem.worth(each))
    ):
        if (names := frozenset(recommendation.names(columns))) not in distinct:
            others.setdefault(names, columns)
    plans = [*[plan] * bool(plan), *sorted(others.values(), key=problem.worth, reverse=True)]
    return (*rows, *(_funding(recommendation, columns, separate) for columns in plans))


def _rivals(recommendation: Recommendation, deadline: Deadline) -> Iterator[Columns]:
    """The best plan without each design that is funded, and the best with each that is not, at its own best."""
    costed, problem = recommendation.costed, recommendation.problem
    is_head = costed.network.group.is_head[costed.pools.group]
    funded = [design for design in recommendation.shown if design in recommendation.funded]
    for design in dict.fromkeys(funded[:MOST_DROPPED] + funded[-MOST_DROPPED:]):
        without = problem.with_row((is_head & (costed.design == design)).astype(float), 0)
        if not deadline.passed and (best := Solver().best(without, deadline)):
            yield best.columns
    unfunded = {design: pools for design, pools in recommendation.shown.items() if design not in recommendation.funded}
    for design in list(unfunded)[:MOST_TRIED]:
        together = _with_partners(recommendation, unfunded[design], list(unfunded.values()))
        for pools in dict.fromkeys([tuple(unfunded[design]), together]):
            if not deadline.passed:
                yield from _around(recommendation, problem, pools, deadline)


def _with_partners(recommendation: Recommendation, pools: list[int], others: Sequence[list[int]]) -> Columns:
    """With the designs that would take the same products at other sites, as a southern hub does for a northern one."""
    costed, together = recommendation.costed, list(pools)
    products = set(costed.product_names(pools))
    for other in others[: 4 * MOST_TRIED]:
        overlaps = np.intersect1d(costed.skus[together].indices, costed.skus[other].indices).size
        if not overlaps and not products.isdisjoint(costed.product_names(other)):
            together += other
    return tuple(together)


def _around(recommendation: Recommendation, problem: Problem, pools: Columns, deadline: Deadline) -> Iterator[Columns]:
    """The best plan that has these pools. If the budgets allow none, the pools alone, with the lines as planned."""
    rest = Solver().best(problem.after_taking(pools), deadline)
    if rest is not None and problem.allows(columns := tuple(sorted({*pools, *rest.columns}))):
        yield columns
        return
    upgrades = [pool for pool in recommendation.plan.columns if recommendation.costed.upgrade[pool] >= 0]
    unlimited = problem.with_limit(list(problem.matrix.budgets), np.inf)
    for columns in (pools, (*pools, *upgrades)):
        if unlimited.allows(columns):
            yield tuple(sorted(columns))
            return


def _unpooled(network: Network, choice: Choice, operation: Operation) -> Alternative:
    stocks, is_todays = network.stocking.stocks, network.sku.upgrade < 0
    cost = network.study.settings.periods_a_year * float(operation.cost[is_todays].sum())
    saving, demand = separate_stocks_cost(network) - cost, network.row.demand[stocks.row] * is_todays[stocks.stock]
    return Alternative(
        choice=choice,
        designs=(),
        recommended=False,
        investment=0.0,
        annual_saving=saving,
        npv=saving * network.finance.saving_factor,
        total_cost=cost,
        on_hand=float(operation.on_hand[is_todays].sum()),
        stock_value=defined((network.sku.value * operation.on_hand)[is_todays].sum()),
        fill_rate=1 - float(ratio(demand @ (1 - operation.fill_rate), demand.sum())),
    )


def _funding(recommendation: Recommendation, columns: Columns, separate: Alternative) -> Alternative:
    costed, problem = recommendation.costed, recommendation.problem
    npv, saving = problem.worth(columns), total(costed.annual_saving(), columns)
    customers = service(policy(replace(recommendation, plan=Solution(columns, npv, npv, False))), costed.network)
    late, demand = (math.fsum(getattr(row, name) for row in customers) for name in ("units_late_after", "demand"))
    return Alternative(
        choice=Choice.DESIGNS,
        designs=recommendation.names(columns),
        recommended=columns == recommendation.plan.columns,
        investment=total(costed.investment, columns),
        annual_saving=saving,
        npv=npv,
        total_cost=separate.total_cost - saving,
        on_hand=separate.on_hand - total(costed.separate.on_hand - costed.own.on_hand, columns),
        stock_value=None
        if separate.stock_value is None
        else separate.stock_value - total(costed.cash_freed(), columns),
        fill_rate=1 - late / demand if demand else 1.0,
        overspends=tuple(costed.study.budgets[n].budget for n in problem.overspent(columns)),
    )
