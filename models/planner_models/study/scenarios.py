"""A study with some figures changed, for a scenario or a sensitivity test."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from planner_models.study.tables import Change, ProductRow, Settings, StudyData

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


def scenario_names(study: StudyData) -> list[str]:
    return list(dict.fromkeys(change.scenario for change in study.scenarios))


def in_scenario(study: StudyData, name: str) -> StudyData:
    return changed(study, [change for change in study.scenarios if change.scenario == name])


def scaled(study: StudyData, factor: float, *columns: tuple[str, str]) -> StudyData:
    """Multiply whole columns, each given with its table."""
    return changed(study, [Change("", table, column, factor=factor) for table, column in columns])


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
    """Apply changes in order, so that two factors on one figure multiply."""
    for change in changes:
        if change.table == "settings":
            study = _with_settings(study, _changed_row(study.settings, change))
        else:
            rows = list(getattr(study, change.table))
            for n in affected([vars(row) for row in rows], change):
                rows[n] = _changed_row(rows[n], change)
            table: dict[str, Any] = {change.table: tuple(rows)}
            study = replace(study, **table)
    settings = study.settings
    depreciation_years = settings.depreciation_years and round(settings.depreciation_years)
    settings = replace(settings, horizon_years=round(settings.horizon_years), depreciation_years=depreciation_years)
    return replace(study, settings=settings)


def _with_settings(study: StudyData, settings: Settings) -> StudyData:
    """A new holding rate moves the costs that came from the old one."""
    old_rate, new_rate = study.settings.holding_rate, settings.holding_rate
    if old_rate is None or new_rate is None or old_rate == new_rate:
        return replace(study, settings=settings)

    def repriced(row: ProductRow) -> ProductRow:
        if "holding_cost" not in row.derived:
            return row
        costs = [name for name in ("holding_cost", "backorder_cost") if name in row.derived]
        return replace(row, **{name: getattr(row, name) * new_rate / old_rate for name in costs})

    return replace(study, settings=settings, products=tuple(map(repriced, study.products)))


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
    if new == old:
        return row
    twin = copy(row)  # some times quicker than `replace`, which matters with half a million rows
    vars(twin)[change.column] = new
    return twin
