"""A changed study's plan beside the unchanged one's, and the changes in words."""

from dataclasses import replace

from planner.solving.reasons import rule_text
from planner.solving.result_tables import ChangeRow, PlanInBrief, ResultTables
from planner_io import schema
from planner_io.study_tables import as_typed
from planner_io.wording import named, plain
from planner_models.portfolio.recommendation import Status
from planner_models.study.tables import Change, Rule

UNCHANGED, CHANGED = "Unchanged", "With the changes"
NO_PLAN = PlanInBrief(UNCHANGED, Status.NO_PLAN)


def in_brief(tables: ResultTables) -> PlanInBrief:
    summary, demand = tables.summary, sum(row.demand for row in tables.service)
    return PlanInBrief(
        study=UNCHANGED,
        status=summary.status,
        npv=summary.npv,
        investment=summary.investment,
        annual_saving=summary.annual_saving,
        total_cost=summary.total_cost,
        on_hand=float(sum(tables.stock_levels.columns[name].sum() for name in ("on_hand", "on_the_road"))),
        stock_value=summary.stock_value_after_plan,
        fill_rate=1 - sum(row.units_late_after for row in tables.service) / demand if demand else None,
        stocks_pooled=len(tables.plan),
        designs=tuple(row.design for row in tables.chosen),
    )


def side_by_side(unchanged: PlanInBrief, changed: PlanInBrief) -> tuple[PlanInBrief, PlanInBrief]:
    def beside(plan: PlanInBrief, other: PlanInBrief, name: str) -> PlanInBrief:
        others = set(other.designs)
        return replace(plan, study=name, only_here=tuple(design for design in plan.designs if design not in others))

    return beside(unchanged, changed, UNCHANGED), beside(changed, unchanged, CHANGED)


def change_row(change: Change) -> ChangeRow:
    return ChangeRow(change.scenario or None, _in_words(change))


def _in_words(change: Change) -> str:
    """As a clause: 'lead time of all lines up by 14 days'."""
    if change.table == "rules":
        rule = rule_text(Rule("must" if change.column == "must" else "never", change.item or ""), named)
        return f"the rule that {rule} is lifted" if change.value == 0 else rule
    table = next(each for each in (schema.SETTING_VALUES, *schema.TABLES) if each.name == change.table)
    column = next((each for each in table.columns if each.name == change.column), None)
    unit = column.unit if column and column.unit in ("days", "years") else ""
    subject = change.column.removesuffix(f"_{unit}").replace("_", " ")
    if change.table != "settings":
        subject += f" of {named(change.item)}" if change.item else f" of all {change.table}"
    subject += f" for {named(change.customer)}" if change.customer else ""

    def figure(value: object, percent_sign: str = "%") -> str:
        if isinstance(value, bool) or not isinstance(value, int | float):
            return str(as_typed(value))  # type: ignore[arg-type]
        if column and column.kind == "fraction":
            return plain(100 * value) + percent_sign
        return f"{plain(value)} {unit.removesuffix('s') if value == 1 else unit}".strip()

    if change.factor is not None:
        return f"{subject} {'up' if change.factor >= 1 else 'down'} by {plain(100 * abs(change.factor - 1))}%"
    if change.add is not None:
        return f"{subject} {'up' if change.add >= 0 else 'down'} by {figure(abs(change.add), ' points')}"
    return f"{subject} set to {figure(change.value)}"
