"""How much more each design could cost, and how much later it could deliver, before it stops being worth having."""

from dataclasses import dataclass, replace

import numpy as np

from planner_models.arrays import total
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
        members = costed.members_of(pools) if is_funded else []
        if not members:
            rows.append(BreakEven(*figures))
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
    """The cost of delay is piecewise linear in it. None if no delay would do, or any would."""
    costed, network = recommendation.costed, recommendation.costed.network
    settings = network.study.settings
    cost_a_day = (
        settings.periods_a_year * network.row.demand[row] * network.row.waiting_cost[row] / settings.days_a_period
    )
    affordable = (
        total(costed.delay_cost(), pools) + total(recommendation.problem.value, pools) / network.finance.saving_factor
    )
    late_from, cost_a_day = late_from[cost_a_day > 0], cost_a_day[cost_a_day > 0]
    if not len(cost_a_day) or cost_a_day @ np.maximum(-late_from, 0) >= affordable:
        return None
    order = np.argsort(late_from)
    # Each of these supposes that only the first few rows are late. The cost is convex, so the least is right.
    delays = (affordable + np.cumsum((cost_a_day * late_from)[order])) / np.cumsum(cost_a_day[order])
    return float(delays.min())


def _first_promises(recommendation: Recommendation, row: Ints, late_from: Floats) -> tuple[float | None, Names]:
    network = recommendation.costed.network
    late_from = np.where(network.row.demand[row] > 0, late_from, np.nan)
    if np.isnan(late_from).all():
        return None, ()
    first = (network.rows[n] for n in row[late_from <= np.nanmin(late_from) + 1e-9])
    return float(np.nanmin(late_from)), tuple(dict.fromkeys(each.customer or place_name(*each.sku) for each in first))
