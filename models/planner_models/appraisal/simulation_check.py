"""The plan's largest pools, costed again by simulation."""

from collections import defaultdict
from dataclasses import dataclass

from planner_models.appraisal.policy import running_pools
from planner_models.deadline import Deadline
from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.queue.simulation.estimates import (
    Estimate,
    SimulatedLine,
    SimulatedStock,
    as_operated,
    simulate,
)
from planner_models.units import Count, Money, Share

MOST_POOLS = 10
USUAL_ORDERS = 2_500_000  # on one line
MOST_ORDERS = 8_000_000  # on a line so busy that fewer would tell nothing
ALLOWANCE = 0.05


@dataclass(frozen=True)
class SimulationRow:
    """`agrees` is None where the line is so busy that the run was too short to tell."""

    design: str
    allocation: str
    formula_cost: Money
    simulated_cost: Money
    half_width: Money
    difference: Share
    formula_fill_rate: Share
    simulated_fill_rate: Share
    agrees: bool | None
    orders: Count


@dataclass(frozen=True)
class _Subject:
    pool: int
    allocation: str
    stock: SimulatedStock
    cost: float
    fill_rate: float


def simulation_check(recommendation: Recommendation, deadline: Deadline) -> tuple[SimulationRow, ...]:
    """Pools are taken by the cost of the stocks that they replace. Those on one line share a run."""
    costed = recommendation.costed
    largest = sorted(recommendation.plan.pools, key=lambda pool: -costed.dedicated_cost[pool])[:MOST_POOLS]
    lines: dict[tuple[int, SimulatedLine], list[_Subject]] = defaultdict(list)
    for group in running_pools(recommendation):
        demand = group.stocks.total(group.stocks.demand)
        served = group.stocks.total(group.stocks.demand * group.operation.fill_rate)
        for n, pool in enumerate(group.pools):
            if pool in largest and demand[n] > 0:
                line, stock = as_operated(group.stocks, group.operation, n)
                subject = _Subject(pool, group.allocation, stock, group.operation.cost[n], served[n] / demand[n])
                lines[int(costed.network.design_line[costed.pools.design[pool]]), line].append(subject)
    rows = {}
    for (seed, line), subjects in lines.items():
        orders = max(line.orders_needed(USUAL_ORDERS), min(int(line.fewest_orders) + 1, MOST_ORDERS))
        estimates = simulate(line, [s.stock for s in subjects], orders, seed, deadline)
        for subject, estimate in zip(subjects, estimates, strict=False):
            rows[subject.pool] = _compare(recommendation, subject, estimate)
    return tuple(rows[pool] for pool in largest if pool in rows)


def _compare(recommendation: Recommendation, subject: _Subject, estimate: Estimate) -> SimulationRow:
    periods, demand = recommendation.study.settings.periods_a_year, subject.stock.demand
    excess = float(subject.cost) - estimate.cost
    close = abs(excess) <= estimate.half_width + ALLOWANCE * estimate.cost + 1e-9 * subject.stock.holding_cost
    return SimulationRow(
        design=recommendation.costed.design_name(subject.pool),
        allocation=subject.allocation,
        formula_cost=periods * float(subject.cost),
        simulated_cost=periods * estimate.cost,
        half_width=periods * estimate.half_width,
        difference=excess / estimate.cost if subject.cost and estimate.cost else 0.0,
        formula_fill_rate=float(subject.fill_rate),
        simulated_fill_rate=float(demand @ estimate.fill_rates / demand.sum()),
        agrees=bool(close) if estimate.long_enough else None,
        orders=estimate.orders,
    )
