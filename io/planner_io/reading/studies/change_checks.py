"""Checks changes as if their cells had been typed: those of a scenario, and those made on their own."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from planner_io import schema
from planner_io.columns import Column
from planner_io.faults import Log
from planner_io.reading.names import heading_key, name_key
from planner_io.reading.studies.change_names import Edit, changeable_columns, find_column, spelt
from planner_io.reading.studies.hubs_and_losses import faults_after_changes
from planner_io.reading.studies.links import Tables
from planner_io.reading.values import CellError, check_range
from planner_io.wording import listed, plain
from planner_models.study.scenarios import affected, changed
from planner_models.study.tables import PRIORITY_COLUMN, Change, StudyData

IN_NO_NPV = {"current_base_stock", "unit_value", *PRIORITY_COLUMN.values()}
# For a column: another that changes with it, in products.
REACHES = {
    ("lines", "lead_time_days"): "lead_time_days",
    ("products", "unit_value"): "holding_cost",
    ("customers", "fill_rate_target"): "fill_rate_target",
    ("customers", "lost_share"): "lost_share",
}


def scenario_edits(tables: Tables, measures: Mapping[str, Mapping[str, str]], log: Log) -> list[list[Edit]]:
    """Each scenario's rows, with every name in the spelling that the study uses."""
    spellings: dict[str, str] = {}
    unfilled = [table.name for table in schema.TABLES if table.required and not tables.get(table.name)]
    scenarios: dict[str, list[Edit]] = defaultdict(list)
    for record in tables.get("scenarios", ()):
        values = record.values
        if len(values) < len(schema.SCENARIOS.columns) or values["table"] in unfilled:
            continue
        values["scenario"] = spellings.setdefault(name_key(values["scenario"]), values["scenario"])
        table, own = values["table"], measures.get(values["table"], {})
        if table == "settings" and values["item"] and heading_key(values["column"]) == "value":
            values["column"], values["item"] = values["item"], None
        column = find_column(values["column"], table, changeable_columns(table, own), record.place("column"), log)
        if column is None:
            continue
        values["column"] = own.get(column.name, column.name)
        if edit := spelt(values, column, record.place, lambda name: [r.values for r in tables.get(name, ())], log):
            scenarios[values["scenario"]].append(edit)
    return list(scenarios.values())


def with_edits(study: StudyData, edits: Sequence[Edit], log: Log) -> StudyData:
    """Changes compound, so they are all made in order, and then the figures that they leave are checked."""
    original = study
    for edit in edits:
        before, study = study, changed(study, [edit.change])
        _warn_of_no_effect(before, study, edit, log)
    by_column = defaultdict(list)
    for edit in edits:
        if edit.column.is_numeric and edit.change.table != "rules":
            by_column[edit.change.table, edit.change.column].append(edit)
    for alike in by_column.values():
        _check_figures(study, alike, log)
    if shares := [edit for edit in edits if edit.change.column == "lost_share"]:
        for cause in faults_after_changes(study):
            log.fault(shares[-1].figure_place, cause)
    _warn_of_members_left_alone(original, edits, log)
    return study


def rows_of(study: StudyData, table: str) -> list[dict[str, Any]]:
    """With a design's or member's own measures as columns."""
    rows: Any = [study.settings] if table == "settings" else getattr(study, table)
    return (
        [{**vars(row), **row.measures} for row in rows]
        if rows and hasattr(rows[0], "measures")
        else list(map(vars, rows))
    )


def _warn_of_no_effect(before: StudyData, after: StudyData, edit: Edit, log: Log) -> None:
    change, column, settings = edit.change, edit.column, before.settings
    is_ignored = settings.model == "queue" and column.name in schema.LEAD_TIME_ONLY and column.added
    is_ignored |= column.name == "correlation" and not _uses_correlation(before)
    is_ignored |= column.name in IN_NO_NPV - {settings.priority_column} and not _fills_holding_costs(after, change)
    is_ignored &= not (column.name == "unit_value" and any("lost_sale_cost" in row.derived for row in after.products))
    if is_ignored:
        log.warn(edit.place("column"), f"this changes nothing, since no NPV here depends on {column.name}.")
    elif (
        change.value is None and change.factor != 1 and change.add != 0 and change.table != "rules" and after == before
    ):
        log.warn(
            edit.figure_place, f"this changes nothing, since {column.name} is blank or 0 there. Give a value instead."
        )
    elif change.table == "customers" and after.customers != before.customers and after.products == before.products:
        log.warn(edit.place("table"), "this changes nothing, since products has its own figures. Change them there.")


def _uses_correlation(study: StudyData) -> bool:
    if study.history is None:
        return study.settings.model != "queue"
    has_orders = (study.history.mean > 0).tolist()
    return any(row.demand and not seen for row, seen in zip(study.products, has_orders, strict=True))


def _fills_holding_costs(study: StudyData, change: Change) -> bool:
    if change.column != "unit_value":
        return False
    return any("holding_cost" in study.products[n].derived for n in affected(rows_of(study, "products"), change))


def _check_figures(study: StudyData, edits: Sequence[Edit], log: Log) -> None:
    """Those of one column. A fault is put down to the changes since its cell was last set outright."""
    table, name, column = edits[0].change.table, edits[0].change.column, edits[0].column
    rows = rows_of(study, table)
    figures = {n: row[name] for n, row in enumerate(rows) if row.get(name) is not None}
    for n in dict.fromkeys(pick(figures, key=figures.__getitem__) for pick in (max, min) if figures):
        if (cause := _out_of_range(figures[n], column, edits[-1].change)) is not None:
            causes = [edit for edit in edits if n in affected(rows, edit.change)]
            start = max((place for place, edit in enumerate(causes) if edit.change.value is not None), default=0)
            *earlier, last = causes[start:]
            together = f"together with {listed([e.figure_place for e in earlier], quote=False)}, " if earlier else ""
            log.fault(last.figure_place, f"{together}as the new {column.name}, {cause}")
            return
    if reached := REACHES.get((table, name)):
        own = [getattr(row, reached) for row in study.products if getattr(row, reached) is not None]
        causes_there = (
            _out_of_range(pick(own), schema.PRODUCTS[reached], edits[-1].change) for pick in (max, min) if own
        )
        if cause := next(filter(None, causes_there), None):
            log.fault(edits[-1].figure_place, f"as a product's new {reached}, {cause}")


def _out_of_range(figure: float, column: Column, change: Change) -> str | None:
    if column.kind == "fraction" and change.value is None and figure > column.most:
        remedy = f"Use a smaller {'factor' if change.factor else 'step'}."
        return f"{figure:.1%} is not allowed. It must be {column.allowed}. {remedy}"
    try:
        check_range(figure, column)
    except CellError as error:
        return str(error)
    return None


def _warn_of_members_left_alone(study: StudyData, edits: Sequence[Edit], log: Log) -> None:
    """An overrun on a design's investment usually applies to the cost of converting its members too."""
    investments = [edit for edit in edits if edit.column.name == "investment"]

    def picked(edit: Edit) -> list[int]:
        return affected(rows_of(study, edit.change.table), edit.change)

    also_changed = {n for edit in investments if edit.change.table == "members" for n in picked(edit)}
    for edit in (edit for edit in investments if edit.change.table == "designs"):
        designs = {study.designs[n].design for n in picked(edit)}
        untouched = (member for n, member in enumerate(study.members) if n not in also_changed)
        if left_alone := sum(member.investment for member in untouched if member.design in designs):
            log.warn(
                edit.place("table"),
                f"this changes the designs' own investment, but not the {plain(left_alone)} of their members. "
                "To change that too, add a change for the members table.",
            )
