"""The back-test's fill rates by month and customer, and the targets that they miss."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import one_hot
from planner_models.pools.stocking import RowArrays
from planner_models.stock.interface import Replayed, Stocks
from planner_models.units import Floats, Quantity, Share, defined

NOTABLE_SHARE = 0.02  # of the demand; a smaller customer's fill rate is mostly luck
CLEAR_MISS = 0.005  # of a fill-rate target, or half of what it allows if that is less


@dataclass(frozen=True)
class ReplayMonth:
    """All the replayed stocks together, with their levels as they were set. A month is written as 2025-03."""

    month: str
    customer: str | None
    demand: Quantity
    fill_rate_separate: Share
    fill_rate_pooled: Share
    fill_rate_target: Share | None

    @property
    def units_short(self) -> float:
        """Of the pools' target."""
        return self.demand * ((self.fill_rate_target or 0) - self.fill_rate_pooled)

    @property
    def is_missed(self) -> bool:
        target = self.fill_rate_target or 0
        return self.fill_rate_pooled < target - min(CLEAR_MISS, (1 - target) / 2)


def replay_months(
    rows: RowArrays, apart: tuple[Stocks, Replayed], together: tuple[Stocks, Replayed], first_day: int
) -> tuple[ReplayMonth, ...]:
    """In order of month. A customer who ordered nothing in a month has no row for it."""
    (separate, replayed_apart), (pooled, replayed) = apart, together
    days = range(first_day, first_day + replayed.demand.shape[1])
    months, month = np.unique([date.fromordinal(day).isoformat()[:7] for day in days], return_inverse=True)
    customers, customer = np.unique([name or "" for name in rows.customer], return_inverse=True)

    def totals(stocks: Stocks, units: csr_array) -> Floats:
        by_customer = one_hot(customer[stocks.row], len(customers)).T @ units
        return np.asarray((by_customer @ one_hot(month, len(months))).toarray().T)

    demand, owed = (totals(pooled, replayed.demand * each) for each in (1, rows.target[pooled.row, None]))
    unmet_apart, unmet = totals(separate, replayed_apart.unmet), totals(pooled, replayed.unmet)
    return tuple(
        ReplayMonth(
            month=str(months[cell[0]]),
            customer=str(customers[cell[1]]) or None,
            demand=float(demand[cell]),
            fill_rate_separate=float(1 - unmet_apart[cell] / demand[cell]),
            fill_rate_pooled=float(1 - unmet[cell] / demand[cell]),
            fill_rate_target=defined(float(owed[cell] / demand[cell])),
        )
        for cell in zip(*np.nonzero(demand), strict=True)
    )


def added_up(rows: Sequence[ReplayMonth]) -> ReplayMonth:
    """Some rows as one. It has the first one's month, and a customer only if they all have the same."""
    demand = math.fsum(row.demand for row in rows)

    def mean(name: str) -> float:
        return math.fsum(row.demand * getattr(row, name) for row in rows) / demand

    customer = rows[0].customer if all(row.customer == rows[0].customer for row in rows) else None
    target = None if rows[0].fill_rate_target is None else mean("fill_rate_target")
    return ReplayMonth(rows[0].month, customer, demand, mean("fill_rate_separate"), mean("fill_rate_pooled"), target)


def by_month(rows: Iterable[ReplayMonth]) -> list[ReplayMonth]:
    return _grouped(rows, attrgetter("month"))


def by_customer(rows: Iterable[ReplayMonth]) -> list[ReplayMonth]:
    """The largest first."""
    return sorted(_grouped(rows, attrgetter("customer")), key=lambda row: -row.demand)


def full_months(months: Sequence[ReplayMonth]) -> list[ReplayMonth]:
    """Without a first or last one of which only a few days were replayed."""
    ends, usual = (months[0], months[-1]), np.median([row.demand for row in months])
    return [row for row in months if row not in ends or row.demand >= usual / 4]


def missed(rows: Sequence[ReplayMonth]) -> list[ReplayMonth]:
    """The months of all customers together, if they missed their target. Or else those of the worst-served one."""
    if not rows or added_up(rows).is_missed:
        return by_month(rows)
    notable = NOTABLE_SHARE * added_up(rows).demand
    short = [row for row in by_customer(rows) if row.is_missed and row.demand >= notable]
    worst = max(short, key=attrgetter("units_short"), default=None)
    return [row for row in rows if worst and row.customer == worst.customer]


def _grouped(rows: Iterable[ReplayMonth], key: Callable[[ReplayMonth], object]) -> list[ReplayMonth]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return list(map(added_up, groups.values()))
