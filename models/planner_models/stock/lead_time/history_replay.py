"""One stock run over the days of a history, wrapped round so that it starts as it would go on."""

import math
from collections.abc import Sequence

import numpy as np

from planner_models.arrays import ratio
from planner_models.stock.interface import Replayed
from planner_models.stock.lead_time.replay import before_each_day, made_by_line, replay_fcfs, replay_ml
from planner_models.stock.lead_time.simulation import SimulatedStock, deliveries, draw_demand
from planner_models.units import Floats

LAPS_WITH_DELAYS = 6  # a history has no lead times, so varying ones are drawn, and averaged over some laps


def replay_history(
    stock: SimulatedStock, daily: Floats, line_series: Sequence[Floats | None], gaps: Floats, seed: int
) -> Replayed:
    """`daily` has each row's orders. `line_series` has all the orders on each source that has a capacity.

    A row that has demand but no orders at all gets seeded days. With a single gap, the stock is run FCFS.
    """
    days = daily.shape[1]
    random = np.random.default_rng(seed)
    unrecorded = (stock.mean > 0) & ~daily.any(axis=1)
    recorded = daily
    if unrecorded.any():
        daily = np.where(unrecorded[:, None], draw_demand(stock, days, random), daily)
    warm_up = math.ceil((stock.lead_time + stock.review) / days)
    counted = LAPS_WITH_DELAYS if any(source.lead_time_sd for source in stock.sources) else 1
    laps = warm_up + counted

    made = []
    for source, on_line in zip(stock.sources, line_series, strict=True):
        own = daily[source.rows].sum(axis=0)
        ordered = before_each_day(np.tile(own, laps))
        if on_line is not None:
            others = on_line - recorded[source.rows].sum(axis=0)
            others += source.other_mean - others.mean()  # demand that has no series comes evenly
            everything = before_each_day(np.tile(own + others, laps))
            ordered = made_by_line(ordered, everything, source.capacity * np.arange(laps * days + 1))
        made.append(ordered)
    arrived = deliveries(stock, made, random)

    class_starts = np.flatnonzero(np.diff(stock.row_class, prepend=-1))
    demand = np.tile(np.add.reduceat(daily, class_starts), laps)
    path = replay_fcfs(demand, arrived, float(gaps[0])) if len(gaps) == 1 else replay_ml(demand, arrived, gaps)
    start = warm_up * days
    on_hand = path.on_hand[start:].reshape(counted, days).mean(axis=0)
    waiting_cost = ratio(
        np.add.reduceat(stock.mean * stock.waiting_cost, class_starts), np.add.reduceat(stock.mean, class_starts)
    )
    cost = stock.holding_cost * on_hand.mean() + waiting_cost @ path.backorders[:, start:].mean(axis=1)
    return Replayed(on_hand, float(cost), float(daily.sum()), float(path.unmet[:, start:].sum() / counted))
