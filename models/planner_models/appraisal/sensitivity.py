"""How the plan's NPV moves with each input, with every stock level set afresh."""

import math
from dataclasses import dataclass

from planner_models.deadline import Deadline
from planner_models.pools.costing import cost_pools
from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.interface import Input
from planner_models.study.scenarios import changed, scaled, shifted
from planner_models.study.tables import Change, StudyData
from planner_models.units import Money, Names

HOLDING_COST = Input("holding cost", 0.25, (("products", "holding_cost"), ("designs", "holding_cost")))
BACKORDER_COST = Input("backorder cost", 0.25, (("products", "backorder_cost"),))
LOST_SALE_COST = Input("cost of a lost sale", 0.25, (("products", "lost_sale_cost"),))
INVESTMENT = Input(
    "investment", 0.25, (("designs", "investment"), ("members", "investment"), ("upgrades", "investment"))
)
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
    study = recommendation.study

    def bar(name: str, low_label: str, high_label: str, low: StudyData, high: StudyData) -> TornadoBar:
        npvs = [_plan_npv(recommendation, each, deadline) for each in (low, high)]
        return TornadoBar(
            name, low_label, high_label, npvs[0], npvs[1], low.overloaded_lines() + high.overloaded_lines()
        )

    def swing(bar: TornadoBar) -> float:
        ends = [npv for npv in (bar.npv_low, bar.npv_high, recommendation.plan.value) if npv is not None]
        return max(ends) - min(ends)

    money = [HOLDING_COST]
    money += [BACKORDER_COST] if study.has_waiting_costs else []
    money += [LOST_SALE_COST] if any(row.lost_share and row.lost_sale_cost for row in study.products) else []
    money += [INVESTMENT] if recommendation.costed.investment.any() else []
    bars = []
    for each in (*recommendation.costed.network.model.inputs(study), *money):
        if each.is_share:
            lower, higher = (shifted(study, step, *each.columns) for step in (-each.step, each.step))
            labels = [f"{getattr(moved.settings, each.name):.3g}" for moved in (lower, higher)]
            if any(getattr(design, each.name) is not None for design in study.designs):
                labels = [f"up to {each.step:g} less", f"up to {each.step:g} more"]
        else:
            lower, higher = (scaled(study, 1 + step, *each.columns) for step in (-each.step, each.step))
            labels = [f"−{each.step:.0%}", f"+{each.step:.0%}"]
        bars.append(bar(each.name, labels[0], labels[1], lower, higher))
    low_rate = max(study.settings.discount_rate - RATE_STEP, 0)
    high_rate = study.settings.discount_rate + RATE_STEP
    lower, higher = _at_rate(study, low_rate), _at_rate(study, high_rate)
    bars.append(bar("discount rate", f"{100 * low_rate:g}%", f"{100 * high_rate:g}%", lower, higher))
    return tuple(sorted(bars, key=swing, reverse=True))


def _at_rate(study: StudyData, rate: float) -> StudyData:
    return changed(study, [Change("", "settings", "discount_rate", value=rate)])


def _plan_npv(recommendation: Recommendation, study: StudyData, deadline: Deadline) -> float | None:
    """What the recommended plan is worth in a changed study, unless that overloads a line."""
    if study.overloaded_lines():
        return None
    if not recommendation.plan.columns:
        return 0.0
    pools = recommendation.costed.pools.take(recommendation.plan.columns)
    return math.fsum(cost_pools(recommendation.costed.network.changed(study), pools, deadline).npv())
