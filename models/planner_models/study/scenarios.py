"""A study with some figures changed, for a scenario or a sensitivity test."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from planner_models.study.defaults import for_blanks
from planner_models.study.tables import Change, ProductRow, StudyData

# The columns whose names a change's `item` may give, in the order in which they are tried.
ITEM_COLUMNS = {
    "settings": (),
    "lines": ("line",),
    "products": ("product", "family", "location"),
    "designs": ("design",),
    "members": ("design", "product", "location"),
    "upgrades": ("upgrade", "line"),
    "budgets": ("budget",),
}
# The columns from which blank cells of products are filled.
FILLING_OTHERS = {"settings": ("holding_rate",), "products": ("unit_value", "holding_cost")}


def scenario_names(study: StudyData) -> list[str]:
    return list(dict.fromkeys(change.scenario for change in study.scenarios))


def in_scenario(study: StudyData, name: str) -> StudyData:
    return changed(study, [change for change in study.scenarios if change.scenario == name])


def scaled(study: StudyData, factor: float, *columns: tuple[str, str]) -> StudyData:
    """Multiply whole columns, each given with its table, and leave what follows from them as it is."""
    for table, column in columns:
        change = Change("", table, column, factor=factor)
        rows: dict[str, Any] = {table: tuple(_changed_row(row, change) for row in getattr(study, table))}
        study = replace(study, **rows)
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
    settings = study.settings
    depreciation_years = settings.depreciation_years and round(settings.depreciation_years)
    settings = replace(settings, horizon_years=round(settings.horizon_years), depreciation_years=depreciation_years)
    return replace(study, settings=settings)


def _edited(study: StudyData, change: Change) -> StudyData:
    if change.table == "settings":
        return replace(study, settings=_changed_row(study.settings, change))
    rows = list(getattr(study, change.table))
    picked = affected([vars(row) for row in rows], change)
    for n in picked:
        rows[n] = _as_typed(_changed_row(rows[n], change), change.column)
    tables: dict[str, Any] = {change.table: tuple(rows)}
    if (change.table, change.column) == ("lines", "lead_time_days"):
        lines = {rows[n].line for n in picked}
        tables["products"] = tuple(
            _changed_row(row, change) if row.line in lines and row.lead_time_days is not None else row
            for row in study.products
        )
    return replace(study, **tables)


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
        return _with_values(row, {**filled, "derived": tuple(filled)}) if filled else row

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
    """A factor leaves a blank cell blank."""
    if change.factor is None:
        return change.value
    return None if old is None else old * change.factor


def _changed_row(row: Any, change: Change) -> Any:
    if change.column in getattr(row, "measures", ()):
        measures = {**row.measures, change.column: new_figure(row.measures[change.column], change)}
        return replace(row, measures=measures)
    old = getattr(row, change.column)
    new = new_figure(old, change)
    return row if new == old else _with_values(row, {change.column: new})


def _with_values(row: Any, values: Mapping[str, object]) -> Any:
    twin = copy(row)  # some times quicker than `replace`, which matters with half a million rows
    vars(twin).update(values)
    return twin
