"""The plan's pools against separate stocks, on days of the history that their rules never saw.

Rules are set from the earlier days alone, and the later days are replayed. A stock of today's that had no orders in
the earlier days could have been given no rule, so its orders are left out on both sides.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy.sparse import csr_array

from planner_models.appraisal.equal_service import at_equal_service, topped_up
from planner_models.appraisal.replay_months import ReplayMonth, replay_months
from planner_models.arrays import column, one_hot, ratio
from planner_models.deadline import Deadline
from planner_models.pools.network import Network
from planner_models.pools.outcomes import operation_in
from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.interface import AS_TODAY, Operation, Replayed, Stocks
from planner_models.stock.models import stock_model
from planner_models.study.tables import FEWEST_ROWS, StudyData
from planner_models.units import Floats, Money, Quantity, Share, defined

FEWEST_DAYS = 21
HIGHEST_LOAD = 0.99  # a line that the earlier days would overload is given this much of a margin


@dataclass(frozen=True)
class ReplayRow:
    """Savings are per year, before running costs. Stock is the mean on hand, in units.

    Under targets, the replayed savings and the stock `at_target` are at equal service. The `top_up` is the further
    stock that the pool would have needed for every customer's target, and its cost is per year.
    """

    design: str
    stock: str
    promised_saving: Money
    replayed_saving: Money
    on_hand_separate: Quantity
    on_hand_pooled: Quantity
    fill_rate_separate: Share
    fill_rate_pooled: Share
    promised_on_hand_separate: Quantity
    promised_on_hand_pooled: Quantity
    promised_fill_rate_separate: Share
    promised_fill_rate_pooled: Share
    first_half_saving: Money
    second_half_saving: Money
    annual_demand: Quantity
    fill_rate_target: Share | None
    promised_from_past: Money
    on_hand_separate_at_target: Quantity | None
    on_hand_pooled_at_target: Quantity | None
    top_up: Quantity | None
    top_up_value: Money | None
    top_up_cost: Money | None
    demand_left_out: Quantity  # in the later days, of stocks that had no orders before


@dataclass(frozen=True)
class ReplayDay:
    """The stock on hand of the pool that promises most, and of the separate stocks that it replaces."""

    stock: str
    date: str
    on_hand_separate: Quantity
    on_hand_pooled: Quantity


def back_test(
    recommendation: Recommendation, deadline: Deadline
) -> tuple[tuple[ReplayRow, ...], tuple[ReplayDay, ...], tuple[ReplayMonth, ...]]:
    """The pools that had something to pool in the earlier days, those that promise most first."""
    costed, network = recommendation.costed, recommendation.costed.network
    study, history = network.stocking.in_every_state, network.stocking.in_every_state.history
    if history is None or history.days < FEWEST_DAYS:
        return (), (), ()
    sku_had_orders = network.sku.rows @ history.earlier.mean[study.ranking] > 0
    rows_selling = network.sku.rows @ (network.row.demand > 0).astype(float)
    counted_rows, all_rows = costed.skus @ (sku_had_orders * rows_selling), costed.skus @ rows_selling
    had_orders = counted_rows >= np.clip(all_rows, 1, FEWEST_ROWS)
    promised = costed.annual_saving() + costed.running_cost
    pools = sorted((pool for pool in recommendation.chosen if had_orders[pool]), key=lambda pool: -promised[pool])
    if not pools:
        return (), (), ()

    operated, pool_skus = costed.operated(pools), costed.skus[pools]
    pool_of_sku, skus = pool_skus.nonzero()
    pooled, separate = operated.stocks, network.stocking.stocks.take(skus)
    by_pool = csr_array(one_hot(pool_of_sku, len(pools)).T)
    factor = ratio(network.row.demand / study.settings.days_a_period, history.mean[study.ranking])
    orders, is_counted = csr_array(history.daily[study.ranking] * factor[:, None]), sku_had_orders[network.row.sku]
    counted_orders = csr_array(orders * is_counted[:, None])

    past = stock_model(_as_known_earlier(study))
    (separate_rules,) = past.cost(separate, AS_TODAY).operations.values()
    pooled_rules = operation_in(
        past.cost(replace(pooled, cost_apart=by_pool @ separate_rules.cost)), costed.ways()[pools], pooled
    )
    replay_apart = past.replay(separate, separate_rules, counted_orders, deadline)
    replay_together = past.replay(pooled, pooled_rules, counted_orders, deadline)
    apart, together = replay_apart(0), replay_together(0)

    periods, first_day = study.settings.periods_a_year, history.first_day + history.earlier.days
    target, no_targets = network.row.target, np.nan if study.settings.prices_waiting else 1
    fair_apart, fair_together, enough = apart, together, together
    if not study.settings.prices_waiting:
        fair_apart = at_equal_service(replay_apart, apart, separate, separate_rules, target[separate.row])
        fair_together = at_equal_service(replay_together, together, pooled, pooled_rules, target[pooled.row])
        enough = topped_up(replay_together, together, network.row.customer[pooled.row], target[pooled.row])
    saving = periods * (by_pool @ fair_apart.cost - fair_together.cost)
    top_up = no_targets * (enough.on_hand - together.on_hand).mean(axis=1)
    demand, half = pool_skus @ network.sku.demand, saving.shape[1] // 2
    later_units = (orders[:, history.earlier.days :].sum(axis=1) * ~is_counted)[pooled.row]
    figures = {
        "promised_saving": promised[pools],
        "replayed_saving": saving.mean(axis=1),
        "on_hand_separate": by_pool @ apart.on_hand.mean(axis=1),
        "on_hand_pooled": together.on_hand.mean(axis=1),
        "fill_rate_separate": 1 - ratio(*(by_pool @ total for total in _unmet_and_demand(separate, apart))),
        "fill_rate_pooled": 1 - ratio(*_unmet_and_demand(pooled, together)),
        "promised_on_hand_separate": pool_skus @ network.stocking.dedicated.on_hand,
        "promised_on_hand_pooled": operated.operation.on_hand,
        "promised_fill_rate_separate": 1
        - ratio(pool_skus @ _unmet(network, network.stocking.stocks, network.stocking.dedicated), demand),
        "promised_fill_rate_pooled": 1 - ratio(_unmet(network, pooled, operated.operation), demand),
        "first_half_saving": saving[:, :half].mean(axis=1),
        "second_half_saving": saving[:, half:].mean(axis=1),
        "annual_demand": periods * demand,
        "fill_rate_target": pooled.mean(target[pooled.row], network.row.demand[pooled.row]),
        "promised_from_past": periods * (by_pool @ separate_rules.cost - pooled_rules.cost),
        "on_hand_separate_at_target": no_targets * (by_pool @ fair_apart.on_hand.mean(axis=1)),
        "on_hand_pooled_at_target": no_targets * fair_together.on_hand.mean(axis=1),
        "top_up": top_up,
        "top_up_value": top_up * network.of_pooled_unit(costed.design[pools], pool_skus, network.sku.value),
        "top_up_cost": top_up * periods * pooled.holding_cost,
        "demand_left_out": pooled.total(later_units),
    }
    rows = tuple(
        ReplayRow(
            costed.design_name(pool),
            costed.stock_name(pool),
            **dict(zip(figures, map(defined, values), strict=True)),  # type: ignore[arg-type]
        )
        for pool, values in zip(pools, np.array(list(figures.values())).T.tolist(), strict=True)
    )
    paths = zip((by_pool[[0]] @ apart.on_hand)[0].tolist(), together.on_hand[0].tolist(), strict=True)
    days = tuple(
        ReplayDay(rows[0].stock, date.fromordinal(first_day + day).isoformat(), *on_hand)
        for day, on_hand in enumerate(paths)
    )
    return rows, days, replay_months(network.row, (separate, apart), (pooled, together), first_day)


def _as_known_earlier(study: StudyData) -> StudyData:
    """Each row's demand moves as its orders do. A row with no orders at all keeps its own."""
    assert study.history is not None
    whole, earlier = study.history.mean, study.history.earlier
    demand = column(study.products, "demand") * np.where(whole > 0, ratio(earlier.mean, whole), 1)
    products = tuple(replace(row, demand=each) for row, each in zip(study.products, demand.tolist(), strict=True))
    study = replace(study, products=products, history=earlier)
    load, overloaded = study.line_demand(), study.overloaded_lines()
    lines = (replace(x, capacity=load[x.line] / HIGHEST_LOAD) if x.line in overloaded else x for x in study.lines)
    return replace(study, lines=tuple(lines))


def _unmet_and_demand(stocks: Stocks, replayed: Replayed) -> tuple[Floats, Floats]:
    return stocks.total(replayed.unmet.sum(axis=1)), stocks.total(replayed.demand.sum(axis=1))


def _unmet(network: Network, stocks: Stocks, operation: Operation) -> Floats:
    return stocks.total(network.row.demand[stocks.row] * (1 - operation.fill_rate))
