"""Warehouses that follow their published rules, one day at a time, for all stocks at once."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Rules:
    """As read from a plan's tables. An `order_quantity` of 0 is any amount, and a `capacity` of infinity no limit."""

    # By stock.
    refill_level: np.ndarray
    reorder_point: np.ndarray
    order_quantity: np.ndarray
    review_days: np.ndarray
    lead_time_days: np.ndarray
    line: np.ndarray
    # By class, most urgent first, and stock: a class is served while stock is above this.
    rationing_level: np.ndarray
    # By row of demand.
    row_stock: np.ndarray
    row_class: np.ndarray
    # By line, a night.
    capacity: np.ndarray
    # By row of demand, the share that leaves when it is not served. By stock, the hub that refills it, or -1.
    lost_share: np.ndarray | float = 0.0
    hub: np.ndarray | int = -1

    @cached_property
    def hubs(self) -> np.ndarray:
        return np.broadcast_to(self.hub, self.line.shape)


@dataclass(frozen=True)
class Outcome:
    """Each evening's stock on hand by stock, and by row of demand its waiting units and those not met at once.

    What is on the road from a hub counts as the hub's.
    """

    on_hand: np.ndarray
    waiting: np.ndarray
    unmet: np.ndarray


def run(rules: Rules, row_demand: np.ndarray, raised_by: np.ndarray | None = None) -> Outcome:
    """`row_demand` is by day and row. Every stock starts full. Its levels may be `raised_by` a figure for each day."""
    days, (classes, stocks) = len(row_demand), rules.rationing_level.shape
    demand = np.zeros((days, classes, stocks))
    np.add.at(demand, (slice(None), rules.row_class, rules.row_stock), row_demand)
    row_patient, patient = row_demand * (1 - rules.lost_share), np.zeros_like(demand)
    np.add.at(patient, (slice(None), rules.row_class, rules.row_stock), row_patient)
    sites = {hub: np.flatnonzero(rules.hubs == hub) for hub in np.unique(rules.hubs[rules.hubs >= 0])}
    is_site, on_the_road, owed = rules.hubs >= 0, np.zeros(stocks), {hub: deque() for hub in sites}

    on_hand, on_order, waiting = rules.refill_level.astype(float), np.zeros(stocks), np.zeros((classes, stocks))
    due = np.zeros((days + int(rules.lead_time_days.max()) + 2, stocks))
    queues: list[deque] = [deque() for _ in rules.capacity]
    on_hand_by_day, waiting_by_day, unmet_by_day = (
        np.empty((days, stocks)),
        np.empty_like(demand),
        np.empty_like(demand),
    )
    for day in range(days):
        on_hand += due[day]
        on_order -= due[day]
        on_the_road -= due[day] * is_site
        _serve_those_waiting(rules, on_hand, waiting)
        unmet_by_day[day] = demand[day] - _serve_through_the_day(rules, on_hand, demand[day])
        waiting += unmet_by_day[day] * patient[day] / np.maximum(demand[day], 1e-300)

        position = on_hand + on_order - waiting.sum(axis=0) - (0 if raised_by is None else raised_by[day])
        unshipped = rules.refill_level - position + on_order - on_the_road  # at a site, ordered or not
        position -= np.bincount(rules.hubs[is_site], unshipped[is_site], stocks)
        ordered = _orders(rules, position, day)
        on_order += ordered
        sent = _made_tonight(rules, queues, ordered * ~is_site)
        for hub, own in sites.items():
            owed[hub].append(ordered[own])
            sent[own] = _oldest_first(owed[hub], on_hand[hub])
            on_hand[hub] -= sent[own].sum()
        due[day + 1 + rules.lead_time_days, np.arange(stocks)] += sent
        on_hand_by_day[day] = on_hand + np.bincount(rules.hubs[is_site], on_the_road[is_site], stocks)
        waiting_by_day[day] = waiting
        on_the_road += sent * is_site

    of_row = (slice(None), rules.row_class, rules.row_stock)
    row_unmet = row_demand * unmet_by_day[of_row] / np.maximum(demand[of_row], 1e-300)
    return Outcome(on_hand_by_day, _latest_orders(row_patient, patient[of_row], waiting_by_day[of_row]), row_unmet)


def _serve_those_waiting(rules: Rules, on_hand: np.ndarray, waiting: np.ndarray) -> None:
    for level, own in zip(rules.rationing_level, waiting, strict=True):
        served = np.minimum(own, np.maximum(on_hand - level, 0))
        own -= served
        on_hand -= served


def _serve_through_the_day(rules: Rules, on_hand: np.ndarray, demand: np.ndarray) -> np.ndarray:
    """All order at an even rate. As stock falls to each level, one more class is refused."""
    served, day_gone = np.empty_like(demand), np.zeros(len(on_hand))
    for k in reversed(range(len(demand))):
        rate = demand[: k + 1].sum(axis=0)
        lasts = np.minimum(1 - day_gone, np.maximum(on_hand - rules.rationing_level[k], 0) / np.maximum(rate, 1e-30))
        lasts = np.where(rate > 0, lasts, 1 - day_gone)
        on_hand -= rate * lasts
        day_gone += lasts
        served[k] = demand[k] * day_gone
    return served


def _orders(rules: Rules, position: np.ndarray, day: int) -> np.ndarray:
    """Stocks take turns to be reviewed, so that every weekday is tried. A site takes its hub's turn."""
    turn = np.where(rules.hubs < 0, np.arange(len(position)), rules.hubs)
    room = rules.refill_level - position
    in_quantities = np.floor(room / np.maximum(rules.order_quantity, 1e-30) + 1e-6) * rules.order_quantity
    is_due = ((day + turn) % rules.review_days == 0) & (position <= rules.reorder_point + 1e-6)
    return np.where(rules.order_quantity > 0, in_quantities, room) * is_due


def _made_tonight(rules: Rules, queues: list[deque], ordered: np.ndarray) -> np.ndarray:
    is_limited = np.isfinite(rules.capacity)
    made = ordered * ~is_limited[rules.line]
    for line in np.flatnonzero(is_limited):
        queues[line].append(ordered * (rules.line == line))
        made += _oldest_first(queues[line], rules.capacity[line])
    return made


def _oldest_first(queue: deque, most: float) -> np.ndarray:
    """Takes up to so much off a queue of evenings' orders. One that is met only in part is met in proportion."""
    taken = np.zeros_like(queue[0])
    while queue and queue[0].sum() <= most:
        most -= queue[0].sum()
        taken += queue.popleft()
    if queue and most > 0:
        part = queue[0] * most / queue[0].sum()
        queue[0] = queue[0] - part
        taken += part
    return taken


def _latest_orders(row_demand: np.ndarray, class_demand: np.ndarray, class_waiting: np.ndarray) -> np.ndarray:
    """Within a class the oldest order is served first, so the units that wait are the last that were ordered."""
    own, everyone = (np.cumsum(np.pad(each, ((1, 0), (0, 0))), axis=0) for each in (row_demand, class_demand))
    served = everyone[1:] - class_waiting
    return own[1:] - np.array([np.interp(*series) for series in zip(served.T, everyone.T, own.T, strict=True)]).T
