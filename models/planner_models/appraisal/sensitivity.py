"""How the plan's NPV moves with each input, with every stock level set afresh."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from planner_models.deadline import Deadline
from planner_models.pools.costing import cost_pools
from planner_models.pools.network import Network
from planner_models.portfolio.recommendation import Recommendation
from planner_models.study.scenarios import changed, scaled
from planner_models.study.tables import Change, StudyData
from planner_models.units import Money, Names
from planner_models.wording import percent, plain

BACKORDER_COST = ("products", "backorder_cost")
# For each input: its step as a share, and the columns that move together.
INPUTS = {
    "demand": (0.05, [("products", "demand"), ("lines", "other_demand")]),
    "capacity": (0.05, [("lines", "capacity")]),
    "holding cost": (0.25, [("products", "holding_cost"), ("designs", "holding_cost")]),
    "backorder cost": (0.25, [BACKORDER_COST]),
    "investment": (0.25, [("designs", "investment"), ("members", "investment")]),
}
RATE_STEP = 0.03


@dataclass(frozen=True)
class TornadoBar:
    """An NPV is None where the step overloads a line."""

    input: str
    low: str
    high: str
    npv_low: Money | None
    npv_high: Money | None
    overloaded_lines: Names


def tornado(recommendation: Recommendation, deadline: Deadline) -> tuple[TornadoBar, ...]:
    """The longest bar comes first."""
    study, rate = recommendation.study, recommendation.study.settings.discount_rate

    def bar(name: str, labels: Sequence[str], studies: Sequence[StudyData]) -> TornadoBar:
        overloaded = [each.overloaded_lines() for each in studies]
        low, high = (
            None if lines else _plan_npv(recommendation, each, deadline)
            for each, lines in zip(studies, overloaded, strict=True)
        )
        return TornadoBar(name, labels[0], labels[1], low, high, overloaded[0] + overloaded[1])

    bars = [
        bar(name, [f"−{percent(step)}", f"+{percent(step)}"], [scaled(study, 1 + s, *columns) for s in (-step, step)])
        for name, (step, columns) in INPUTS.items()
        if study.settings.objective == "cost" or BACKORDER_COST not in columns
    ]
    rates = [max(rate - RATE_STEP, 0), rate + RATE_STEP]
    at_rates = [changed(study, [Change("", "settings", "discount_rate", value=value)]) for value in rates]
    bars.append(bar("discount rate", [f"{plain(100 * value)}%" for value in rates], at_rates))

    def swing(bar: TornadoBar) -> float:
        ends = [npv for npv in (bar.npv_low, bar.npv_high, recommendation.plan.value) if npv is not None]
        return max(ends) - min(ends)

    return tuple(sorted(bars, key=swing, reverse=True))


def _plan_npv(recommendation: Recommendation, study: StudyData, deadline: Deadline) -> float:
    """What the recommended plan is worth in a changed study."""
    pools = recommendation.plan.pools
    return (
        math.fsum(cost_pools(Network(study), recommendation.costed.pools.take(pools), deadline).npv()) if pools else 0.0
    )
