"""A study with some figures changed, for a scenario or a sensitivity test."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from planner_models.study.tables import Change, StudyData

# The columns whose names a change's `item` may give, in the order in which they are tried.
ITEM_COLUMNS = {
    "settings": (),
    "lines": ("line",),
    "products": ("product",),
    "designs": ("design",),
    "members": ("design", "product"),
    "budgets": ("budget",),
}


def scenario_names(study: StudyData) -> list[str]:
    return list(dict.fromkeys(change.scenario for change in study.scenarios))


def in_scenario(study: StudyData, name: str) -> StudyData:
    return changed(study, [change for change in study.scenarios if change.scenario == name])


def scaled(study: StudyData, factor: float, *columns: tuple[str, str]) -> StudyData:
    """Multiply whole columns, each given with its table."""
    return changed(study, [Change("", table, column, factor=factor) for table, column in columns])


def changed(study: StudyData, changes: Iterable[Change]) -> StudyData:
    """Apply changes in order, so that two factors on one figure multiply."""
    for change in changes:
        if change.table == "settings":
            study = replace(study, settings=_changed_row(study.settings, change))
        else:
            rows = list(getattr(study, change.table))
            for n in affected([vars(row) for row in rows], change):
                rows[n] = _changed_row(rows[n], change)
            table: dict[str, Any] = {change.table: tuple(rows)}
            study = replace(study, **table)
    return study


def affected(rows: Sequence[Mapping[str, Any]], change: Change) -> list[int]:
    """The numbers of the rows that a change's item and customer pick out."""
    found = [n for n, row in enumerate(rows) if change.customer in (None, row.get("customer"))]
    if change.item is None:
        return found
    named = ([n for n in found if rows[n].get(column) == change.item] for column in ITEM_COLUMNS[change.table])
    return next(filter(None, named), [])


def _changed_row(row: Any, change: Change) -> Any:
    is_measure = change.column in getattr(row, "measures", ())
    old = row.measures[change.column] if is_measure else getattr(row, change.column)
    new = change.value if change.factor is None else None if old is None else old * change.factor
    if change.column == "horizon_years":
        new = round(new or 1)
    return replace(row, **{"measures": {**row.measures, change.column: new}} if is_measure else {change.column: new})
