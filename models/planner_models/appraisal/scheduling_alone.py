"""How much of a design's saving could be had with no pool, by scheduling its line optimally."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from planner_models.arrays import items_of
from planner_models.deadline import Deadline
from planner_models.portfolio.recommendation import Recommendation
from planner_models.units import Money, Share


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
    """Each design's pool that takes a whole line which the model can schedule, with that line's number."""
    costed, network = recommendation.costed, recommendation.costed.network
    skus_on_line = np.bincount(network.sku.line, minlength=len(network.stocking.line_number))
    can_schedule = cache(network.model.can_schedule)
    found = {}
    for design, (pool, *_) in recommendation.shown.items():
        if costed.holds_stock[pool] and not network.design.pools[design]:
            skus = items_of(costed.skus, pool)
            line = int(network.sku.line[skus[0]])
            if len(skus) == skus_on_line[line] and can_schedule(line):
                found[pool] = line
    return found


def scheduling_alone(recommendation: Recommendation, deadline: Deadline) -> tuple[SchedulingRow, ...]:
    """Funded designs come first, since the model's allowance of work may run out."""
    costed, study = recommendation.costed, recommendation.study
    line_of = whole_lines(recommendation)
    pools = sorted(line_of, key=lambda pool: pool not in recommendation.plan.columns)
    lines = list(dict.fromkeys(line_of[pool] for pool in pools))
    cost_a_period = costed.network.model.scheduled_costs(lines, deadline)
    savings = costed.annual_saving()
    rows = []
    for pool in pools:
        line, dedicated, saving = line_of[pool], float(costed.separate.cost[pool]), float(savings[pool])
        cost = gain = share = None
        if line in cost_a_period:
            cost = study.settings.periods_a_year * cost_a_period[line]
            gain = max(dedicated - cost, 0.0)
            share = gain / saving if saving > 0 else None
        rows.append(
            SchedulingRow(
                costed.design_name(pool),
                costed.network.stocking.todays_line(line),
                dedicated,
                saving,
                cost,
                gain,
                share,
            )
        )
    return tuple(rows)
