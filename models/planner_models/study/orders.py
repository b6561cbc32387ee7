"""Demand and lot sizes from an order history, and the ways in which it departs from the model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from planner_models.units import Flags, Floats, Ints
from planner_models.wording import counted, listed, rounded

FEW_ORDERS = 30
SHORT_DAYS = 90
MOST_TESTED = 2000  # the products with most orders
UNLIKE_LOTS = 4.0  # the ratio of the largest lot size to the smallest
# A pattern must be both large enough to matter and too large for chance.
TREND, SEASON, BURST = 0.3, 0.25, 2.0
NORMAL_LIMIT, CHI_SQUARE_LIMIT = 3.9, 37.4  # each is passed by chance once in 10,000; the second has 11 degrees


@dataclass(frozen=True)
class Orders:
    """Arrays have an entry per order line. Days are ordinals; products and customers number their names."""

    day: Ints
    product: Ints
    customer: Ints
    quantity: Floats
    product_names: Sequence[str]
    customer_names: Sequence[str]
    first_day: int
    last_day: int

    @property
    def days(self) -> int:
        return self.last_day - self.first_day + 1

    @property
    def lot_size(self) -> float:
        """Σq²/Σq: orders that all had this size would give demand the same variance."""
        return float(self.quantity @ self.quantity / self.quantity.sum())


@dataclass(frozen=True)
class FittedDemand:
    product: str
    customer: str | None
    quantity: float
    demand: float
    lot_size: float
    orders: int


def fit_demand(orders: Orders, days_a_period: float) -> list[FittedDemand]:
    """One row for each product and customer, in order of name."""
    pairs, pair = np.unique(orders.product * len(orders.customer_names) + orders.customer, return_inverse=True)
    counts, totals, squares = (np.bincount(pair, orders.quantity**power).tolist() for power in range(3))
    rows = [
        FittedDemand(
            product=orders.product_names[number // len(orders.customer_names)],
            customer=orders.customer_names[number % len(orders.customer_names)] or None,
            quantity=total,
            demand=total / orders.days * days_a_period,
            lot_size=square / total,
            orders=int(count),
        )
        for number, count, total, square in zip(pairs.tolist(), counts, totals, squares, strict=True)
    ]
    return sorted(rows, key=lambda row: (row.product.casefold(), (row.customer or "").casefold()))


def misfits(orders: Orders) -> Iterator[str]:
    """Warnings, each with what to do about it."""
    counts, totals, squares = (np.bincount(orders.product, orders.quantity**power) for power in range(3))
    by_size = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    if few := [orders.product_names[n] for n in by_size if counts[n] < FEW_ORDERS]:
        yield (
            f"Too few orders: under {FEW_ORDERS} for {listed(few)}. Demand from so few may be off by a third or "
            "more, so use a longer history or a forecast."
        )
    lots = squares[by_size] / totals[by_size]
    if lots.max() >= UNLIKE_LOTS * lots.min():
        small, large = (orders.product_names[by_size[n]] for n in (lots.argmin(), lots.argmax()))
        yield (
            f"Lot sizes differ widely, from {rounded(lots.min())} for {small} to {rounded(lots.max())} for {large}."
            " Costs scale with the line's one lot size, so the costs of such products will be off. StudyData unlike"
            " products apart."
        )
    busy_days = np.unique(np.concatenate([orders.day, [orders.first_day, orders.last_day]]))
    if (gap := int(np.diff(busy_days).max(initial=0))) > max(60, orders.days / 4):
        yield (
            f"There is no order for {counted(gap, 'day')} on end. If a stray date is the cause, demand is understated:"
            " mend it."
        )
    if orders.days < SHORT_DAYS:
        yield (
            f"The history covers only {counted(orders.days, 'day')}, too few to show a trend or seasons. Use a year or"
            " more."
        )
    else:
        yield from _patterns(orders, by_size[counts[by_size] >= FEW_ORDERS][:MOST_TESTED])


def _patterns(orders: Orders, tested: Ints) -> Iterator[str]:
    """Tests on whole weeks, for demand in total and for each product that has enough orders."""
    weeks, week = orders.days // 7, (orders.day - orders.first_day) // 7
    row = np.zeros(len(orders.product_names), np.int64)
    row[tested] = 1 + np.arange(len(tested))
    cell, shape = row[orders.product] * (weeks + 1) + week, (1 + len(tested), weeks + 1)
    weekly, squares = (
        np.bincount(cell, orders.quantity**power, shape[0] * shape[1]).reshape(shape)[:, :weeks].astype(float)
        for power in (1, 2)
    )
    weekly[0], squares[0] = weekly.sum(axis=0), squares.sum(axis=0)
    mean, variance = weekly.mean(axis=1) + 1e-30, squares.mean(axis=1) + 1e-30
    names = ["total demand", *(orders.product_names[n] for n in tested)]

    def named(flags: Flags) -> str:
        return listed([name for name, flag in zip(names, flags, strict=True) if flag])

    # Differences between neighbouring weeks are blind to trends and seasons.
    dispersion = (np.diff(weekly, axis=1) ** 2).mean(axis=1) / 2 / variance
    noise = variance * np.maximum(dispersion, 1)
    time = np.linspace(-0.5, 0.5, weeks)
    change = weekly @ time / (time @ time)
    if (
        trend := (np.abs(change) > TREND * mean) & (np.abs(change) > NORMAL_LIMIT * np.sqrt(noise / (time @ time)))
    ).any():
        yield (
            f"There is a trend in {named(trend)}. The mean of the history is then not today's demand, so enter a"
            " forecast."
        )
    if weeks >= 52:
        month = np.eye(12)[[date.fromordinal(orders.first_day + 7 * n + 3).month - 1 for n in range(weeks)]]
        excess = (weekly - mean[:, None] - change[:, None] * time) @ month / month.sum(axis=0)
        chance = excess**2 @ month.sum(axis=0) / noise
        if (seasonal := (np.abs(excess).max(axis=1) > SEASON * mean) & (chance > CHI_SQUARE_LIMIT)).any():
            yield f"There is seasonality in {named(seasonal)}. Test the plan in the peak season, with a scenario."
    if (bursts := dispersion > max(BURST, 1 + 1.5 * NORMAL_LIMIT * np.sqrt(3 / weeks))).any():
        yield (
            f"Orders come in bursts for {named(bursts)}: weeks vary up to {rounded(dispersion.max(), 2)} times as much"
            " as the model assumes. It will understate the stock needed, unless you raise the lot size by about that"
            " factor."
        )
