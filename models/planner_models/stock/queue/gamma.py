"""The stages of a stock whose run times are gamma distributed, or constant.

PowerSeries are in z, with a row per stock. The stock's outstanding orders have the generating function

    P = (1 − ρ) a / (1 − (Λ/λ) t)

where a_j is the chance that j of its orders arrive in one run, and t_j the chance of more. P has a long tail on a
busy line, but it can be written U / (1 − T), with T = (P − p_0) / (P − p_0 (1 − z)), and U and T are short at any
load. Taking a gap off such a queue changes only U. Handing it on to the more urgent classes, whose share of the
orders is q, gives with y = 1 − q + q z

    U ← U(y) + (1 − q) w T(y)        T ← q T(y)

where w = U(1) / (1 − T(1)) is the chance of waiting. So the state is U, and the tail is never cut off.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from planner_models.stock.queue.stages import Chain, Stage
from planner_models.units import Floats, Ints

LENGTHS = (12, 18, 26, 36, 50, 70, 100, 140, 200, 280, 400, 560)
NEGLIGIBLE = 1e-13


@dataclass(frozen=True)
class PowerSeries:
    """T for some of the stocks, by their numbers, and p_0: the chance that none of a stock's orders is open."""

    stocks: Ints
    terms: Floats
    idle: Floats

    def take(self, rows: Ints) -> "PowerSeries":
        return PowerSeries(self.stocks[rows], self.terms[rows], self.idle[rows])


def mean_outstanding(own_load: Floats, spare: Floats, cv: Floats) -> Floats:
    """The Pollaczek–Khinchine mean. `spare` is the share of the line's capacity that is unused."""
    return own_load * (1 + (1 - spare) * (1 + cv**2) / (2 * spare))


def series_by_length(own_load: Floats, spare: Floats, cv: Floats) -> Iterator[PowerSeries]:
    """Each stock's T, lengthened until its last terms are negligible."""
    stocks = np.arange(len(cv))
    for length in LENGTHS:
        series = _series(stocks, own_load[stocks], spare[stocks], cv[stocks], length)
        last_terms = np.abs(series.terms[:, -2:]).max(axis=1)
        done = last_terms <= NEGLIGIBLE * series.terms[:, 0]
        if done.any():
            yield series.take(np.flatnonzero(done))
        stocks = stocks[~done]
        if not len(stocks):
            return
    raise ArithmeticError("the series for these run times does not converge")


def gamma_chain(series: PowerSeries, demand: Floats) -> Chain:
    """The module's recursion, as matrices that act on U. `demand` has a row per class, most urgent first.

    `t` is the series T of the queue that enters a stage, and `idle` is 1 − T(1). That is carried on its own, because
    on a busy line the subtraction would lose its digits.
    """
    t = series.terms[:, :, None]
    idle = series.idle[:, None, None]
    stock_count, length = series.terms.shape
    start = -idle * np.diff(t, axis=1, prepend=0)  # U = p_0 (1 − (1 − z) T)
    start[:, :1] += idle
    # Rows that give a series' value and its derivative at z = 1.
    value_at_one = np.ones((1, length))
    slope_at_one = np.arange(length, dtype=float)[None]

    stages = []
    for own, with_more_urgent in zip(demand[::-1], np.cumsum(demand, axis=0)[::-1], strict=True):
        own_share = np.divide(own, with_more_urgent, out=np.ones_like(own), where=with_more_urgent > 0)  # 1 − q
        own_share = own_share[:, None, None]
        waits = value_at_one / idle  # w = U(1) / (1 − T(1))
        mean_queue = (slope_at_one + (slope_at_one @ t) * waits) / idle  # the derivative of U / (1 − T) at 1

        thinning = _thinning(own_share, length)
        thinned_t = thinning @ t  # T(y)
        next_idle = own_share + (1 - own_share) * idle  # 1 − q T(1)
        stage = Stage(
            steps=[_unit_step(t)],
            waits=waits,
            backorders=mean_queue * own_share / next_idle,
            onward=thinning + (own_share * thinned_t) * waits,  # U ← U(y) + (1 − q) w T(y)
            fastest_decay=np.zeros(stock_count),  # no better bound is known
        )
        stages.append(stage)
        t = thinned_t * (1 - own_share)  # T ← q T(y)
        idle = next_idle
    return Chain(start, stages[::-1])


def _unit_step(t: Floats) -> Floats:
    """The matrices that take one order off the queue U / (1 − T): u_j ← u_{j+1} + u_0 t_{j+1} / (1 − t_0)."""
    stock_count, length, _ = t.shape
    step = np.tile(np.eye(length, k=1), (stock_count, 1, 1))
    step[:, :-1, :1] += t[:, 1:] / (1 - t[:, :1])
    return step


def _series(stocks: Ints, own_load: Floats, spare: Floats, cv: Floats, length: int) -> PowerSeries:
    """The first `length` terms of T, by way of a, t and P."""
    a = _arrivals_in_a_run(own_load, cv, 2 * length + 1)
    t = np.cumsum(a[:, :0:-1], axis=1)[:, ::-1]
    one = np.eye(1, length + 1)  # the series 1
    line_to_own_demand = (1 - spare[:, None]) / own_load[:, None]  # Λ/λ
    p = _divide(spare[:, None] * a[:, : length + 1], one - line_to_own_demand * t[:, : length + 1])
    # T = (P − p_0) / (P − p_0 (1 − z)), with one z cancelled above and below.
    terms = _divide(p[:, 1:], p[:, 1:] + p[:, :1] * one[:, :-1])
    return PowerSeries(stocks, terms, idle=p[:, 0])


def _arrivals_in_a_run(own_load: Floats, cv: Floats, length: int) -> Floats:
    """a_j, each from the one before: negative binomial chances, which are Poisson at a cv of 0."""
    mean = own_load[:, None]
    overdispersion = (own_load * cv**2)[:, None]  # variance / mean − 1
    damping = np.divide(np.log1p(overdispersion), overdispersion, out=np.ones_like(mean), where=overdispersion > 0)
    no_arrival = np.exp(-mean * damping)
    j = np.arange(length - 1)
    ratios = (mean + j * overdispersion) / ((j + 1) * (1 + overdispersion))  # a_{j+1} / a_j
    return np.cumprod(np.hstack([no_arrival, ratios]), axis=1)


def _divide(above: Floats, below: Floats) -> Floats:
    """Long division of power series."""
    quotient = np.empty_like(above)
    for j in range(above.shape[1]):
        from_earlier_terms = np.einsum("ij,ij->i", quotient[:, :j], below[:, j:0:-1])
        quotient[:, j] = (above[:, j] - from_earlier_terms) / below[:, 0]
    return quotient


def _thinning(drop_chance: Floats, length: int) -> Floats:
    """The matrices that put y for z in a series: binomial chances of keeping i orders out of j."""
    count = np.arange(length)
    dropped = np.maximum(count - count[:, None], 0)  # j − i
    all_dropped = (drop_chance[:, 0] ** count)[:, dropped]
    all_kept = (1 - drop_chance) ** count[:, None]
    return np.ascontiguousarray(_binomials(length) * all_kept * all_dropped)


@cache
def _binomials(length: int) -> Floats:
    table = np.zeros((length, length))
    table[0] = 1
    for kept in range(1, length):
        table[kept, 1:] = np.cumsum(table[kept - 1, :-1])
    return table
