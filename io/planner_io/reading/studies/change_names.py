"""Finds the table, column and rows that a change names, whether it is a row of a scenario or was typed on its own."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from planner_io import schema
from planner_io.columns import Column
from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.names import did_you_mean, heading_key, name_key
from planner_io.reading.studies.checks import SHARED_BY_CUSTOMERS
from planner_models.study.scenarios import ITEM_COLUMNS, affected
from planner_models.study.tables import Change

RULE_COLUMNS = tuple(Column(name, "whole", "", most=1) for name in ("must", "never"))
OPERATIONS = ("factor", "value", "add")

RowsOf = Callable[[str], Sequence[Mapping[str, Any]]]  # by the name of a table
Where = Callable[[str], str]  # by the name of a column of scenarios


@dataclass(frozen=True)
class Edit:
    """A change in the study's own spelling, with the column that it changes and where it was typed."""

    change: Change
    column: Column
    place: Where

    @property
    def figure_place(self) -> str:
        return self.place(next((name for name in OPERATIONS if getattr(self.change, name) is not None), "column"))


def changeable_columns(table: str, measures: Iterable[str], kinds: Sequence[str] = ()) -> list[Column]:
    """The user's own measures and the numeric columns, and any of these other `kinds`."""
    if table == "rules":
        return list(RULE_COLUMNS)
    columns = next(each for each in (schema.SETTING_VALUES, *schema.TABLES) if each.name == table).columns
    own = [Column(heading, "number", "") for heading in measures]
    return [*own, *(column for column in columns if column.is_numeric or column.kind in kinds)]


def find_column(name: str, table: str, columns: Sequence[Column], place: str, log: Log) -> Column | None:
    for column in columns:
        if heading_key(name) in map(heading_key, (column.name, *column.aliases)):
            return column
    names = [column.name for column in columns]
    remedy = did_you_mean(name, names, f"Choose from {', '.join(names)}.")
    log.fault(place, f"{table} has no figure {quoted(name)} that can be changed. {remedy}")
    return None


def spelt(values: dict[str, Any], column: Column, place: Where, rows_of: RowsOf, log: Log) -> Edit | None:
    """The change that these cells state, if it finds something to change. It respells them too."""
    table, faults = values["table"], len(log.faults)
    given = [name for name in OPERATIONS if values[name] is not None]
    if table == "rules":
        _check_rule(values, given, place, log)
    elif len(given) != 1:
        log.fault(place("factor"), "a change takes a factor or a value, or an add. Fill in exactly one of them.")
    if table == "settings" and values["item"]:
        log.fault(place("item"), "a setting is named under column. Clear this cell.")
    elif values["item"]:
        _respell_item(values, place, rows_of, log)
    if values["customer"] and table != "products":
        log.fault(place("customer"), "only products have customers. Clear this cell.")
    elif values["customer"]:
        _respell(values, "customer", _names(rows_of("products"), ["customer"]), "customer", "products", place, log)
    change = Change(**values)
    if len(log.faults) == faults and table not in ("settings", "rules"):
        _check_rows(change, column, place, rows_of(table), log)
    return Edit(change, column, place) if len(log.faults) == faults else None


def _check_rule(values: dict[str, Any], given: list[str], place: Where, log: Log) -> None:
    if not values["item"]:
        log.fault(place("item"), "name the design that the rule is for.")
    if given not in ([], ["value"]) or values["value"] not in (None, 0, 1):
        log.fault(place(given[0]), "a rule takes no figure. Leave it out, or give a value of 0 to lift the rule.")


def _respell_item(values: dict[str, Any], place: Where, rows_of: RowsOf, log: Log) -> None:
    table = values["table"]
    if table == "rules":
        known = _names(rows_of("upgrades"), ["upgrade"]) | _names(rows_of("designs"), ["design"])
        _respell(values, "item", known, "design", "designs", place, log)
        return
    known = _names(rows_of(table), ITEM_COLUMNS[table])
    if table == "customers" and name_key(values["item"]) in _names(rows_of("products"), ["customer"]).keys() - known:
        log.fault(place("item"), f"customers has no row for {quoted(values['item'])}. Change its rows of products.")
    else:
        _respell(values, "item", known, table.removesuffix("s"), table, place, log)


def _names(rows: Sequence[Mapping[str, Any]], columns: Sequence[str]) -> dict[str, str]:
    """By their keys. An earlier column's spelling wins."""
    names: dict[str, str] = {}
    for column in columns:
        for name in filter(None, dict.fromkeys(row.get(column) for row in rows)):
            names.setdefault(name_key(name), name)
    return names


def _respell(
    values: dict[str, Any], cell: str, known: Mapping[str, str], noun: str, table: str, place: Where, log: Log
) -> None:
    name = values[cell]
    if (spelling := known.get(name_key(name))) is None:
        remedy = did_you_mean(name, known.values(), f"Use a name from the {table} table.")
        log.fault(place(cell), f"no {noun} is called {quoted(name)}. {remedy}")
    else:
        values[cell] = spelling


def _check_rows(change: Change, column: Column, place: Where, rows: Sequence[Mapping[str, Any]], log: Log) -> None:
    picked = affected(rows, change)
    if not picked:
        log.fault(place("item"), f"no row of {change.table} matches. Check the item and the customer.")
    elif change.table == "products" and column.name in SHARED_BY_CUSTOMERS:
        is_by_customer = all(rows[picked[0]].get(name) != change.item for name in ("product", "family", "location"))
        if change.customer or (change.item and is_by_customer):
            cell = "customer" if change.customer else "item"
            log.fault(place(cell), f"a product's customers share its {column.name}. Change it for all of them.")
