"""Many stocks run one day at a time, for what has no closed replay: customers who leave, and hubs that refill sites.

An *outlet* is a stock that customers draw on. A *source* is one that orders from a supplier: a hub, or else the outlet
itself. A *slot* is some of an outlet's demand that is alike in every way, and the most urgent comes first. Time is
along the first axis. Running totals start at 0, and so have one entry more than there are days.
"""

from dataclasses import dataclass

import numpy as np

from planner_models.arrays import ratio
from planner_models.stock.lead_time.replay import DRIFT
from planner_models.units import Flags, Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Every source is a hub if there are hub levels. A hub's outlets are next to each other."""

    # By source.
    review: Ints
    quantity: Floats
    hub_level: Floats | None
    # By outlet.
    source: Ints
    base_stock: Floats
    is_rationed: Flags
    transfer_days: Floats
    transfer_review: Ints
    # By slot and outlet.
    level: Floats
    lost_share: Floats


@dataclass(frozen=True, kw_only=True)
class Days:
    """`reach` is, for each morning and source, the day up to which its orders have been delivered.

    A shift is how far a refill level stands above its usual one, on each morning and the one after the last.
    """

    demand: Floats  # by day, slot and outlet
    reach: Floats
    outlet_shift: Floats
    hub_shift: Floats


@dataclass(frozen=True, kw_only=True)
class Run:
    """Each evening's figures. `upstream` is a hub's stock, with what is on the road from it."""

    on_hand: Floats
    upstream: Floats
    waiting: Floats
    unmet: Floats


def run(rules: Rules, days: Days) -> Run:
    """Every stock starts full."""
    count, outlets = len(days.demand), len(rules.source)
    found = Run(
        on_hand=np.empty((count, outlets)),
        upstream=np.zeros(days.reach.shape),
        waiting=np.empty_like(days.demand),
        unmet=np.empty_like(days.demand),
    )
    supplier = _Supplier(rules, days.reach)
    hubs = None if rules.hub_level is None else _Hubs(rules, rules.hub_level + days.hub_shift[0], count)
    on_hand, waiting = rules.base_stock + days.outlet_shift[0], np.zeros_like(rules.level)
    sold, received = np.zeros(outlets), np.zeros(outlets)
    for day, demand in enumerate(days.demand):
        delivered = supplier.delivered_by(day)
        arrived = delivered if hubs is None else hubs.arrived_by(day)
        on_hand += arrived - received
        received = arrived
        if waiting.any():
            _serve_those_waiting(rules, on_hand, waiting)
        unmet = _serve_through_the_day(rules, on_hand, demand)
        lost = unmet * rules.lost_share
        waiting += unmet - lost
        sold += (demand - lost).sum(axis=0)

        wanted = sold + days.outlet_shift[day + 1] - days.outlet_shift[0]
        if hubs is not None:
            found.upstream[day] = hubs.ship(day, wanted, delivered, received)
            wanted = hubs.total(wanted) + days.hub_shift[day + 1] - days.hub_shift[0]
        supplier.order(day, wanted)
        found.on_hand[day], found.waiting[day], found.unmet[day] = on_hand, waiting, unmet
    return found


def _serve_those_waiting(rules: Rules, on_hand: Floats, waiting: Floats) -> None:
    """With reserves the most urgent come first. Without, all get the same share."""
    all_waiting = waiting.sum(axis=0)
    share = np.clip(on_hand, 0, all_waiting) / (all_waiting + 1e-300)
    for level, own in zip(rules.level, waiting, strict=True):
        served = np.where(rules.is_rationed, np.minimum(own, np.maximum(on_hand - level, 0)), share * own)
        own -= served
        on_hand -= served


def _serve_through_the_day(rules: Rules, on_hand: Floats, demand: Floats) -> Floats:
    """All order at an even rate, and one more slot is refused at each level. Gives what was not met."""
    unmet, day_left, rates = np.empty_like(demand), np.ones(len(on_hand)), np.cumsum(demand, axis=0)
    for k in reversed(range(len(demand))):
        taken = np.minimum(rates[k] * day_left, np.maximum(on_hand - rules.level[k], 0))
        on_hand -= taken
        day_left -= taken / (rates[k] + 1e-300)
        unmet[k] = demand[k] * day_left
    return np.maximum(unmet, 0)


def _between(totals: Floats, day: Floats, columns: Ints) -> Floats:
    """Running totals at a fraction of a day."""
    whole = (day + 1e-9).astype(np.int64)
    low = totals[whole, columns]
    return np.asarray(low + np.maximum(day - whole, 0) * (totals[whole + (day > whole + 1e-9), columns] - low))


class _Supplier:
    def __init__(self, rules: Rules, reach: Floats) -> None:
        self.rules, self.reach, self.sources = rules, reach, np.arange(len(rules.review))
        self.placed = np.zeros((len(reach) + 1, len(self.sources)))
        self.step = np.where(rules.quantity > 0, rules.quantity, 1)

    def delivered_by(self, morning: int) -> Floats:
        return _between(self.placed, self.reach[morning], self.sources)

    def order(self, day: int, wanted: Floats) -> None:
        """Stock is never sent back."""
        wanted = np.where(self.rules.quantity > 0, np.floor(wanted / self.step * (1 + DRIFT)) * self.step, wanted)
        is_due = (day + 1) % self.rules.review == 0
        self.placed[day + 1] = np.maximum(self.placed[day], wanted * is_due)


class _Hubs:
    """Each ships the oldest evening's orders first, and those in proportion."""

    def __init__(self, rules: Rules, first_stock: Floats, days: int) -> None:
        self.rules, self.first_stock, self.sites = rules, first_stock, np.arange(len(rules.source))
        self.first_site = np.flatnonzero(np.diff(rules.source, prepend=-1))
        self.ordered, self.shipped = np.zeros((2, days + 1, len(self.sites)))
        self.all_ordered = np.zeros((days + 1, len(first_stock)))
        self.shipped_in_full = np.zeros(len(first_stock), np.int64)  # the last running total that has been

    def total(self, per_site: Floats) -> Floats:
        return np.add.reduceat(per_site, self.first_site)

    def arrived_by(self, morning: int) -> Floats:
        return _between(self.shipped, np.maximum(morning - self.rules.transfer_days, 0), self.sites)

    def ship(self, day: int, wanted: Floats, delivered: Floats, received: Floats) -> Floats:
        """Gives what is left at each hub, plus what it shipped on earlier evenings that has not yet arrived."""
        is_due = (day + 1) % self.rules.transfer_review == 0
        self.ordered[day + 1] = np.maximum(self.ordered[day], wanted * is_due)
        all_ordered = self.all_ordered[day + 1] = self.total(self.ordered[day + 1])
        available, done = self.first_stock + delivered, self.shipped_in_full
        done[all_ordered <= available] = day + 1
        short = behind = np.flatnonzero(all_ordered > available)
        while len(behind := behind[self.all_ordered[done[behind] + 1, behind] <= available[behind]]):
            done[behind] += 1
        reached, before = done.astype(float), self.all_ordered[done[short], short]
        reached[short] += ratio(available[short] - before, self.all_ordered[done[short] + 1, short] - before).clip(0, 1)
        self.shipped[day + 1] = _between(self.ordered, reached[self.rules.source], self.sites)
        return np.asarray(np.maximum(available - all_ordered, 0) + self.total(self.shipped[day] - received))
