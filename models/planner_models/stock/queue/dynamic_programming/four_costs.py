"""The paper's comparison: two or three products, dedicated or pooled, with or without optimal control."""

from dataclasses import dataclass, replace

import numpy as np

from planner_models.stock.queue.dynamic_programming.scheduling import dedicated_control, scheduled_cost
from planner_models.stock.queue.stocks import QueueStocks, operate
from planner_models.units import Floats


@dataclass(frozen=True)
class Comparison:
    """Costs per period, and the shares that pooling saves.

    g0: dedicated, FCFS. g1: pooled, FCFS. g2: pooled, ML. g3: dedicated, scheduled optimally.
    delta1 and delta2 are the savings of g1 and g2 on g0; delta3 and delta4 are their savings on g3.
    """

    g0: float
    g1: float
    g2: float
    g3: float
    delta1: float
    delta2: float
    delta3: float
    delta4: float
    g3_error_bound: float


@dataclass(frozen=True)
class Sweep:
    """Comparisons as the dearest backorder cost grows. A `loses_from` is where FCFS pooling first costs more."""

    ratios: Floats
    comparisons: tuple[Comparison, ...]
    loses_from: float | None
    loses_to_scheduling_from: float | None


def four_costs(pool: QueueStocks, precision: float = 1e-7) -> Comparison:
    """Compare for a pool that has a line to itself, taking each row as one product."""
    (g0, g1), g2 = _fcfs_costs(pool), float(operate(pool, "ML").cost[0])
    holding_cost = np.repeat(pool.holding_cost, len(pool.demand))
    control = dedicated_control(pool.demand, holding_cost, pool.priority, float(pool.capacity[0]))
    g3 = scheduled_cost(control, precision * g2)
    shares = [1 - pooled / before if before else 0.0 for before in (g0, g3.cost) for pooled in (g1, g2)]
    return Comparison(g0, g1, g2, g3.cost, shares[0], shares[1], shares[2], shares[3], g3.error_bound)


def sweep(pool: QueueStocks) -> Sweep:
    """Vary b1/b2 from 1 to 100, or to twice the pool's own ratio if that is more."""
    highest = max(100.0, 2 * pool.priority[0] / pool.priority[1])
    ratios = np.geomspace(1, highest, 21 if len(pool.demand) == 2 else 9)
    # The largest problem comes first, so that a refusal comes at once.
    found = [four_costs(_at_ratio(pool, ratio), 1e-4) for ratio in ratios[::-1]][::-1]
    fine = np.geomspace(1, highest, 500)
    g0, g1 = np.array([_fcfs_costs(_at_ratio(pool, ratio)) for ratio in fine]).T
    g3 = np.interp(np.log(fine), np.log(ratios), [comparison.g3 for comparison in found])

    def first_loss(before: Floats) -> float | None:
        losing = np.flatnonzero(g1 > before * (1 + 1e-9))
        return float(fine[losing[0]]) if len(losing) else None

    return Sweep(ratios, tuple(found), first_loss(g0), first_loss(g3))


def _at_ratio(pool: QueueStocks, ratio: float) -> QueueStocks:
    return replace(pool, priority=np.append(ratio * pool.priority[1], pool.priority[1:]))


def _fcfs_costs(pool: QueueStocks) -> tuple[float, float]:
    """Dedicated and pooled."""
    dedicated = pool.regrouped(np.arange(len(pool.demand)), pool.stock)
    return float(operate(dedicated, "FCFS").cost.sum()), float(operate(pool, "FCFS").cost[0])
