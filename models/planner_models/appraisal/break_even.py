"""How much more each design could cost, and how much later it could deliver, before it stops being worth having."""

from dataclasses import dataclass, replace

import numpy as np

from planner_models.arrays import ratio, total
from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.interface import Way
from planner_models.study.tables import place_name
from planner_models.units import Floats, Ints, Money, Names, Quantity


@dataclass(frozen=True)
class BreakEven:
    """A negative `break_even_investment` means that the members shown lose money even if they are free.

    `best_break_even_investment` is that of the members that save most, whatever they cost to convert.

    The rest is for funded pools. `delay_days` is the design's own delay at which its NPV falls to zero. Where waiting
    has no price, it is the longest that keeps every stated promise, and `first_promises` are those that go first.
    """

    design: str
    investment: Money
    break_even_investment: Money
    chosen: bool
    delay_days: Quantity | None = None
    first_promises: Names = ()
    npv_fcfs: Money | None = None
    best_break_even_investment: Money = 0.0


def break_even(recommendation: Recommendation) -> tuple[BreakEven, ...]:
    costed, network = recommendation.costed, recommendation.costed.network
    worth = network.finance.break_even_investment(costed.annual_saving())
    worth_at_best = costed.per_design(worth, recommendation.best_alone(worth))
    npv_fcfs = costed.npv(Way.FCFS)
    rows = []
    for design, pools in recommendation.shown.items():
        is_funded = design in recommendation.funded
        figures = network.designs[design].design, total(costed.investment, pools), total(worth, pools), is_funded
        members = costed.members_of(pool for pool in pools if not costed.pools.refills[pool]) if is_funded else []
        if not members:
            holds_stock = is_funded and costed.holds_stock[pools].any()
            rows.append(BreakEven(*figures, npv_fcfs=total(npv_fcfs, pools) if holds_stock else None))
            continue
        member, row = network.member.rows[members].nonzero()
        own_delay = network.designs[design].delay_days
        extra_delay = network.member.delay_days[members][member] - own_delay
        if network.study.settings.prices_waiting:
            delay = _delay_at_zero_npv(
                recommendation, pools, row, np.nan_to_num(network.row.promised_days[row]) - extra_delay
            )
            rows.append(BreakEven(*figures, delay, (), total(npv_fcfs, pools)))
        else:
            delay, names = _first_promises(recommendation, row, network.row.promised_days[row] - extra_delay)
            rows.append(BreakEven(*figures, delay, names, total(npv_fcfs, pools)))
    bests = worth_at_best[list(recommendation.shown)].tolist()
    return tuple(replace(row, best_break_even_investment=best) for row, best in zip(rows, bests, strict=True))


def _delay_at_zero_npv(recommendation: Recommendation, pools: list[int], row: Ints, late_from: Floats) -> float | None:
    """A row's cost of delay jumps by the sales lost as its promise is broken, and then rises evenly.

    None if no delay would do, or any would.
    """
    costed, network = recommendation.costed, recommendation.costed.network
    settings, rows = network.study.settings, network.row
    demand = settings.periods_a_year * rows.demand[row]
    leaving = demand * rows.lost_share[row] * ~np.isnan(rows.promised_days[row])
    jump, cost_a_day = (
        leaving * rows.lost_sale_cost[row],
        (demand - leaving) * rows.waiting_cost[row] / settings.days_a_period,
    )
    affordable = (
        total(costed.delay_cost(), pools) + total(recommendation.problem.value, pools) / network.finance.saving_factor
    )
    if cost_a_day @ np.maximum(-late_from, 0) + jump @ (late_from < 0) >= affordable:
        return None
    order = np.argsort(late_from)
    # Each of these supposes that only the first few rows are late, which understates the cost. So the least is right.
    left = affordable + np.cumsum((cost_a_day * late_from - jump)[order])
    rate = np.cumsum(cost_a_day[order])
    delays = np.maximum(np.where(rate > 0, ratio(left, rate), np.where(left > 0, np.inf, 0)), late_from[order])
    return float(delays.min()) if np.isfinite(delays).any() else None


def _first_promises(recommendation: Recommendation, row: Ints, late_from: Floats) -> tuple[float | None, Names]:
    network = recommendation.costed.network
    late_from = np.where(network.row.demand[row] > 0, late_from, np.nan)
    if np.isnan(late_from).all():
        return None, ()
    first = (network.rows[n] for n in row[late_from <= np.nanmin(late_from) + 1e-9])
    return float(np.nanmin(late_from)), tuple(dict.fromkeys(each.customer or place_name(*each.sku) for each in first))
