"""The plan's pools, run again by simulation: the cost of the largest, and the fill rates of all that have targets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from planner_models.appraisal.policy import PolicyRow, in_order_shown, rationed_first
from planner_models.deadline import Deadline
from planner_models.portfolio.recommendation import Recommendation
from planner_models.rows import Rows
from planner_models.stock.interface import Operation, Simulated, Stocks
from planner_models.units import Count, Money, Share

MOST_POOLS = 10
COST_ALLOWANCE = 0.05  # of the simulated cost, beyond its interval
SAVING_ALLOWANCE = 0.2  # of the pool's saving


class Verdict(StrEnum):
    AGREES = "agrees"
    DIFFERS = "differs"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class SimulationRow:
    """`difference` and `agrees` set the gap against the cost. `share_of_saving` and `verdict`, against the saving.

    `agrees` is None where the run was too short to tell.
    """

    design: str
    allocation: str
    formula_cost: Money
    simulated_cost: Money
    half_width: Money
    difference: Share
    formula_fill_rate: Share
    simulated_fill_rate: Share
    agrees: bool | None
    orders: Count
    annual_saving: Money
    share_of_saving: Share | None
    verdict: Verdict
    stock: str


@dataclass(frozen=True)
class FillRateCheck:
    """What the simulation saw of one row of the policy table, by that row's number."""

    policy_row: int
    simulated_fill_rate: float
    target_missed: bool | None
    top_up: float | None
    top_up_cost: float | None


def simulation_check(
    recommendation: Recommendation, deadline: Deadline
) -> tuple[tuple[SimulationRow, ...], tuple[FillRateCheck, ...]]:
    """The largest pools are those that replace the costliest stocks. They have a long run of their own."""
    costed, model = recommendation.costed, recommendation.costed.network.model
    in_policy_order = rationed_first(recommendation)
    rows_in_pool = costed.skus @ np.diff(costed.network.sku.rows.indptr)
    first_policy_row = dict(zip(in_policy_order, np.cumsum([0, *rows_in_pool[in_policy_order]]).tolist(), strict=False))
    largest = sorted(recommendation.chosen, key=lambda pool: -costed.separate.cost[pool])[:MOST_POOLS]
    has_targets = not recommendation.study.settings.prices_waiting
    periods = recommendation.study.settings.periods_a_year
    runs = [[pool for pool in in_policy_order if pool in largest]]
    if has_targets and model.simulates_many:
        runs.append([pool for pool in in_policy_order if pool not in largest])

    rows, checks = {}, []
    for pools in filter(None, runs):
        operated = costed.operated(pools)
        stocks, operation = operated.stocks, operated.operation
        for stock, seen in model.simulate(stocks, operation, deadline).items():
            pool = pools[stock]
            if pool in largest:
                rows[pool] = _compare(recommendation, pool, stocks, operation, stock, seen)
            shown = in_order_shown(stocks.take(np.array([stock]))) if stocks.is_hub[stock] else slice(None)
            by_row = np.broadcast_arrays(seen.fill_rate, seen.missed, np.array(seen.top_up), np.array(seen.top_up_cost))
            for n, (fill_rate, missed, top_up, cost) in enumerate(
                zip(*(each[shown].tolist() for each in by_row), strict=True)
            ):
                is_missed = missed if has_targets and seen.long_enough else None
                top_up, cost = top_up if missed else None, periods * cost if missed and cost is not None else None
                checks.append(FillRateCheck(first_policy_row[pool] + n, fill_rate, is_missed, top_up, cost))
    return tuple(rows[pool] for pool in largest if pool in rows), tuple(checks)


def with_checks(policy: Rows[PolicyRow], checks: Sequence[FillRateCheck]) -> Rows[PolicyRow]:
    columns = {
        name: np.full(len(policy), None) for name in ("simulated_fill_rate", "target_missed", "top_up", "top_up_cost")
    }
    for name, values in columns.items():
        values[[check.policy_row for check in checks]] = [getattr(check, name) for check in checks]
    return policy.with_columns(columns)


def stocks_short(policy: Rows[PolicyRow]) -> list[str]:
    """Those in which the simulation missed a target."""
    is_missed = policy.columns.get("target_missed", np.zeros(len(policy))).astype(bool)
    return list(dict.fromkeys(policy.columns["stock"][is_missed].tolist()))


def cost_of_top_ups(policy: Rows[PolicyRow]) -> float | None:
    """A year's, with each stock counted once. None if there are none."""
    by_row = zip(policy.columns["stock"].tolist(), policy.columns["top_up_cost"].tolist(), strict=True)
    costs = {stock: cost for stock, cost in by_row if cost is not None}
    return math.fsum(costs.values()) if costs else None


def _compare(
    recommendation: Recommendation, pool: int, stocks: Stocks, operation: Operation, stock: int, seen: Simulated
) -> SimulationRow:
    costed, periods = recommendation.costed, recommendation.study.settings.periods_a_year
    entries = stocks.stock == stock
    demand = costed.network.row.demand[stocks.row[entries]]
    formula_cost, simulated_cost = periods * float(operation.cost[stock]), periods * seen.cost
    gap, half_width, saving = (
        formula_cost - simulated_cost,
        periods * seen.half_width,
        float(costed.annual_saving()[pool]),
    )
    noise = 1e-6 * periods * float(stocks.holding_cost[stock])
    is_close = abs(gap) <= half_width + COST_ALLOWANCE * simulated_cost + noise
    agrees = is_close if seen.long_enough else None
    return SimulationRow(
        design=costed.design_name(pool),
        allocation=str(costed.ways()[pool]),
        formula_cost=formula_cost,
        simulated_cost=simulated_cost,
        half_width=half_width,
        difference=gap / simulated_cost if formula_cost and simulated_cost else 0.0,
        formula_fill_rate=float(np.average(operation.fill_rate[entries], weights=demand)),
        simulated_fill_rate=float(np.average(seen.fill_rate, weights=demand)),
        agrees=agrees,
        orders=seen.orders,
        annual_saving=saving,
        share_of_saving=gap / abs(saving) if saving else None,
        verdict=verdict(gap, half_width, SAVING_ALLOWANCE * abs(saving) + noise, agrees),
        stock=costed.stock_name(pool),
    )


def verdict(gap: float, half_width: float, allowed: float, cost_agrees: bool | None) -> Verdict:
    """The formula agrees only if the whole interval of the gap is within what is allowed."""
    if cost_agrees is None:
        return Verdict.INCONCLUSIVE
    if not cost_agrees or abs(gap) - half_width > allowed:
        return Verdict.DIFFERS
    return Verdict.AGREES if abs(gap) + half_width <= allowed else Verdict.INCONCLUSIVE
