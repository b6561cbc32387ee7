"""How much of a design's saving could be had with no pool, by scheduling its line optimally."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from planner_models.deadline import Deadline
from planner_models.pools.network import Network
from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.queue.dynamic_programming.iteration import MOST_CLASSES, TooLargeError, choose_grid
from planner_models.stock.queue.dynamic_programming.scheduling import dedicated_control, scheduled_cost
from planner_models.units import Money, Share

PRECISION = 1e-3  # of the dedicated cost; the true error is far below this bound
MOST_WORK = 1.2e9  # for the whole study: about ten seconds


@dataclass(frozen=True)
class SchedulingRow:
    """The figures are None where the line is beyond dynamic programming."""

    design: str
    line: str
    dedicated_cost: Money
    annual_saving: Money
    scheduled_cost: Money | None
    scheduling_saving: Money | None
    share_of_saving: Share | None


def whole_lines(recommendation: Recommendation) -> dict[int, int]:
    """Each design's pool that takes a whole line which dynamic programming can model, with that line's number."""
    costed, study, network = recommendation.costed, recommendation.study, recommendation.costed.network
    products_on = np.bincount(network.product_line, minlength=len(study.lines))
    pooled, line_of = np.diff(costed.products.indptr), network.design_line[costed.pools.design]
    fits = [study.settings.objective == "cost" and not x.other_demand and x.run_time_cv == 1 for x in study.lines]
    return {
        pool: number
        for pool in recommendation.shown
        if fits[number := int(line_of[pool])] and 2 <= pooled[pool] == products_on[number] <= MOST_CLASSES
    }


def scheduling_alone(recommendation: Recommendation, deadline: Deadline) -> tuple[SchedulingRow, ...]:
    """Funded designs come first, while the allowance of work lasts."""
    costed, chosen = recommendation.costed, set(recommendation.plan.pools)
    cost_of, saving = cache(_Lines(costed.network, deadline).scheduled_cost), costed.annual_saving()
    rows = []
    for pool, number in sorted(whole_lines(recommendation).items(), key=lambda item: item[0] not in chosen):
        line, dedicated, cost = (
            recommendation.study.lines[number].line,
            float(costed.dedicated_cost[pool]),
            cost_of(number),
        )
        gain = None if cost is None else max(dedicated - cost, 0.0)
        share = gain / float(saving[pool]) if gain is not None and saving[pool] > 0 else None
        rows.append(SchedulingRow(costed.design_name(pool), line, dedicated, float(saving[pool]), cost, gain, share))
    return tuple(rows)


@dataclass
class _Lines:
    """Solves lines while the study's allowance of work lasts."""

    network: Network
    deadline: Deadline
    work_left: float = MOST_WORK

    def scheduled_cost(self, number: int) -> float | None:
        network, own = self.network, self.network.product_line == number
        line = network.study.lines[number]
        demand = network.product_demand[own]
        backorder_cost = (network.product_rows @ (network.demand * network.priority))[own] / np.maximum(demand, 1e-300)
        control = dedicated_control(demand, network.product_holding_cost[own], backorder_cost, line.capacity)
        tolerance = PRECISION * float(network.dedicated.cost[own].sum()) / line.lot_size
        try:
            work = choose_grid(control, tolerance).work if tolerance else 0.0
            if work > self.work_left:
                return None
            self.work_left -= work
            cost = scheduled_cost(control, tolerance, self.deadline).cost
        except TooLargeError:
            return None
        return None if self.deadline.passed else network.study.settings.periods_a_year * line.lot_size * cost
