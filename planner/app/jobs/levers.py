"""The what-if controls that suit a study, and the changes that their positions stand for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from planner.app.jobs.reading import study_at
from planner.app.project import Controls, Version
from planner_io import schema
from planner_io.wording import currency_prefix
from planner_models.study.tables import Budget, StudyData, amount

MOST_OF_A_KIND = 6
FREIGHT = [(table, name) for table in ("designs", "members") for name in ("extra_unit_cost", "transfer_unit_cost")]


@dataclass(frozen=True)
class Lever:
    """It moves some `columns`, each written as in a change. At `start` it changes nothing."""

    label: str
    columns: tuple[str, ...]
    kind: Literal["amount", "days", "percent", "target"]
    start: float
    least: float
    most: float
    step: float
    prefix: str = ""

    @property
    def suffix(self) -> str:
        return {"amount": "", "days": "days"}.get(self.kind, "%")

    def changes(self, position: float) -> list[str]:
        figure = {
            "amount": f"={position:f}",
            "days": f"{position:+f}",
            "percent": f"*{1 + position / 100:f}",
            "target": f"={position:f}%",
        }[self.kind]
        return [column + figure for column in self.columns] if position != self.start else []


@dataclass(frozen=True)
class Panel:
    """A study with no budget could have a `first_budget` that rules nothing out."""

    levers: list[Lever]
    designs: list[str]
    first_budget: float


def panel(version: Version) -> Panel:
    return _panel(study_at(version).data)


def changes_of(controls: Controls, study: StudyData) -> list[str]:
    """A control for something that the study no longer has is passed over."""
    found = _panel(study)
    moved = [change for lever in found.levers for change in lever.changes(controls.get(lever.label, lever.start))]
    forced = ((rule, name) for rule in ("must", "never") for name in controls.get(rule, ()) if name in found.designs)
    return [*moved, *(f"rules[{name}].{rule}=yes" for rule, name in forced)]


def _panel(study: StudyData) -> Panel:
    levers = [_budget(study, budget) for budget in study.budgets[:MOST_OF_A_KIND]]
    levers += [*_supply(study), *_demand_and_freight(study), *_service(study)]
    names = [*(row.design for row in study.designs), *(row.upgrade for row in study.upgrades)]
    everything = sum(row.investment for table in schema.MEASURED for row in getattr(study, table))
    return Panel(levers, names, 0 if study.budgets else everything)


def _budget(study: StudyData, budget: Budget) -> Lever:
    largest = max((amount(design, budget.measure) for design in study.designs), default=0)
    most = max(2 * budget.limit, 1.2 * largest) or 1
    step = 10.0 ** math.floor(math.log10(most) - 1.5)
    prefix = currency_prefix(study.settings.currency) if budget.measure == "investment" else ""
    columns = (f"budgets[{budget.budget}].limit",)
    return Lever(f"Budget: {budget.budget}", columns, "amount", budget.limit, 0, most, step, prefix)


def _supply(study: StudyData) -> Iterator[Lever]:
    if study.settings.model != "queue":
        own = [(table, "lead_time_days") for table in ("designs", "upgrades")]
        stated = [row.lead_time_days for table, _ in own for row in getattr(study, table)]
        stated += [*study.lead_times(), *(line.lead_time_days for line in study.lines)]
        shortest = min(days for days in stated if days is not None)
        yield Lever(
            "Lead time", ("lines.lead_time_days", *_in_use(study, own)), "days", 0, -min(int(shortest), 30), 60, 1
        )
    if capacities := _in_use(study, [("lines", "capacity"), ("upgrades", "capacity")]):
        yield Lever("Capacity", capacities, "percent", 0, -min(20, math.ceil(100 - 100 * _load(study)) - 1), 50, 1)


def _demand_and_freight(study: StudyData) -> Iterator[Lever]:
    """Demand's swings grow with it, as they do where there is a history."""
    most = min(50, math.ceil(100 / (_load(study) or 0.5) - 100) - 1)
    yield Lever(
        "Demand", _in_use(study, [("products", "demand"), ("products", "demand_sd")]), "percent", 0, -50, most, 1
    )
    if freight := _in_use(study, FREIGHT):
        yield Lever("Freight", freight, "percent", 0, -100, 200, 5)


def _service(study: StudyData) -> Iterator[Lever]:
    if study.settings.prices_waiting:
        for label, name in (("Cost of waiting", "backorder_cost"), ("Cost of a lost sale", "lost_sale_cost")):
            if columns := _in_use(study, [("products", name)]):
                yield Lever(label, columns, "percent", 0, -75, 200, 5)
        return
    targets: dict[str, set[float]] = {}
    for row in study.products:
        targets.setdefault(row.customer, set()).add(row.fill_rate_target or 0)
    other_names = {name for row in study.products for name in (row.product, row.family, row.location)}
    if len(targets) > MOST_OF_A_KIND or "" in targets or not other_names.isdisjoint(targets):
        targets = {"": set().union(*targets.values())}
    for customer, own in targets.items():
        is_typed_once = all("fill_rate_target" in row.derived for row in study.products if row.customer == customer)
        table = "products" if not customer else f"{'customers' if is_typed_once else 'products'}[{customer}]"
        column = f"{table}.fill_rate_target"
        start = round(100 * max(own), 6)
        label = f"Target: {customer}" if customer else "Fill-rate target"
        yield Lever(label, (column,), "target", start, min(70, start), max(99.9, start), 0.1)


def _load(study: StudyData) -> float:
    """Of the busiest line, which no slider may overload."""
    demand = study.line_demand()
    return max(
        (
            demand[row.line] / row.capacity
            for table in ("lines", "upgrades")
            for row in getattr(study, table)
            if row.capacity
        ),
        default=0,
    )


def _in_use(study: StudyData, columns: list[tuple[str, str]]) -> tuple[str, ...]:
    return tuple(
        f"{table}.{name}" for table, name in columns if any(getattr(row, name) for row in getattr(study, table))
    )
