"""A study's lines in every state that an upgrade could put them in."""

from collections import defaultdict
from dataclasses import replace

from planner_models.study.tables import LINE_FIGURES, Design, Line, ProductRow, StudyData, Upgrade


def with_upgraded_lines(study: StudyData) -> StudyData:
    """The study with a further line for each upgrade, and on it a copy of every row of the line that it changes.

    A stock's cost depends on its own lines alone. So a pool in any state of its lines is just a pool of some of these
    copies, and a stock model needs to know nothing of upgrades.
    """
    if not study.upgrades:
        return study
    line_of = {line.line: line for line in study.lines}
    rows_on = defaultdict(list)
    for number, row in enumerate(study.products):
        rows_on[row.line].append(number)
    lines, products, originals = list(study.lines), list(study.products), list(range(len(study.products)))
    for upgrade in study.upgrades:
        today, rows = line_of[upgrade.line], [study.products[number] for number in rows_on[upgrade.line]]
        lines.append(_upgraded(today, rows, upgrade))
        products += [_moved(row, today, lines[-1]) for row in rows]
        originals += rows_on[upgrade.line]
    history = study.history and study.history.take(originals)
    return replace(study, lines=tuple(lines), products=tuple(products), history=history, upgrades=())


def without_upgrades(study: StudyData) -> StudyData:
    names = {upgrade.upgrade for upgrade in study.upgrades}
    rules = tuple(rule for rule in study.rules if names.isdisjoint((rule.design, rule.other)))
    return replace(
        study, upgrades=(), rules=rules, scenarios=tuple(c for c in study.scenarios if c.table != "upgrades")
    )


def as_design(upgrade: Upgrade) -> Design:
    """Budgets and rules treat an upgrade as a design."""
    return Design(
        upgrade.upgrade,
        upgrade.investment,
        running_cost=upgrade.running_cost,
        extra_unit_cost=upgrade.extra_unit_cost,
        measures=upgrade.measures,
    )


def _upgraded(line: Line, rows: list[ProductRow], upgrade: Upgrade) -> Line:
    figures = {name: getattr(upgrade, name) for name in LINE_FIGURES if getattr(upgrade, name) is not None}
    shift = 0.0 if upgrade.lead_time_days is None else upgrade.lead_time_days - _usual_lead_time(line, rows)
    return replace(line, line=f"{line.line}\n{upgrade.upgrade}", lead_time_shift=shift, **figures)


def _usual_lead_time(line: Line, rows: list[ProductRow]) -> float:
    """The line's, or else its products' demand-weighted mean."""
    if line.lead_time_days is not None:
        return line.lead_time_days
    demand = sum(row.demand for row in rows)
    return sum(row.demand * (row.lead_time_days or 0) for row in rows) / demand if demand else 0.0


def _moved(row: ProductRow, today: Line, upgraded: Line) -> ProductRow:
    """A new lead time shifts a product's own by as much as the line's, or replaces it if the line had none."""
    own = row.lead_time_days
    if own is None or (today.lead_time_days is None and upgraded.lead_time_days is not None):
        return replace(row, line=upgraded.line, lead_time_days=None)
    return replace(row, line=upgraded.line, lead_time_days=max(own + upgraded.lead_time_shift, 0))
