"""How the plan's NPV moves with each input, with every stock level set afresh."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from planner_models.deadline import Deadline
from planner_models.pools.costing import cost_pools
from planner_models.portfolio.problem import is_better
from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.interface import Input
from planner_models.study.scenarios import scaled, shifted
from planner_models.study.tables import StudyData
from planner_models.units import Money, Names

PRICED = ("designs", "members", "upgrades")
TRANSFERS = (("designs", "transfer_unit_cost"), ("members", "transfer_unit_cost"))
BACKORDER_COST = Input("backorder cost", 0.25, (("products", "backorder_cost"),))
PRICES = (
    Input("holding cost", 0.25, (("products", "holding_cost"), ("designs", "holding_cost"))),
    BACKORDER_COST,
    Input("cost of a lost sale", 0.25, (("products", "lost_sale_cost"),)),
    Input("investment", 0.25, tuple((table, "investment") for table in PRICED)),
    Input("freight", 0.25, (*((table, "extra_unit_cost") for table in PRICED), *TRANSFERS)),
    Input("running cost", 0.25, (("designs", "running_cost"), ("upgrades", "running_cost"))),
    Input("delay to customers", 0.25, (("designs", "delay_days"), ("members", "delay_days"))),
)
DELIVERED = (
    Input("upgraded lead time", 0.25, (("upgrades", "lead_time_days"),)),
    Input("upgraded capacity", 0.05, (("upgrades", "capacity"),)),
)
RATE_STEP, TAX_STEP, TARGET_STEP = 0.03, 0.05, 0.01
CONVENTIONS = ("discount rate", "horizon", "tax rate", "depreciation")  # which a finance team sets, and no one measures


@dataclass(frozen=True)
class TornadoBar:
    """An NPV is None where the step overloads a line."""

    input: str
    low: str
    high: str
    npv_low: Money | None
    npv_high: Money | None
    overloaded_lines: Names

    def swing(self, npv: float) -> float:
        ends = [end for end in (self.npv_low, self.npv_high, npv) if end is not None]
        return max(ends) - min(ends) if is_better(max(ends), min(ends)) else 0.0


@dataclass(frozen=True)
class _Move:
    name: str
    labels: tuple[str, str]
    studies: tuple[StudyData, StudyData]


def tornado(recommendation: Recommendation, deadline: Deadline) -> tuple[TornadoBar, ...]:
    """The longest bar comes first."""
    bars = []
    for move in _moves(recommendation):
        low, high = (_plan_npv(recommendation, each, deadline) for each in move.studies)
        overloaded = tuple(line for each in move.studies for line in each.overloaded_lines())
        bars.append(TornadoBar(move.name, *move.labels, low, high, overloaded))
    return tuple(sorted(bars, key=lambda bar: -bar.swing(recommendation.plan.value)))


def _moves(recommendation: Recommendation) -> Iterator[_Move]:
    study = recommendation.study
    for each in (*recommendation.costed.network.model.inputs(study), *_prices_in_use(study)):
        yield _by_a_step(study, each) if each.is_share else _by_a_share(study, each)
    yield from _upgrades_fall_short(recommendation)
    if not study.settings.prices_waiting:
        yield _Move("fill-rate targets", ("−1 point", "+1 point"), (_targets(study, -1), _targets(study, 1)))
    yield from _finance(study)


def _upgrades_fall_short(recommendation: Recommendation) -> Iterator[_Move]:
    """What the funded upgrades promise, moved while their lines stay as they are today."""
    study, funded = recommendation.study, recommendation.names(recommendation.plan.columns)
    for each in DELIVERED:
        ((_, column),) = each.columns
        if any(getattr(upgrade, column) for upgrade in study.upgrades if upgrade.upgrade in funded):
            yield _by_a_share(study, each)


def _prices_in_use(study: StudyData) -> Iterator[Input]:
    unused = {
        "backorder cost": not study.has_waiting_costs,
        "cost of a lost sale": not study.has_lost_sales,
        "delay to customers": not study.settings.prices_waiting and not study.has_lost_sales,
    }
    for each in PRICES:
        is_stated = any(getattr(row, column) for table, column in each.columns for row in getattr(study, table))
        if is_stated and not unused.get(each.name):
            yield each


def _by_a_share(study: StudyData, each: Input) -> _Move:
    lower, higher = (scaled(study, 1 + step, *each.columns) for step in (-each.step, each.step))
    return _Move(each.name, (f"−{each.step:.0%}", f"+{each.step:.0%}"), (lower, higher))


def _by_a_step(study: StudyData, each: Input) -> _Move:
    """A share that only the settings state is labelled with its new figures."""
    lower, higher = (shifted(study, step, *each.columns) for step in (-each.step, each.step))
    labels = f"up to {each.step:g} less", f"up to {each.step:g} more"
    in_tables = (
        getattr(row, name) for table, name in each.columns if table != "settings" for row in getattr(study, table)
    )
    if all(figure is None for figure in in_tables):
        labels = f"{getattr(lower.settings, each.name):.3g}", f"{getattr(higher.settings, each.name):.3g}"
    return _Move(each.name, labels, (lower, higher))


def _targets(study: StudyData, points: int) -> StudyData:
    """A target never goes more than halfway to 100%."""

    def moved(target: float) -> float:
        return max(min(target + points * TARGET_STEP, (1 + target) / 2), 0)

    rows = (replace(row, fill_rate_target=moved(row.fill_rate_target or 0)) for row in study.products)
    return replace(study, products=tuple(rows))


def _finance(study: StudyData) -> Iterator[_Move]:
    settings = study.settings

    def move(name: str, column: str, low: float, high: float) -> _Move:
        lower, higher = (replace(study, settings=replace(settings, **{column: end})) for end in (low, high))  # type: ignore[arg-type]
        labels = [f"{100 * end:g}%" if "rate" in name else f"{end:g} year{'s' * (end != 1)}" for end in (low, high)]
        return _Move(name, (labels[0], labels[1]), (lower, higher))

    rate, tax, years, ramp_up = (
        settings.discount_rate,
        settings.tax_rate,
        settings.horizon_years,
        settings.ramp_up_years,
    )
    yield move("discount rate", "discount_rate", max(rate - RATE_STEP, 0), rate + RATE_STEP)
    yield move("horizon", "horizon_years", max(years - 1, 1), years + 1)
    if ramp_up:
        yield move("ramp-up", "ramp_up_years", max(ramp_up - 1, 0), ramp_up + 1)
    if tax:
        life = settings.depreciation_years or years
        yield move("tax rate", "tax_rate", max(tax - TAX_STEP, 0), min(tax + TAX_STEP, (1 + tax) / 2))
        yield move("depreciation", "depreciation_years", max(life - 1, 1), life + 1)


def _plan_npv(recommendation: Recommendation, study: StudyData, deadline: Deadline) -> float | None:
    """What the recommended plan is worth in a changed study, unless that overloads a line."""
    if study.overloaded_lines():
        return None
    if not recommendation.plan.columns:
        return 0.0
    pools = recommendation.costed.pools.take(recommendation.plan.columns)
    return math.fsum(cost_pools(recommendation.costed.network.changed(study), pools, deadline).npv())
