"""Demand and lot sizes from an order history, and the ways in which it departs from the model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from planner_models.units import Flags, Floats, Ints

FEW_ORDERS = 30
SHORT_DAYS = 90
MOST_TESTED = 2000  # the products with most orders
UNLIKE_LOTS = 4.0  # the ratio of the largest lot size to the smallest
LONG_SILENCE_DAYS = 60  # or a quarter of the history, if that is longer
# A pattern must be large enough to matter,
TREND = 0.3  # the change over the history, as a share of mean demand
SEASON = 0.25  # a month's departure from the trend, as a share of mean demand
BURST = 2.0  # the variance of a week's demand, as a multiple of the model's
# and too large for chance, which passes each of these once in 10,000.
NORMAL_LIMIT = 3.9
CHI_SQUARE_LIMIT = 37.4  # with 11 degrees of freedom


@dataclass(frozen=True)
class Orders:
    """Arrays have an entry per order line. Days are ordinals; products, customers and locations number their names."""

    day: Ints
    product: Ints
    customer: Ints
    quantity: Floats
    product_names: Sequence[str]
    customer_names: Sequence[str]
    first_day: int
    last_day: int
    location: Ints
    location_names: Sequence[str]

    @property
    def days(self) -> int:
        return self.last_day - self.first_day + 1

    @property
    def lot_size(self) -> float:
        """Σq²/Σq: orders that all had this size would give demand the same variance."""
        return float(self.quantity @ self.quantity / self.quantity.sum())

    def taken(self, lines: Ints | Flags) -> "Orders":
        """Some of the order lines, over the same span of days."""
        return replace(
            self,
            day=self.day[lines],
            product=self.product[lines],
            customer=self.customer[lines],
            quantity=self.quantity[lines],
            location=self.location[lines],
        )


@dataclass(frozen=True)
class FittedDemand:
    product: str
    customer: str | None
    quantity: float
    demand: float
    lot_size: float
    orders: int
    location: str | None = None


@dataclass(frozen=True)
class FewOrders:
    """These products have fewer than `FEW_ORDERS` orders each."""

    products: tuple[str, ...]


@dataclass(frozen=True)
class UnlikeLots:
    """The products with the smallest and the largest lot size, which are too far apart to share one."""

    smallest_product: str
    smallest_lot: float
    largest_product: str
    largest_lot: float


@dataclass(frozen=True)
class LongSilence:
    """The longest stretch without an order."""

    days: int


@dataclass(frozen=True)
class ShortHistory:
    """The history is too short to be tested for patterns."""

    days: int


@dataclass(frozen=True)
class Affected:
    """Where a pattern shows: in total demand, in single products, or in both."""

    total: bool
    products: tuple[str, ...]


@dataclass(frozen=True)
class Trend:
    affected: Affected


@dataclass(frozen=True)
class Seasonality:
    affected: Affected


@dataclass(frozen=True)
class Bursts:
    """`dispersion` is the greatest ratio of a week's variance to what the model assumes."""

    affected: Affected
    dispersion: float


Misfit = FewOrders | UnlikeLots | LongSilence | ShortHistory | Trend | Seasonality | Bursts


def fit_demand(orders: Orders, days_a_period: float) -> list[FittedDemand]:
    """One row for each product, location and customer, in order of name."""
    names, row_of_line = study_rows(orders)
    counts = np.bincount(row_of_line).tolist()
    totals = np.bincount(row_of_line, orders.quantity).tolist()
    squares = np.bincount(row_of_line, orders.quantity**2).tolist()
    rows = [
        FittedDemand(
            product=product,
            customer=customer or None,
            quantity=total,
            demand=total / orders.days * days_a_period,
            lot_size=square / total,
            orders=count,
            location=location or None,
        )
        for (product, location, customer), count, total, square in zip(names, counts, totals, squares, strict=True)
    ]
    return sorted(rows, key=lambda row: [(name or "").casefold() for name in (row.product, row.location, row.customer)])


def study_rows(orders: Orders) -> tuple[list[tuple[str, str, str]], Ints]:
    """Each product, location and customer that has orders, and for each order line its number among them."""
    shape = len(orders.product_names), len(orders.location_names), len(orders.customer_names)
    codes = np.ravel_multi_index((orders.product, orders.location, orders.customer), shape)
    distinct, row_of_line = np.unique(codes, return_inverse=True)
    names = [
        (orders.product_names[product], orders.location_names[location], orders.customer_names[customer])
        for product, location, customer in np.transpose(np.unravel_index(distinct, shape)).tolist()
    ]
    return names, row_of_line


def spread(totals: Orders, days: Ints) -> Orders:
    """Share each total evenly among its number of `days`, starting on its own."""
    total = np.repeat(np.arange(len(days)), days)
    days_in = np.arange(len(total)) - (np.cumsum(days) - days)[total]
    repeated = totals.taken(total)
    return replace(repeated, day=repeated.day + days_in, quantity=repeated.quantity / days[total])


def misfits(orders: Orders) -> Iterator[Misfit]:
    """The ways in which the history departs from steady, random demand in lots of one size."""
    names = orders.product_names
    counts = np.bincount(orders.product)
    busiest_first = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    has_enough = counts[busiest_first] >= FEW_ORDERS
    if not has_enough.all():
        yield FewOrders(tuple(names[n] for n in busiest_first[~has_enough]))

    totals = np.bincount(orders.product, orders.quantity)
    squares = np.bincount(orders.product, orders.quantity**2)
    lots = squares[busiest_first] / totals[busiest_first]
    if lots.max() >= UNLIKE_LOTS * lots.min():
        yield UnlikeLots(
            smallest_product=names[busiest_first[lots.argmin()]],
            smallest_lot=float(lots.min()),
            largest_product=names[busiest_first[lots.argmax()]],
            largest_lot=float(lots.max()),
        )

    busy_days = np.unique(np.concatenate([orders.day, [orders.first_day, orders.last_day]]))
    longest_silence = int(np.diff(busy_days).max(initial=0))
    if longest_silence > max(LONG_SILENCE_DAYS, orders.days / 4):
        yield LongSilence(longest_silence)

    if orders.days < SHORT_DAYS:
        yield ShortHistory(orders.days)
    else:
        yield from _patterns(orders, tested=busiest_first[has_enough][:MOST_TESTED])


def _patterns(orders: Orders, tested: Ints) -> Iterator[Misfit]:
    """Tests on whole weeks. Arrays have a row for total demand, then one for each of the `tested` products."""

    def affected(flags: Flags) -> Affected:
        return Affected(total=bool(flags[0]), products=tuple(orders.product_names[n] for n in tested[flags[1:]]))

    demand = _weekly_sums(orders, tested, orders.quantity)
    weeks = demand.shape[1]
    mean = demand.mean(axis=1) + 1e-30
    # If orders arrive at random, the variance of a week's demand is the mean of its sum of squared quantities.
    model_variance = _weekly_sums(orders, tested, orders.quantity**2).mean(axis=1) + 1e-30
    # Differences between neighbouring weeks are blind to trends and seasons.
    seen_variance = (np.diff(demand, axis=1) ** 2).mean(axis=1) / 2
    dispersion = seen_variance / model_variance
    variance = np.maximum(seen_variance, model_variance)

    # A least-squares line. Time spans one unit, so its slope is the change over the whole history.
    time = np.linspace(-0.5, 0.5, weeks)
    slope = demand @ time / (time @ time)
    slope_error = np.sqrt(variance / (time @ time))
    has_trend = (np.abs(slope) > TREND * mean) & (np.abs(slope) > NORMAL_LIMIT * slope_error)
    if has_trend.any():
        yield Trend(affected(has_trend))

    if weeks >= 52:
        residuals = demand - mean[:, None] - slope[:, None] * time
        is_seasonal = _is_seasonal(residuals, mean, variance, orders.first_day)
        if is_seasonal.any():
            yield Seasonality(affected(is_seasonal))

    dispersion_error = np.sqrt(3 / weeks)
    chance_limit = 1 + 1.5 * NORMAL_LIMIT * dispersion_error  # half as wide again, since a variance is skewed
    has_bursts = dispersion > max(BURST, chance_limit)
    if has_bursts.any():
        yield Bursts(affected(has_bursts), float(dispersion.max()))


def _weekly_sums(orders: Orders, tested: Ints, per_order: Floats) -> Floats:
    """A figure summed over each whole week: a row for all products together, then one for each that is tested."""
    whole_weeks = orders.days // 7
    week = (orders.day - orders.first_day) // 7
    row_of_product = np.zeros(len(orders.product_names), np.int64)  # untested products count only in the first row
    row_of_product[tested] = 1 + np.arange(len(tested))
    rows = 1 + len(tested)
    columns = whole_weeks + 1  # the last is for the days left over
    cell = row_of_product[orders.product] * columns + week
    sums = np.bincount(cell, per_order, rows * columns).reshape(rows, columns).astype(float)
    sums[0] = sums.sum(axis=0)
    return sums[:, :whole_weeks]


def _is_seasonal(residuals: Floats, mean: Floats, variance: Floats, first_day: int) -> Flags:
    """A chi-square test on each calendar month's mean departure from the trend."""
    midweeks = [date.fromordinal(first_day + 7 * week + 3) for week in range(residuals.shape[1])]
    in_month = np.eye(12)[[day.month - 1 for day in midweeks]]
    weeks_in_month = in_month.sum(axis=0)
    departure = residuals @ in_month / weeks_in_month
    chi_square = departure**2 @ weeks_in_month / variance
    matters = np.abs(departure).max(axis=1) > SEASON * mean
    return np.asarray(matters & (chi_square > CHI_SQUARE_LIMIT))
