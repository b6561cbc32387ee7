"""The plan's pools against separate stocks, replayed on the study's own history.

Levels fitted to the days that they are replayed on would flatter separate stocks. So the history is cut in two.
Levels are fitted to one half, with each row scaled to the other half's mean as a good forecast would, and the other
half is replayed. That is done both ways round.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, ratio
from planner_models.deadline import Deadline
from planner_models.pools.network import Network
from planner_models.pools.outcomes import operation_in
from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.interface import AS_TODAY, Operation, Replayed, Stocks
from planner_models.stock.models import stock_model
from planner_models.study.history import History
from planner_models.study.tables import StudyData
from planner_models.units import Floats, Ints, Money, Quantity, Share, defined

FEWEST_DAYS = 14
HIGHEST_LOAD = 0.99  # a line that one half would overload is given this much of a margin


@dataclass(frozen=True)
class ReplayRow:
    """Savings are per year, before running costs. Stock is the mean on hand, in units."""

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


@dataclass(frozen=True)
class ReplayDay:
    """The stock on hand of the pool that promises most, and of the separate stocks that it replaces."""

    stock: str
    date: str
    on_hand_separate: Quantity
    on_hand_pooled: Quantity


@dataclass(frozen=True)
class _Totals:
    """One way of holding each pool's stock, over one half. `path` is the first pool's stock on each day."""

    cost: Floats
    on_hand: Floats
    demand: Floats
    unmet: Floats
    path: Floats


def back_test(
    recommendation: Recommendation, deadline: Deadline
) -> tuple[tuple[ReplayRow, ...], tuple[ReplayDay, ...]]:
    """The pools whose rows have any orders, those that promise most first."""
    costed, network, study = (
        recommendation.costed,
        recommendation.costed.network,
        recommendation.costed.network.stocking.in_every_state,
    )
    history = study.history
    assert history is not None
    has_orders = costed.skus @ (network.sku.rows @ history.mean[study.ranking]) > 0
    promised = costed.annual_saving() + costed.running_cost
    pools = sorted((pool for pool in recommendation.chosen if has_orders[pool]), key=lambda pool: -promised[pool])
    if not pools or history.days < FEWEST_DAYS:
        return (), ()

    operated = costed.operated(pools)
    pooled, promised_pooled = operated.stocks, operated.operation
    pool_of_sku, skus = costed.skus[pools].nonzero()
    separate = network.stocking.stocks.take(skus)
    halves = history.window(0, history.days // 2), history.window(history.days // 2, history.days)
    apart, together = [], []
    for replayed, fitted in (halves, halves[::-1]):
        forecast = _with_demand_of(study, replayed)
        fitter, replayer = (stock_model(replace(forecast, history=half)) for half in (fitted, replayed))
        operation = operation_in(fitter.cost(pooled), costed.ways()[pools], pooled)
        (as_today,) = fitter.cost(separate, AS_TODAY).operations.values()
        apart.append(_totals(replayer.replay(separate, as_today, deadline), pool_of_sku))
        together.append(_totals(replayer.replay(pooled, operation, deadline), np.arange(len(pools))))

    periods = study.settings.periods_a_year
    weight = np.array([half.days for half in halves]) / history.days
    savings = periods * np.array([one.cost - other.cost for one, other in zip(apart, together, strict=True)])
    figures = {
        "promised_saving": promised[pools],
        "replayed_saving": weight @ savings,
        "on_hand_separate": weight @ [half.on_hand for half in apart],
        "on_hand_pooled": weight @ [half.on_hand for half in together],
        "fill_rate_separate": _fill_rate(apart),
        "fill_rate_pooled": _fill_rate(together),
        "promised_on_hand_separate": costed.skus[pools] @ network.stocking.dedicated.on_hand,
        "promised_on_hand_pooled": promised_pooled.on_hand,
        "promised_fill_rate_separate": _promised_separately(network, costed.skus[pools]),
        "promised_fill_rate_pooled": 1
        - ratio(_unmet(network, pooled, promised_pooled), costed.skus[pools] @ network.sku.demand),
        "first_half_saving": savings[0],
        "second_half_saving": savings[1],
        "annual_demand": periods * (costed.skus[pools] @ network.sku.demand),
        "fill_rate_target": pooled.mean(
            column(network.rows, "fill_rate_target")[pooled.row], network.row.demand[pooled.row]
        )
        * (np.nan if study.settings.prices_waiting else 1),
    }
    rows = tuple(
        ReplayRow(
            costed.design_name(pool),
            costed.stock_name(pool),
            **dict(zip(figures, map(defined, values), strict=True)),  # type: ignore[arg-type]
        )
        for pool, values in zip(pools, np.array(list(figures.values())).T.tolist(), strict=True)
    )
    paths = (np.concatenate([half.path for half in way]).tolist() for way in (apart, together))
    days = tuple(
        ReplayDay(rows[0].stock, date.fromordinal(history.first_day + day).isoformat(), one, other)
        for day, (one, other) in enumerate(zip(*paths, strict=True))
    )
    return rows, days


def _with_demand_of(study: StudyData, half: History) -> StudyData:
    """The study with each row's demand as it was in this half. A row with no orders at all keeps its own."""
    assert study.history is not None
    whole = study.history.mean
    factor = np.where(whole > 0, ratio(half.mean, whole), 1)
    demand = factor * column(study.products, "demand")
    products = tuple(replace(row, demand=each) for row, each in zip(study.products, demand.tolist(), strict=True))
    study = replace(study, products=products)
    load = study.line_demand()
    overloaded = study.overloaded_lines()
    lines = (replace(x, capacity=load[x.line] / HIGHEST_LOAD) if x.line in overloaded else x for x in study.lines)
    return replace(study, lines=tuple(lines))


def _totals(replays: Iterable[Replayed], pool_of_stock: Ints) -> _Totals:
    figures, paths = np.zeros((4, pool_of_stock.max() + 1)), []
    for pool, seen in zip(pool_of_stock.tolist(), replays, strict=True):
        figures[:, pool] += seen.cost, seen.on_hand.mean(), seen.demand, seen.unmet
        if pool == 0:
            paths.append(seen.on_hand)
    cost, on_hand, demand, unmet = figures
    return _Totals(cost, on_hand, demand, unmet, np.sum(paths, axis=0))


def _fill_rate(halves: Iterable[_Totals]) -> Floats:
    unmet, demand = np.sum([(half.unmet, half.demand) for half in halves], axis=0)
    return 1 - ratio(unmet, demand)


def _unmet(network: Network, stocks: Stocks, operation: Operation) -> Floats:
    return stocks.total(network.row.demand[stocks.row] * (1 - operation.fill_rate))


def _promised_separately(network: Network, skus: csr_array) -> Floats:
    unmet = _unmet(network, network.stocking.stocks, network.stocking.dedicated)
    return 1 - ratio(skus @ unmet, skus @ network.sku.demand)
