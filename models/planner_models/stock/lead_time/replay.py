"""A stock run over a path of daily demand, with no loop over days. Days are along the last axis.

Deliveries arrive in the morning, each class's demand is spread evenly over the day, and stock is counted in the
evening. Every R-th evening the stock reorders what it has sold, in whole multiples of Q.
"""

from dataclasses import dataclass

import numpy as np

from planner_models.arrays import before_each_day, ratio
from planner_models.units import Floats, Ints

DRIFT = 2e-10  # the relative rounding of a long running total, which must not hold back a whole order


@dataclass(frozen=True)
class DailyPath:
    """Each class's backorders in the evening and its demand that was not met at once, and the stock on hand."""

    backorders: Floats
    unmet: Floats
    on_hand: Floats


def orders_placed(daily: Floats, above_usual: Floats, review: int = 1) -> Floats:
    """Running totals of what is reordered, when each morning's refill level is so far above its usual one.

    Stock is never sent back, so a level that falls faster than demand orders nothing.
    """
    wanted = before_each_day(daily) + above_usual - above_usual[..., :1]
    return np.maximum.accumulate(wanted[..., np.arange(wanted.shape[-1]) // review * review], axis=-1)


def made_by_line(own: Floats, everything: Floats, capacity: Floats) -> Floats:
    """How much of a stock's demand its line has made, oldest orders first. All are running totals."""
    output = capacity + np.minimum.accumulate(everything - capacity)
    return np.asarray(np.interp(output, everything, own))


def days_made(everything: Floats, capacity: Floats) -> Floats:
    """The day up to which a line has made all of its orders."""
    day = np.arange(float(len(everything)))
    return np.asarray(np.minimum(made_by_line(day, everything + 1e-9 * capacity, (1 + 1e-9) * capacity), day))


def arrivals(made: Floats, lead_time: Floats | float, review: int, quantity: float) -> Floats:
    """What has arrived by each morning. With a lead time of 2.25 days, a quarter of an order comes a day late."""
    day = np.arange(len(made) - 1)
    dispatched = np.maximum.accumulate(np.maximum(day - lead_time, 0))  # no order overtakes another
    whole_day = np.floor(dispatched + 1e-9).astype(np.int64)
    part = np.maximum(dispatched - whole_day, 0)

    def ordered_by(evening: Ints) -> Floats:
        sold = made[evening // review * review]
        return np.asarray(np.floor(sold / quantity * (1 + DRIFT)) * quantity if quantity else sold)

    arrived = ordered_by(whole_day)
    return arrived + part * (ordered_by(whole_day + 1) - arrived) if part.any() else arrived


def replay_ml(demand: Floats, arrived: Floats, gaps: Floats) -> DailyPath:
    """`demand` has a row per class, most urgent first. `gaps` are between the levels, and end at the base stock.

    The shortfall beyond the least urgent class's gap is shared between that class's backorders and the shortfall of
    the classes above it, which is a shortfall of the same kind. So the classes are peeled off one at a time.
    Many stocks may run at once, along a further axis before the days.
    """
    demand_so_far = np.cumsum(demand, axis=0)
    ordered = before_each_day(demand_so_far[-1])
    morning, evening = ordered[..., :-1] - arrived, ordered[..., 1:] - arrived
    net_stock = gaps.sum(axis=0) - evening
    backorders, unmet = np.empty_like(demand), np.empty_like(demand)
    for k in reversed(range(len(demand))):
        early, late = np.maximum(morning - gaps[k], 0), np.maximum(evening - gaps[k], 0)
        unmet[k] = (late - early) * ratio(demand[k], demand_so_far[k])
        # A class is served from a delivery only once the shortfall of those above it has been made good.
        ever_unmet = np.cumsum(unmet[k], axis=-1)
        backorders[k] = ever_unmet + np.minimum(0, np.minimum.accumulate(early - ever_unmet + unmet[k], axis=-1))
        morning, evening = early - backorders[k] + unmet[k], late - backorders[k]
    return DailyPath(backorders, unmet, net_stock + backorders.sum(axis=0))


def replay_fcfs(demand: Floats, arrived: Floats, base_stock: float) -> DailyPath:
    """The units waiting are the last that were ordered."""
    total = demand.sum(axis=0)
    ordered = before_each_day(total)
    served = np.minimum(arrived + base_stock, ordered[1:])
    unmet = demand * ratio(ordered[1:] - np.maximum(served, ordered[:-1]), total)
    backorders = np.zeros_like(demand)
    short = np.flatnonzero(served < ordered[1:])
    for k, own in enumerate(before_each_day(demand)):
        backorders[k, short] = own[short + 1] - np.interp(served[short], ordered, own)
    return DailyPath(backorders, unmet, arrived + base_stock - served)
