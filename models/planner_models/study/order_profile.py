"""What an order history looks like at a glance: its outsize orders, and how its demand comes."""

from dataclasses import dataclass

import numpy as np

from planner_models.arrays import ratio
from planner_models.study.orders import Orders
from planner_models.units import Floats, Ints

FAR_BEYOND = 10  # times the size that nine in ten of a product's other orders stay within
FEWEST_ORDERS = 5
# The usual limits of Syntetos, Boylan and Croston (2005): periods between demands, and the squared cv of their sizes.
OFTEN, EVEN = 1.32, 0.49
PATTERNS = ("steady", "erratic", "intermittent", "lumpy")


@dataclass(frozen=True)
class PatternShare:
    pattern: str
    stocks: int
    share: float  # of the units


def outsize_orders(orders: Orders) -> tuple[Ints, Floats]:
    """The order lines that are far beyond their product's, the furthest first, and its median order for each."""
    by_size = np.lexsort((orders.quantity, orders.product))
    count = np.bincount(orders.product)
    first, sizes = np.cumsum(count) - count, np.append(orders.quantity[by_size], 0)
    median, large = (
        sizes[first + (share * (count - 2).clip(0)).astype(np.int64)][orders.product] for share in (0.5, 0.9)
    )
    lines = np.flatnonzero((orders.quantity >= FAR_BEYOND * large) & (count[orders.product] >= FEWEST_ORDERS))
    lines = lines[np.argsort(-(orders.quantity / median)[lines], kind="stable")]
    return lines, median[lines]


def demand_patterns(orders: Orders, period_days: int) -> list[PatternShare]:
    """Each stock is judged by its totals over such periods, from its first order to its last."""
    periods = orders.days // period_days + 1
    stock = orders.product * len(orders.location_names) + orders.location
    cells, cell = np.unique(stock * periods + (orders.day - orders.first_day) // period_days, return_inverse=True)
    sizes = np.bincount(cell, orders.quantity)
    starts = np.flatnonzero(np.diff(cells // periods, prepend=-1))
    count, total = np.diff(starts, append=len(cells)), np.add.reduceat(sizes, starts)
    span = cells[starts + count - 1] - cells[starts] + 1
    is_rare = np.where(count < FEWEST_ORDERS, periods - 1, span) / count > OFTEN
    is_uneven = ratio(np.add.reduceat(sizes**2, starts) * count, total**2) - 1 > EVEN
    pattern = 2 * is_rare + is_uneven
    stocks, units = (np.bincount(pattern, weights, len(PATTERNS)) for weights in (None, total))
    return [PatternShare(name, int(stocks[n]), float(units[n] / total.sum())) for n, name in enumerate(PATTERNS)]
