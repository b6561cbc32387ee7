"""Checks that each row of a scenario finds something to change, and that together they leave a valid study."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from planner_io import schema
from planner_io.columns import Column
from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.names import did_you_mean, heading_key, name_key
from planner_io.reading.studies.checks import SHARED_BY_CUSTOMERS
from planner_io.reading.studies.links import Tables, defined_names, resolve
from planner_io.reading.studies.records import Record
from planner_io.reading.values import CellError, check_range
from planner_io.wording import listed, plain
from planner_models.study.scenarios import ITEM_COLUMNS, affected, new_figure
from planner_models.study.tables import PRIORITY_COLUMN, Change, Settings

IN_NO_NPV = {"current_base_stock", "unit_value", *PRIORITY_COLUMN.values()}


@dataclass(frozen=True)
class _Edit:
    """One row of a scenario, with the table that it changes and the numbers of the rows that it picks out."""

    record: Record
    change: Change
    column: Column
    rows: Sequence[Mapping[str, Any]]
    picked: Sequence[int]

    @property
    def place(self) -> str:
        return self.record.place("value" if self.change.factor is None else "factor")


def check_scenarios(tables: Tables, settings: Settings, measures: Mapping[str, Mapping[str, str]], log: Log) -> None:
    """Also gives every name the spelling that the study uses."""
    spellings: dict[str, str] = {}
    unfilled = [table.name for table in schema.TABLES if table.required and not tables.get(table.name)]
    scenarios: dict[str, list[_Edit]] = defaultdict(list)
    for record in tables.get("scenarios", ()):
        values = record.values
        if len(values) < len(schema.SCENARIOS.columns) or values["table"] in unfilled:
            continue
        values["scenario"] = spellings.setdefault(name_key(values["scenario"]), values["scenario"])
        table, faults = values["table"], len(log.faults)
        if table == "settings" and values["item"] and heading_key(values["column"]) == "value":
            values["column"], values["item"] = values["item"], None
        if (values["factor"] is None) == (values["value"] is None):
            log.fault(record.place("factor"), "a change takes either a factor or a value. Fill in exactly one of them.")
        column = _find_column(record, measures.get(table, {}), log)
        _find_rows(record, tables, log)
        if column and len(log.faults) == faults:
            rows = [vars(settings)] if table == "settings" else [row.values for row in tables.get(table, ())]
            scenarios[values["scenario"]].append(_edit(record, column, rows, log))
            is_ignored = settings.model == "queue" and column.added and column.name in schema.LEAD_TIME_ONLY
            is_ignored |= column.name in IN_NO_NPV - {settings.priority_column}
            if is_ignored and not _fills_other_cells(scenarios[values["scenario"]][-1]):
                log.warn(record.place("column"), f"this changes nothing, since no NPV here depends on {column.name}.")
            values["column"] = measures.get(table, {}).get(column.name, column.name)
    for edits in scenarios.values():
        _check_outcome(edits, tables.get("products", ()), log)
        _warn_of_members_left_alone(edits, tables.get("members", ()), log)


def _find_column(record: Record, measures: Mapping[str, str], log: Log) -> Column | None:
    name, table_name = record.values["column"], record.values["table"]
    table = next(table for table in (schema.SETTING_VALUES, *schema.TABLES) if table.name == table_name)
    numeric = [*(Column(heading, "number", "") for heading in measures), *(c for c in table.columns if c.is_numeric)]
    for column in numeric:
        if heading_key(name) in map(heading_key, (column.name, *column.aliases)):
            return column
    names = [column.name for column in numeric]
    remedy = did_you_mean(name, names, f"Choose from {', '.join(names)}.")
    log.fault(record.place("column"), f"{table_name} has no figure {quoted(name)} that a scenario can change. {remedy}")
    return None


def _find_rows(record: Record, tables: Tables, log: Log) -> None:
    table = record.values["table"]
    if table == "settings" and record.values["item"]:
        log.fault(record.place("item"), "a setting is named under column. Clear this cell.")
    elif record.values["item"]:
        known: dict[str, str] = {}
        for column in ITEM_COLUMNS[table]:
            known = defined_names(tables, table, column) | known
        resolve(record, "item", known, table, log)
    if customer := record.values["customer"]:
        known = defined_names(tables, "products", "customer")
        if table != "products":
            log.fault(record.place("customer"), "only products have customers. Clear this cell.")
        elif name_key(customer) not in known:
            remedy = did_you_mean(customer, known.values(), "Use a name from the products table.")
            log.fault(record.place("customer"), f"no customer is called {quoted(customer)}. {remedy}")
        else:
            record.values["customer"] = known[name_key(customer)]


def _edit(record: Record, column: Column, rows: Sequence[Mapping[str, Any]], log: Log) -> _Edit:
    change = Change(**record.values)
    picked = affected(rows, change)
    if change.customer and column.name in SHARED_BY_CUSTOMERS:
        log.fault(record.place("customer"), f"a product's customers share its {column.name}. Clear this cell.")
    elif not picked:
        log.fault(record.place("item"), f"no row of {change.table} matches. Check the item and the customer.")
    return _Edit(record, change, column, rows, picked)


def _fills_other_cells(edit: _Edit) -> bool:
    is_unit_value = edit.column.name == "unit_value"
    return is_unit_value and any("holding_cost" in edit.rows[row].get("derived", ()) for row in edit.picked)


def _check_outcome(edits: Sequence[_Edit], products: Sequence[Record], log: Log) -> None:
    """Rows compound, so apply them all in order and then check the figures that they leave."""
    # For each cell that changes: its figure, and the numbers of the edits since it was last set outright.
    cells: dict[tuple[str, str, int], tuple[float | None, tuple[int, ...]]] = {}
    for number, edit in enumerate(edits):
        change, name = edit.change, edit.column.name
        has_effect = change.factor is None
        for row in edit.picked:
            old, causes = cells.get((change.table, name, row), (edit.rows[row].get(name), ()))
            causes = (number,) if change.factor is None else (*causes, number)
            cells[change.table, name, row] = new_figure(old, change), causes
            has_effect = has_effect or bool(old)
        if (change.table, name) == ("lines", "lead_time_days"):
            lines = {edit.rows[row].get("line") for row in edit.picked}
            has_effect |= any(row.values.get(name) and row.values.get("line") in lines for row in products)
        if edit.picked and not has_effect:
            log.warn(edit.place, f"this changes nothing, since {name} is blank or 0 there. Give a value instead.")

    figures_by_cause = defaultdict(list)
    for figure, causes in cells.values():
        if figure is not None:
            figures_by_cause[causes].append(figure)
    for causes, figures in figures_by_cause.items():
        *earlier, last = (edits[number] for number in causes)
        try:
            for figure in (max(figures), min(figures)):
                _check_figure(figure, last)
        except CellError as error:
            together = f"together with {listed([edit.place for edit in earlier], quote=False)}, " if earlier else ""
            log.fault(last.place, f"{together}as the new {last.column.name}, {error}")


def _check_figure(figure: float, edit: _Edit) -> None:
    column = edit.column
    if column.kind == "fraction" and edit.change.factor is not None and figure > column.most:
        raise CellError(f"{figure:.1%} is not allowed. It must be {column.allowed}. Use a smaller factor.")
    check_range(round(figure, 12) if column.kind == "whole" else figure, column)


def _warn_of_members_left_alone(edits: Sequence[_Edit], members: Sequence[Record], log: Log) -> None:
    """An overrun on a design's investment usually applies to the cost of converting its members too."""
    investments = [edit for edit in edits if edit.column.name == "investment"]
    also_changed = {row for edit in investments if edit.change.table == "members" for row in edit.picked}
    untouched = [member.values for row, member in enumerate(members) if row not in also_changed]
    for edit in (edit for edit in investments if edit.change.table == "designs"):
        designs = {edit.rows[row].get("design") for row in edit.picked}
        left_alone = sum(member.get("investment", 0) for member in untouched if member.get("design") in designs)
        if left_alone:
            log.warn(
                edit.record.place("table"),
                f"this changes the designs' own investment, but not the {plain(left_alone)} of their members. "
                "To change that too, add a row for the members table.",
            )
