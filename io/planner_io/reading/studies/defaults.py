"""Fills the blank cells of products from the holding rate and the customers table."""

from collections.abc import Mapping
from typing import Any

from planner_io import schema
from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.names import did_you_mean, name_key
from planner_io.reading.studies.links import Tables, defined_names
from planner_io.reading.studies.records import Record
from planner_io.reading.values import what_to_enter
from planner_models.study.defaults import FROM_CUSTOMERS, for_blanks, missing_cost
from planner_models.study.tables import Settings


def needed_columns(settings: Settings, has_customers: bool, has_lost_share: bool) -> list[str]:
    """The columns that every row of products must fill in itself."""
    needed = ["holding_cost"] if settings.holding_rate is None else []
    may_be_blank = has_customers or (has_lost_share and settings.prices_waiting)
    return needed if may_be_blank else [*needed, settings.priority_column]


def fill_blanks(tables: Tables, settings: Settings, log: Log) -> None:
    customers = {name_key(row.values.get("customer", "")): row.values for row in tables.get("customers", ())}
    products = tables.get("products", ())
    if (
        settings.holding_rate is None
        and not customers
        and not (products and "lost_share" in products[0].layout.positions)
    ):
        return
    _warn_of_strangers(tables, log)
    for record in products:
        customer = customers.get(name_key(record.values.get("customer", "")), {})
        filled = for_blanks(record.values, customer, settings)
        record.values.update(filled, derived=tuple(filled))
        _check_filled(record, customer, settings, log)


def _check_filled(record: Record, customer: Mapping[str, Any], settings: Settings, log: Log) -> None:
    values = record.values
    if values.get("holding_cost", 0) is None and "unit_value" in values:
        remedy = "Enter a unit_value above 0, for the holding rate to apply to, or else a holding_cost."
        record.fault("unit_value", log, f"there is no holding cost for this row. {remedy}")
    elif values.get("lost_share") and values.get("lost_sale_cost", 0) is None and customer.get("margin") is not None:
        if "unit_value" in values:
            remedy = "Enter a unit_value, for the customer's margin to apply to, or else a lost_sale_cost."
            record.fault("unit_value", log, f"there is no cost of a lost sale for this row. {remedy}")
        return
    if column := missing_cost(values, settings):
        remedy = what_to_enter(schema.PRODUCTS[column], settings.period)
        if name := values.get("customer"):
            remedy += f" Or give {quoted(name)} a {FROM_CUSTOMERS[column]} in customers."
        cause = (
            "some of this demand leaves, but at no stated cost" if column == "lost_sale_cost" else "the cell is empty"
        )
        record.fault(column, log, f"{cause}. {remedy}")


def _warn_of_strangers(tables: Tables, log: Log) -> None:
    known = defined_names(tables, "products", "customer")
    named = (row for row in tables.get("customers", ()) if "customer" in row.values)
    strangers = [row for row in named if name_key(row.values["customer"]) not in known]
    for row in strangers[:3]:
        name = row.values["customer"]
        remedy = did_you_mean(name, known.values(), "Check its spelling.")
        log.warn(row.place("customer"), f"no row of products has the customer {quoted(name)}. {remedy}")
