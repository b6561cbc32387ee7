"""The year ahead: the levels that follow a rolling forecast, or else what it costs to keep them fixed."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from planner_models.appraisal.stock_levels import StockLevel, with_sites_after_their_hubs
from planner_models.deadline import Deadline
from planner_models.pools.outcomes import operation_in
from planner_models.portfolio.recommendation import Recommendation
from planner_models.rows import Rows
from planner_models.stock.interface import AS_TODAY, LevelsAhead, Operation
from planner_models.stock.models import stock_model
from planner_models.study.history import History
from planner_models.units import Ints, Money, Quantity

MONTHS = 12
WORTH_TELLING = 0.05  # of the stocks' cost


@dataclass(frozen=True)
class MonthlyLevel:
    """`forecast` is the month's demand, and `refill_level` the level for its reviews. A month is as in 2026-03."""

    item: str
    location: str | None
    month: str
    forecast: Quantity
    refill_level: Quantity
    allowance: Quantity  # the part of the level that is there because it is not reset at every review
    stock: str


@dataclass(frozen=True)
class FixedLevels:
    """The plan's stocks, with one level all year and with a rolling forecast. Costs are per year."""

    cost_fixed: Money
    cost_rolling: Money
    on_hand_fixed: Quantity
    on_hand_rolling: Quantity


def monthly_levels(recommendation: Recommendation, levels: Rows[StockLevel]) -> Rows[MonthlyLevel]:
    """For each of the `levels`, the twelve months after the one in which the history ends."""
    stocking = recommendation.costed.network.stocking
    if not stocking.study.settings.is_rolling or stocking.study.history is None:
        return Rows(MonthlyLevel)
    months, edges = _months_ahead(stocking.study.history)
    pooled, stays = recommendation.costed.operated(recommendation.chosen), _stays(recommendation)
    staying = stocking.stocks.take(stays), stocking.dedicated.take(stays, stocking.stocks)
    every_stock = [
        (stocks, operation) for stocks, operation in ((pooled.stocks, pooled.operation), staying) if len(stocks)
    ]
    ahead = LevelsAhead.join([stocking.model.levels_ahead(*each, edges) for each in every_stock])
    order = with_sites_after_their_hubs(pooled.stocks)
    forecast, level, allowance = (
        each[np.append(order, np.arange(len(order), len(levels)))] for each in vars(ahead).values()
    )
    return Rows(
        MonthlyLevel,
        item=np.repeat(levels.columns["item"], MONTHS),
        location=np.repeat(levels.columns["location"], MONTHS),
        stock=np.repeat(levels.columns["stock"], MONTHS),
        month=np.tile(np.array(months, dtype=object), len(levels)),
        forecast=forecast.ravel(),
        refill_level=np.maximum(level, levels.columns["reserve"][:, None]).ravel(),
        allowance=allowance.ravel(),
    )


def fixed_levels(recommendation: Recommendation, deadline: Deadline) -> tuple[FixedLevels, ...]:
    """Only where a forecast would clearly lower the cost."""
    costed, stocking = recommendation.costed, recommendation.costed.network.stocking
    study, pools, stays = stocking.in_every_state, recommendation.chosen, _stays(recommendation)
    if study.history is None or study.history.forecaster.is_plain_mean:
        return ()
    deadline.check()
    model = stock_model(replace(study, settings=replace(study.settings, forecast="rolling")))
    fixed = np.array([stocking.dedicated.cost[stays].sum(), stocking.dedicated.on_hand[stays].sum()])
    rolling: list[Operation] = []
    if len(stays):
        rolling += model.cost(stocking.stocks.take(stays), AS_TODAY).operations.values()
    if pools:
        pooled = costed.operated(pools)
        fixed += pooled.operation.cost.sum(), pooled.operation.on_hand.sum()
        rolling.append(operation_in(model.cost(pooled.stocks), costed.ways()[pools], pooled.stocks))
    cost, on_hand = np.sum([(each.cost.sum(), each.on_hand.sum()) for each in rolling], axis=0).tolist()
    periods = study.settings.periods_a_year
    found = FixedLevels(periods * float(fixed[0]), periods * cost, float(fixed[1]), on_hand)
    return (found,) if found.cost_rolling < (1 - WORTH_TELLING) * found.cost_fixed else ()


def _stays(recommendation: Recommendation) -> Ints:
    return np.flatnonzero(recommendation.sku_stays)


def _months_ahead(history: History) -> tuple[list[str], Ints]:
    """Their names, and the day of the history on which each starts and the last one ends."""
    last = date.fromordinal(history.first_day + history.days - 1)
    starts = [date(last.year + (last.month + n) // 12, (last.month + n) % 12 + 1, 1) for n in range(MONTHS + 1)]
    edges = np.array([start.toordinal() - history.first_day for start in starts])
    return [start.isoformat()[:7] for start in starts[:-1]], edges
