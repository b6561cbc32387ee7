"""Checks that each row of a scenario finds something to change, and leaves a figure that is allowed."""

from collections.abc import Mapping, Sequence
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
from planner_models.study.scenarios import ITEM_COLUMNS, affected
from planner_models.study.tables import PRIORITY_COLUMN, Change, Settings

IN_NO_NPV = {"current_base_stock", "unit_value", *PRIORITY_COLUMN.values()}


def check_scenarios(tables: Tables, settings: Settings, measures: Mapping[str, Mapping[str, str]], log: Log) -> None:
    """Also gives every name the spelling that the study uses."""
    spellings: dict[str, str] = {}
    unfilled = [table.name for table in schema.TABLES if table.required and not tables.get(table.name)]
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
            _check_outcome(record, column, rows, log)
            if column.name in IN_NO_NPV - {PRIORITY_COLUMN[settings.objective]}:
                log.warn(record.place("column"), f"this changes nothing, since no NPV here depends on {column.name}.")
            values["column"] = measures.get(table, {}).get(column.name, column.name)


def _find_column(record: Record, measures: Mapping[str, str], log: Log) -> Column | None:
    name, table_name = record.values["column"], record.values["table"]
    table = next(table for table in (schema.SETTING_VALUES, *schema.TABLES) if table.name == table_name)
    numeric = [*(c for c in table.columns if c.is_numeric), *(Column(heading, "number", "") for heading in measures)]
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


def _check_outcome(record: Record, column: Column, rows: Sequence[Mapping[str, Any]], log: Log) -> None:
    change = Change(**record.values)
    old = [rows[n].get(column.name) for n in affected(rows, change)]
    how = "value" if change.factor is None else "factor"
    if change.customer and column.name in SHARED_BY_CUSTOMERS:
        log.fault(record.place("customer"), f"a product's customers share its {column.name}. Clear this cell.")
    elif not old:
        log.fault(record.place("item"), f"no row of {change.table} matches. Check the item and the customer.")
    elif how == "factor" and not any(old):
        log.warn(
            record.place(how), f"this changes nothing, since {column.name} is blank or 0 there. Give a value instead."
        )
    stated = [figure for figure in old if figure is not None]
    extremes = [min(stated), max(stated)] if stated else []
    try:
        for new in [change.value or 0.0] if change.factor is None else [change.factor * figure for figure in extremes]:
            check_range(round(new, 12) if column.kind == "whole" else new, column)
    except CellError as error:
        log.fault(record.place(how), f"as the new {column.name}, {error}")
