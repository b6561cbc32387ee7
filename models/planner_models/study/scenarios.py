"""A study with some figures changed, for a scenario or a sensitivity test."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from planner_models.study.defaults import FROM_CUSTOMERS, for_blanks
from planner_models.study.tables import Change, ProductRow, Rule, StudyData

# The columns whose names a change's `item` may give, in the order in which they are tried.
ITEM_COLUMNS = {
    "settings": (),
    "lines": ("line",),
    "products": ("product", "family", "location", "customer"),
    "customers": ("customer",),
    "designs": ("design",),
    "members": ("design", "product", "location"),
    "upgrades": ("upgrade", "line"),
    "budgets": ("budget",),
    "rules": (),
}
WHOLE = ("horizon_years", "depreciation_years", "review_days", "transfer_review_days")
# The columns from which blank cells of products are filled.
FILLING_OTHERS = {
    "settings": ("holding_rate",),
    "products": ("unit_value", "holding_cost"),
    "customers": tuple(FROM_CUSTOMERS.values()),
}


def scenario_names(study: StudyData) -> list[str]:
    return list(dict.fromkeys(change.scenario for change in study.scenarios))


def in_scenario(study: StudyData, name: str) -> StudyData:
    return changed(study, [change for change in study.scenarios if change.scenario == name])


def scaled(study: StudyData, factor: float, *columns: tuple[str, str]) -> StudyData:
    """Multiply whole columns, each given with its table, and leave what follows from them as it is."""
    for table, column in columns:
        change = Change("", table, column, factor=factor)
        old = getattr(study, table)
        new: Any = _changed_row(old, change) if table == "settings" else tuple(_changed_row(row, change) for row in old)
        study = replace(study, **{table: new})
    return study


def shifted(study: StudyData, step: float, *columns: tuple[str, str]) -> StudyData:
    """Add to columns of figures that must stay between 0 and 1. A blank stays blank."""

    def moved(row: Any, column: str) -> Any:
        old = getattr(row, column)
        return row if old is None else replace(row, **{column: min(max(old + step, 0.0), 1.0)})

    for table, column in columns:
        old = getattr(study, table)
        new: Any = moved(old, column) if table == "settings" else tuple(moved(row, column) for row in old)
        study = replace(study, **{table: new})
    return study


def changed(study: StudyData, changes: Iterable[Change]) -> StudyData:
    """Apply changes in order, each as if its cells were edited, so that two factors on one figure multiply."""
    for change in changes:
        study = _edited(study, change)
        if change.column in FILLING_OTHERS.get(change.table, ()):
            study = _refilled(study)
    return study


def _edited(study: StudyData, change: Change) -> StudyData:
    if change.table == "settings":
        return replace(study, settings=_changed_row(study.settings, change))
    if change.table == "rules":
        return replace(study, rules=_with_rule(study.rules, change))
    rows = list(getattr(study, change.table))
    picked = affected([vars(row) for row in rows], change)
    is_lead_time = change.column == "lead_time_days"
    in_force = _lead_times_in_force(study, change.table) if is_lead_time and change.add is not None else {}
    if change.column == "lost_share" and change.add is not None:
        in_force = {n: rows[n].lost_share or 0.0 for n in picked}
    for n in picked:
        row = _with_values(rows[n], {change.column: in_force[n]}) if n in in_force else rows[n]
        rows[n] = _as_typed(_changed_row(row, change), change.column)
    tables: dict[str, Any] = {change.table: tuple(rows)}
    if is_lead_time and change.table == "lines":
        lines = {rows[n].line for n in picked}
        tables["products"] = tuple(
            _changed_row(row, change) if row.line in lines and row.lead_time_days is not None else row
            for row in study.products
        )
    return replace(study, **tables)


def _lead_times_in_force(study: StudyData, table: str) -> dict[int, float]:
    """What days are added to in a blank cell: a product has its line's lead time, and a line that needs one has 0."""
    if table == "products":
        return dict(enumerate(study.lead_times()))
    needed = {row.line for row in study.products if row.lead_time_days is None} if table == "lines" else set()
    return {n: line.lead_time_days or 0.0 for n, line in enumerate(study.lines) if line.line in needed}


def _with_rule(rules: tuple[Rule, ...], change: Change) -> tuple[Rule, ...]:
    """To force a design in or out overrules an earlier must or never for it."""
    rule = Rule("must" if change.column == "must" else "never", change.item or "")
    if change.value == 0:
        return tuple(each for each in rules if each != rule)
    return (*(each for each in rules if each.design != rule.design or each.other is not None), rule)


def _as_typed(row: Any, column: str) -> Any:
    """A cell that has been given a figure no longer follows from others."""
    if column not in getattr(row, "derived", ()):
        return row
    return _with_values(row, {"derived": tuple(name for name in row.derived if name != column)})


def _refilled(study: StudyData) -> StudyData:
    """The study with the cells that were left blank filled afresh."""
    customers = {customer.customer: vars(customer) for customer in study.customers}

    def refilled(row: ProductRow) -> Any:
        filled = for_blanks(vars(row) | dict.fromkeys(row.derived), customers.get(row.customer, {}), study.settings)
        lost = dict.fromkeys(row.derived, 0.0)  # such as a holding cost whose unit value is now 0, which is a fault
        return _with_values(row, {**lost, **filled, "derived": (*(lost | filled),)}) if filled or lost else row

    return replace(study, products=tuple(map(refilled, study.products)))


def affected(rows: Sequence[Mapping[str, Any]], change: Change) -> list[int]:
    """The numbers of the rows that a change's item and customer pick out."""
    of_customer = [n for n, row in enumerate(rows) if change.customer in (None, row.get("customer"))]
    if change.item is None:
        return of_customer
    for column in ITEM_COLUMNS[change.table]:
        named = [n for n in of_customer if rows[n].get(column) == change.item]
        if named:
            return named
    return []


def new_figure(old: float | None, change: Change) -> float | None:
    """A factor or a sum leaves a blank cell blank."""
    if change.factor is not None:
        return None if old is None else old * change.factor
    if change.add is not None:
        return None if old is None else round(old + change.add, 12)
    return change.value


def _changed_row(row: Any, change: Change) -> Any:
    if change.column in getattr(row, "measures", ()):
        measures = {**row.measures, change.column: new_figure(row.measures[change.column], change)}
        return replace(row, measures=measures)
    old = getattr(row, change.column)
    new = new_figure(old, change)
    if change.column in WHOLE and new is not None and abs(new - round(new)) < 1e-9:
        new = round(new)
    return row if new == old else _with_values(row, {change.column: new})


def _with_values(row: Any, values: Mapping[str, object]) -> Any:
    twin = object.__new__(type(row))  # many times quicker than `replace`, which matters with half a million rows
    vars(twin).update(vars(row), **values)
    return twin
