"""The lead-time model's own check: a replay of seeded days. It shares no formula with the model's costs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner_models.arrays import before_each_day, ratio
from planner_models.stock.batch_means import BATCHES, misses, ratio_estimate
from planner_models.stock.interface import Simulated
from planner_models.stock.lead_time.replay import (
    DailyPath,
    arrivals,
    days_made,
    made_by_line,
    replay_fcfs,
    replay_ml,
)
from planner_models.units import Floats, Ints

CYCLES_A_BATCH = 5  # with fewer the batches depend on each other, and the interval is too narrow
MOST_LOTS = 1e9  # a day; more are not counted
TOP_UP_ROUNDS = 5  # of bisection


@dataclass(frozen=True, kw_only=True)
class Source:
    """A line that makes some of a stock's rows. Rates are per day, and an unlimited capacity is NaN."""

    rows: Ints
    capacity: float
    other_mean: float
    other_variance: float
    run_variance: float
    lead_time_sd: float


@dataclass(frozen=True)
class SimulatedStock:
    """Arrays have an entry per row of demand, most urgent first. Rates are per day, and costs per period.

    `common_sd` is the part of a row's standard deviation that moves with every other row's. A row with a `lot` is
    counted in whole lots, and a level in whole `unit`s.
    `target` is 0 where there is none. `memory` is the days that a shortage may last.
    `covariance` is each row's with the total. It is needed only if correlated rows come from one of today's stocks.
    """

    mean: Floats
    variance: Floats
    common_sd: Floats
    lot: Floats
    unit: float
    sources: tuple[Source, ...]
    lead_time: float
    review: int
    quantity: float
    memory: float
    row_class: Ints
    target: Floats
    waiting_cost: Floats
    holding_cost: float
    covariance: Floats | None = None


def simulate(stock: SimulatedStock, gaps: Floats, days: int, seed: int) -> Simulated:
    """Run about `days` days, after one more batch as warm-up. With a single gap, the stock is run FCFS."""
    batch_days = max(days // BATCHES // stock.review, 1) * stock.review
    random = np.random.default_rng(seed)
    by_row = draw_demand(stock, batch_days * (BATCHES + 1), random)
    arrived = draw_arrivals(stock, by_row, random)
    class_starts = np.flatnonzero(np.diff(stock.row_class, prepend=-1))
    demand = np.add.reduceat(by_row, class_starts)

    def by_batch(daily: Floats) -> Floats:
        return np.asarray(daily.reshape(len(daily), BATCHES + 1, batch_days).sum(axis=2).T[1:])

    def run(top_up: float) -> DailyPath:
        if len(gaps) == 1:
            return replay_fcfs(demand, arrived, float(gaps[0]) + top_up)
        return replay_ml(demand, arrived, np.append(gaps[:-1], gaps[-1] + top_up))

    path, ordered = run(0), by_batch(demand)
    waiting_cost = ratio(
        np.add.reduceat(stock.mean * stock.waiting_cost, class_starts), np.add.reduceat(stock.mean, class_starts)
    )
    daily_cost = stock.holding_cost * path.on_hand + waiting_cost @ path.backorders
    cost, half_width = ratio_estimate(by_batch(daily_cost[None]), np.full((BATCHES, 1), float(batch_days)))
    unmet, unmet_half_width = ratio_estimate(by_batch(path.unmet), ordered)
    long_enough = batch_days >= CYCLES_A_BATCH * stock.memory

    target = np.maximum.reduceat(stock.target * (stock.mean > 0), class_starts)
    missed = misses(1 - unmet, unmet_half_width, target) & long_enough

    def is_met(top_up: float) -> bool:
        fill_rate = 1 - ratio_estimate(by_batch(run(top_up).unmet), ordered)[0]
        return bool((fill_rate >= target)[missed].all())

    first_try = 0.1 * max(float(path.on_hand.mean()), float(stock.mean.sum()))
    top_up = _least(is_met, first_try, stock.unit) if missed.any() else 0.0
    extra_on_hand = (run(top_up).on_hand - path.on_hand).mean() if top_up else 0.0
    return Simulated(
        cost=float(cost[0]),
        half_width=float(half_width[0]),
        fill_rate=1 - unmet[stock.row_class],
        missed=missed[stock.row_class],
        top_up=top_up,
        top_up_cost=stock.holding_cost * float(extra_on_hand),
        orders=int(np.count_nonzero(by_row[:, batch_days:])),
        long_enough=long_enough,
    )


def _least(is_enough: Callable[[float], bool], first_try: float, unit: float) -> float:
    """Double until it is enough, then bisect, in whole units."""

    def whole(amount: float) -> float:
        return math.ceil(amount / unit) * unit if unit else amount

    too_little, enough = 0.0, whole(first_try)
    while not is_enough(enough):
        too_little, enough = enough, 2 * enough
    for _ in range(TOP_UP_ROUNDS):
        middle = whole((too_little + enough) / 2)
        if middle >= enough:
            break
        if is_enough(middle):
            enough = middle
        else:
            too_little = middle
    return enough


def draw_demand(stock: SimulatedStock, days: int, random: np.random.Generator) -> Floats:
    """Gamma days, or counted ones, for each row. Correlated rows share a gamma, as skewed as the lumpiest needs."""
    own_mean, own_variance, common = stock.mean, stock.variance, np.zeros((len(stock.mean), 1))
    moving = stock.common_sd > 0
    if moving.any():
        common_share = (stock.common_sd**2).sum() / stock.variance.sum()
        factor_mean = min(common_share, 1) * (stock.mean[moving] / stock.common_sd[moving]).min()
        factor_lot = float((stock.lot[moving] / stock.common_sd[moving]).min())
        common = stock.common_sd[:, None] * _days(factor_mean, 1, factor_lot, days, random)
        own_mean = np.maximum(stock.mean - factor_mean * stock.common_sd, 0)
        if stock.covariance is None:
            own_variance = stock.variance - stock.common_sd**2
        else:
            own_variance = stock.covariance - stock.common_sd * stock.common_sd.sum()
    rows = zip(own_mean, own_variance, stock.lot, common, strict=True)
    return np.array([_in_lots(_days(mean, var, lot, days, random) + shared, lot) for mean, var, lot, shared in rows])


def _days(mean: float, variance: float, lot: float, days: int, random: np.random.Generator) -> Floats:
    """Poisson lots: at a gamma rate if they vary more than a Poisson does, or beside a constant if less."""
    if not lot or mean > MOST_LOTS * lot:
        return _gamma_days(mean, variance, days, random)
    random_mean = min(mean, max(variance, 0) / lot)
    excess = variance - lot * random_mean
    if random_mean < lot:
        counts = _rare_counts(random_mean / lot, excess / lot**2, days, random)
    else:
        counts = random.poisson(_gamma_days(random_mean, excess, days, random) / lot, days).astype(float)
    return np.asarray(lot * counts + (mean - random_mean))


def _rare_counts(mean: float, excess_variance: float, days: int, random: np.random.Generator) -> Floats:
    """The same law, order by order, which is quicker with few: a Poisson number of logarithmic sizes."""
    excess = excess_variance / mean if mean else 0.0
    if excess < 1e-9:
        return np.bincount(random.integers(days, size=random.poisson(mean * days)), minlength=days).astype(float)
    orders = random.poisson(days * mean * math.log1p(excess) / excess)
    sizes = random.logseries(min(excess / (1 + excess), 1 - 1e-15), orders)
    return np.bincount(random.integers(days, size=orders), sizes, days).astype(float)


def _in_lots(daily: Floats, lot: float) -> Floats:
    """Each fraction of a lot is carried over until it is whole."""
    if not lot:
        return daily
    return np.asarray(lot * np.diff(np.floor(np.cumsum(daily / lot) + 0.5), prepend=0))


def draw_arrivals(stock: SimulatedStock, demand: Floats, random: np.random.Generator) -> Floats:
    """Each line makes its own rows' demand among its other work, and has its own delays."""
    made = []
    for source in stock.sources:
        own = before_each_day(demand[source.rows].sum(axis=0))
        made.append(own if np.isnan(source.capacity) else made_by_line(own, *_draw_line(source, own, random)))
    return deliveries(stock, made, random)


def draw_reach(stock: SimulatedStock, demand: Floats, random: np.random.Generator) -> Floats:
    """For each morning, the day up to which orders have been delivered. Lines are as busy as if no sale were lost."""
    reached = []
    for source in stock.sources:
        own = before_each_day(demand[source.rows].sum(axis=0))
        day = np.arange(float(len(own)))
        reached.append(day if np.isnan(source.capacity) else days_made(*_draw_line(source, own, random)))
    return reach(stock, reached, random)


def _draw_line(source: Source, own: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Running totals of all its orders, and of its capacity."""
    others = before_each_day(_gamma_days(source.other_mean, source.other_variance, len(own) - 1, random))
    return own + others, before_each_day(_gamma_days(source.capacity, source.run_variance, len(own) - 1, random))


def reach(stock: SimulatedStock, days_reached: Sequence[Floats], random: np.random.Generator) -> Floats:
    """From the day up to which each source has made its orders. The sources count as they share the demand."""
    shares = [stock.mean[source.rows].sum() / stock.mean.sum() for source in stock.sources]
    made = [share * day for share, day in zip(shares, days_reached, strict=True)]
    return deliveries(replace(stock, review=1, quantity=0), made, random)


def deliveries(stock: SimulatedStock, made: Sequence[Floats], random: np.random.Generator) -> Floats:
    """What has arrived by each morning, from the running total of what each source has made."""
    days = len(made[0]) - 1
    if not any(source.lead_time_sd for source in stock.sources):
        return arrivals(np.sum(made, axis=0), stock.lead_time, stock.review, stock.quantity)
    arrived = np.zeros(days)
    for source, own in zip(stock.sources, made, strict=True):
        share = stock.mean[source.rows].sum() / stock.mean.sum()
        lead_time = _lead_times(stock.lead_time, source.lead_time_sd, days, random)
        arrived += arrivals(own, lead_time, stock.review, share * stock.quantity)
    return arrived


def lead_time_spell(sd: float) -> int:
    """Days for which a drawn lead time holds. Orders never overtake, so a change must be slow to keep its variance."""
    return int(np.ceil(20 * sd))


def _lead_times(mean: float, sd: float, days: int, random: np.random.Generator) -> Floats:
    spell = max(lead_time_spell(sd), 1)
    return np.repeat(_gamma_days(mean, sd**2, -(-days // spell), random), spell)[:days]


def _gamma_days(mean: float, variance: float, days: int, random: np.random.Generator) -> Floats:
    if mean <= 0 or variance <= (1e-9 * mean) ** 2:
        return np.full(days, max(mean, 0.0))
    return random.gamma(mean**2 / variance, variance / mean, days)
