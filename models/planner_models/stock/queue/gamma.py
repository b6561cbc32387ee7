"""The stages of a stock whose run times are gamma distributed, or constant.

Series are in z, with a row per stock. The stock's outstanding orders have the generating function

    P = (1 − ρ) a / (1 − (Λ/λ) t)

where a_j is the chance that j of its orders arrive in one run, and t_j the chance of more. P has a long tail on a
busy line, but it can be written U / (1 − T), with T = (P − p_0) / (P − p_0 (1 − z)), and U and T are short at any
load. Taking a gap off such a queue changes only U. Handing it on to the dearer classes, whose share of the orders
is q, gives with y = 1 − q + q z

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
class Series:
    """T for some of the stocks, by their numbers, and p_0: the chance that none of a stock's orders is open."""

    stocks: Ints
    terms: Floats
    idle: Floats

    def take(self, rows: Ints) -> "Series":
        return Series(self.stocks[rows], self.terms[rows], self.idle[rows])


def mean_outstanding(own_load: Floats, spare: Floats, cv: Floats) -> Floats:
    """The Pollaczek–Khinchine mean. `spare` is the share of the line's capacity that is unused."""
    return own_load * (1 + (1 - spare) * (1 + cv**2) / (2 * spare))


def series_by_length(own_load: Floats, spare: Floats, cv: Floats) -> Iterator[Series]:
    """Each stock's T, lengthened until its last terms are negligible."""
    stocks = np.arange(len(cv))
    for length in LENGTHS:
        series = _series(stocks, own_load[stocks], spare[stocks], cv[stocks], length)
        done = np.abs(series.terms[:, -2:]).max(axis=1) <= NEGLIGIBLE * series.terms[:, 0]
        if done.any():
            yield series.take(np.flatnonzero(done))
        if not len(stocks := stocks[~done]):
            return
    raise ArithmeticError("the series for these run times does not converge")


def gamma_chain(series: Series, demand: Floats) -> Chain:
    """`demand` has a row per class, dearest first."""
    t, idle = series.terms[:, :, None], series.idle[:, None, None]
    start = -idle * np.diff(t, axis=1, prepend=0)  # U = p_0 (1 − (1 − z) T)
    start[:, :1] += idle
    length = t.shape[1]
    power, ones = np.arange(length, dtype=float)[None], np.ones((1, length))
    stages = []
    for own, so_far in zip(demand[::-1], np.cumsum(demand, axis=0)[::-1], strict=True):
        share = np.divide(own, so_far, out=np.ones_like(own), where=so_far > 0)[:, None, None]  # 1 − q
        step = np.tile(np.eye(length, k=1), (len(t), 1, 1))
        step[:, :-1, :1] += t[:, 1:] / (1 - t[:, :1])
        waits = ones / idle
        mean = (power + (power @ t) * waits) / idle
        idle = share + (1 - share) * idle
        onward = _thinning(share, length)
        t = onward @ t
        onward += (share * t) * waits
        t *= 1 - share
        stages.append(Stage([step], waits, mean * share / idle, onward, np.zeros(len(t))))
    return Chain(start, stages[::-1])


def _series(stocks: Ints, own_load: Floats, spare: Floats, cv: Floats, length: int) -> Series:
    load, spread = own_load[:, None], (own_load * cv**2)[:, None]
    none = np.exp(-load * np.divide(np.log1p(spread), spread, out=np.ones_like(load), where=spread > 0))
    count = np.arange(2 * length)
    a = np.cumprod(np.hstack([none, (load + count * spread) / ((count + 1) * (1 + spread))]), axis=1)
    t = np.cumsum(a[:, :0:-1], axis=1)[:, ::-1]
    one = np.eye(1, length + 1)
    p = _divide(spare[:, None] * a[:, : length + 1], one - (1 - spare[:, None]) / load * t[:, : length + 1])
    return Series(stocks, _divide(p[:, 1:], p[:, 1:] + p[:, :1] * one[:, :-1]), p[:, 0])


def _divide(above: Floats, below: Floats) -> Floats:
    quotient = np.empty_like(above)
    for j in range(above.shape[1]):
        quotient[:, j] = (above[:, j] - np.einsum("ij,ij->i", quotient[:, :j], below[:, j:0:-1])) / below[:, 0]
    return quotient


def _thinning(dropped: Floats, length: int) -> Floats:
    """The matrices that put y for z in a series: binomial chances of keeping i orders out of j."""
    count = np.arange(length)
    lost = (dropped[:, 0] ** count)[:, np.maximum(count - count[:, None], 0)]
    return np.ascontiguousarray(_binomials(length) * (1 - dropped) ** count[:, None] * lost)


@cache
def _binomials(length: int) -> Floats:
    table = np.zeros((length, length))
    table[0] = 1
    for kept in range(1, length):
        table[kept, 1:] = np.cumsum(table[kept - 1, :-1])
    return table
