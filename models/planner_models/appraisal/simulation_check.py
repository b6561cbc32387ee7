"""The plan's largest pools, costed again by simulation."""

from dataclasses import dataclass
from enum import StrEnum

from planner_models.appraisal.policy import rationed_first
from planner_models.deadline import Deadline
from planner_models.portfolio.recommendation import Recommendation
from planner_models.units import Count, Money, Share

MOST_POOLS = 10
COST_ALLOWANCE = 0.05  # of the simulated cost, beyond its interval
SAVING_ALLOWANCE = 0.2  # of the pool's saving


class Verdict(StrEnum):
    AGREES = "agrees"
    DIFFERS = "differs"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class SimulationRow:
    """`difference` and `agrees` set the gap against the cost. `share_of_saving` and `verdict`, against the saving.

    `agrees` is None where the run was too short to tell.
    """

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
    annual_saving: Money
    share_of_saving: Share | None
    verdict: Verdict


def simulation_check(recommendation: Recommendation, deadline: Deadline) -> tuple[SimulationRow, ...]:
    """Pools are taken by the cost of the stocks that they replace."""
    costed, network = recommendation.costed, recommendation.costed.network
    largest = sorted(recommendation.plan.columns, key=lambda pool: -costed.dedicated_cost[pool])[:MOST_POOLS]
    pools = [pool for pool in rationed_first(recommendation) if pool in largest]
    if not pools:
        return ()
    stocks, operation = costed.operated(pools)
    periods = recommendation.study.settings.periods_a_year
    savings, rationed = costed.annual_saving(), costed.rationed()
    rows = {}
    for stock, seen in network.model.simulate(stocks, operation, deadline).items():
        pool, entries = pools[stock], stocks.stock == stock
        weight = network.demand[stocks.row[entries]] / network.demand[stocks.row[entries]].sum()
        formula_cost, simulated_cost = periods * float(operation.cost[stock]), periods * seen.cost
        gap, half_width, saving = formula_cost - simulated_cost, periods * seen.half_width, float(savings[pool])
        noise = 1e-9 * periods * float(stocks.holding_cost[stock])
        is_close = abs(gap) <= half_width + COST_ALLOWANCE * simulated_cost + noise
        agrees = is_close if seen.long_enough else None
        rows[pool] = SimulationRow(
            design=costed.design_name(pool),
            allocation="ML" if rationed[pool] else "FCFS",
            formula_cost=formula_cost,
            simulated_cost=simulated_cost,
            half_width=half_width,
            difference=gap / simulated_cost if formula_cost and simulated_cost else 0.0,
            formula_fill_rate=float(weight @ operation.fill_rate[entries]),
            simulated_fill_rate=float(weight @ seen.fill_rate),
            agrees=agrees,
            orders=seen.orders,
            annual_saving=saving,
            share_of_saving=gap / abs(saving) if saving else None,
            verdict=verdict(gap, half_width, SAVING_ALLOWANCE * abs(saving) + noise, agrees),
        )
    return tuple(rows[pool] for pool in largest if pool in rows)


def verdict(gap: float, half_width: float, allowed: float, cost_agrees: bool | None) -> Verdict:
    """The formula agrees only if the whole interval of the gap is within what is allowed."""
    if cost_agrees is None:
        return Verdict.INCONCLUSIVE
    if not cost_agrees or abs(gap) - half_width > allowed:
        return Verdict.DIFFERS
    return Verdict.AGREES if abs(gap) + half_width <= allowed else Verdict.INCONCLUSIVE
