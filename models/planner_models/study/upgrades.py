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
        lines.append(_upgraded(line_of[upgrade.line], upgrade))
        products += [_moved(study.products[number], lines[-1]) for number in rows_on[upgrade.line]]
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


def _upgraded(line: Line, upgrade: Upgrade) -> Line:
    figures = {name: getattr(upgrade, name) for name in LINE_FIGURES if getattr(upgrade, name) is not None}
    shift = 0.0 if upgrade.lead_time_days is None else upgrade.lead_time_days - (line.lead_time_days or 0)
    return replace(line, line=f"{line.line}\n{upgrade.upgrade}", lead_time_shift=shift, **figures)


def _moved(row: ProductRow, line: Line) -> ProductRow:
    own = row.lead_time_days
    return replace(row, line=line.line, lead_time_days=None if own is None else max(own + line.lead_time_shift, 0))
