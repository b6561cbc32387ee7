"""Picks the formula that fits a block of stocks. Quantities here are in lots."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner_models.stock.queue import exponential, gamma
from planner_models.stock.queue.least_cost import least_cost_gaps
from planner_models.stock.queue.least_stock import least_stock_gaps
from planner_models.stock.queue.stages import Chain, exponential_chain
from planner_models.study.tables import Objective
from planner_models.units import Floats, Ints

MATRIX_CELLS = 300_000  # in the stages of the stocks that are searched together
MOST_SEARCHED = 1000  # stocks in one batch


@dataclass(frozen=True)
class Classes:
    """One row per class, most urgent first and padded with zeros; one column per stock."""

    demand: Floats
    priority: Floats
    holding_cost: Floats
    capacity: Floats
    line_demand: Floats
    run_time_cv: Floats
    objective: Objective

    @property
    def load(self) -> Floats:
        """A stock on a shared line sees the capacity that the other stocks leave."""
        return np.asarray(self.demand / (self.capacity - self.line_demand + self.demand.sum(axis=0)))


@dataclass(frozen=True)
class ClassResults:
    gaps: Floats
    waits: Floats
    backorders: Floats
    on_hand: Floats


def operate_classes(classes: Classes, given: Floats | None) -> ClassResults:
    """Service at the given gaps between levels, or at the best ones.

    Every stock is first treated as if its run times were exponential. Those whose are not are then done again.
    """
    load = classes.load
    own_load = classes.demand.sum(axis=0) / classes.capacity
    spare = (classes.capacity - classes.line_demand) / classes.capacity
    if given is not None:
        gaps = given
    elif classes.objective == "cost":
        gaps, _ = exponential.optimal_gaps(load, classes.priority, classes.holding_cost)
    else:
        gaps = np.zeros_like(load)
        exponential_stocks = np.flatnonzero(classes.run_time_cv == 1)
        for count, stocks in _by_class_count(classes, exponential_stocks, MOST_SEARCHED):
            chain = exponential_chain(load[:count, stocks])
            gaps[:count, stocks] = least_stock_gaps(chain, classes.priority[:count, stocks])
    waits, backorders = exponential.service(load, gaps)

    for count, stocks, chain in _gamma_chains(classes, own_load, spare, keep_padding=given is not None):
        own = np.s_[:count, stocks]
        if given is None:
            gaps[own] = _best_gaps(chain, classes.priority[own], classes.holding_cost[stocks], classes.objective)
        waits[own], backorders[own] = chain.service(gaps[own].astype(np.int64))

    base_stock = gaps.sum(axis=0)
    on_hand = base_stock - gamma.mean_outstanding(own_load, spare, classes.run_time_cv) + backorders.sum(axis=0)
    # The sum is a difference of large terms on a busy line, so rounding can take it out of range.
    return ClassResults(gaps, waits, backorders, np.clip(on_hand, 0, base_stock))


def _best_gaps(chain: Chain, priority: Floats, holding_cost: Floats, objective: Objective) -> Ints:
    return least_cost_gaps(chain, priority, holding_cost) if objective == "cost" else least_stock_gaps(chain, priority)


def _gamma_chains(
    classes: Classes, own_load: Floats, spare: Floats, *, keep_padding: bool
) -> Iterator[tuple[int, Ints, Chain]]:
    """The stocks that have demand and no closed form, in batches: the number of classes, the stocks and their chain.

    Given levels need `keep_padding`, since a class with no demand may still have a gap.
    """
    gamma_stocks = np.flatnonzero((classes.run_time_cv != 1) & (own_load > 0))
    if not len(gamma_stocks):
        return
    cv = classes.run_time_cv
    for series in gamma.series_by_length(own_load[gamma_stocks], spare[gamma_stocks], cv[gamma_stocks]):
        same_length = gamma_stocks[series.stocks]
        cells_a_stock = len(classes.demand) * series.terms.shape[1] ** 2
        batch_size = min(1 + MATRIX_CELLS // cells_a_stock, MOST_SEARCHED)
        for count, stocks in _by_class_count(classes, same_length, batch_size):
            rows = len(classes.demand) if keep_padding else count
            batch_series = series.take(np.searchsorted(same_length, stocks))
            yield rows, stocks, gamma.gamma_chain(batch_series, classes.demand[:rows, stocks])


def _by_class_count(classes: Classes, stocks: Ints, batch_size: int) -> Iterator[tuple[int, Ints]]:
    """Batches of stocks that have the same number of classes, since a search would waste its time on padding."""
    counts = np.count_nonzero(classes.demand[:, stocks], axis=0)
    for count in np.unique(counts[counts > 0]).tolist():
        alike = stocks[counts == count]
        for batch in np.array_split(alike, math.ceil(len(alike) / batch_size)):
            yield count, batch
