"""Reads the rows of a product master that the orders have a use for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from planner_io.faults import Log
from planner_io.reading.body import data_rows
from planner_io.reading.cells import Cell, NumberedRow, cell_at, quoted
from planner_io.reading.headings import TIMES, words
from planner_io.reading.layout import Layout, warn_of_hidden
from planner_io.reading.master.columns import MASTER, as_flag, find_master
from planner_io.reading.master.qualifiers import (
    IN_MONEY,
    currency_of,
    per_single_unit,
    warn_of_other_units,
    with_qualifiers,
    with_value_of_one_unit,
)
from planner_io.reading.master.times import in_days
from planner_io.reading.names import as_name, name_key
from planner_io.reading.numbers import decimal_marks, settled_mark
from planner_io.reading.orders.quantity_column import holds_numbers
from planner_io.reading.sources import open_file
from planner_io.reading.studies.records import Record, read_records
from planner_io.reading.studies.tables import Found
from planner_io.wording import counted, listed
from planner_models.study.tables import Settings

IN_DAYS = ("lead_time_days", "lead_time_sd_days", "review_days", "promised_days")
NOTHING = ("-", "–", "—", "n/a", "na", "null", "tbd", "tbc", "?")
PER_MANY = re.compile(r"\b(10|100|hundred|dozen)\b")


@dataclass(frozen=True)
class Master:
    """`not_ordered` names the products that have no orders, whose rows are not read. `currency` may be blank."""

    layout: Layout
    records: list[Record]
    not_ordered: list[str]
    currency: str
    period: str
    unread_figures: list[str]  # the headings of other columns that hold numbers

    @property
    def headings(self) -> dict[str, str]:
        return {name: self.layout.header.headings[at] for name, at in self.layout.positions.items()}


def read_master(
    path: Path,
    products: Mapping[str, str],
    heading: str,
    named: Mapping[str, str],
    period: str,
    decimal: str | None,
    log: Log,
) -> Master:
    """`products` are the names in the orders, under `heading`, each with its unit if that is known.

    `named` has the headings that the user gave. `decimal` serves if the file's numbers settle none.
    """
    keys = {name_key(name): unit for name, unit in products.items()}
    with open_file(path) as sheets:
        layout = find_master(sheets, keys, heading, named, log)
    for warning in layout.header.grid.warnings:
        log.warn(layout.sheet.label, warning)
    ordered: list[NumberedRow] = []
    not_ordered = {}
    for number, cells in data_rows(layout, MASTER, log):
        name = as_name(cell_at(cells, layout.positions["product"]))
        if name_key(name) in keys:
            ordered.append((number, list(cells)))
        elif name:
            not_ordered[name_key(name)] = name

    if "unit_value" not in named:
        layout = with_value_of_one_unit(layout, ordered, log)
    layout = with_qualifiers(layout, ordered, named)
    warn_of_hidden(layout.header, (*layout.positions.values(), *layout.extras.values()), log)
    numeric = [at for name, at in layout.positions.items() if MASTER[name].is_numeric]
    rows: list[NumberedRow] = [
        (number, [None if at in numeric and _is_nothing(cell) else cell for at, cell in enumerate(cells)])
        for number, cells in ordered
    ]
    mark = settled_mark(decimal_marks(cell_at(cells, at) for _, cells in rows for at in numeric)) or decimal
    for name in IN_DAYS:
        if name in layout.positions:
            unit_at = layout.extras.get("lead_time_unit") if name.startswith("lead_time") else None
            layout, rows = in_days(layout, rows, name, unit_at, mark, log)
    _check_headings(layout, period, log)
    currency = currency_of(layout, rows)
    columns = [MASTER[name] for name in layout.positions]
    records = read_records(Found(MASTER, layout, rows, mark), columns, Settings(period=period, currency=currency), log)
    log.raise_faults()
    per_single_unit(layout, records, rows, log)
    warn_of_other_units(layout, rows, keys, log)
    _warn_of_no_lead_time(records, log)
    read = (*layout.positions.values(), *layout.extras.values())
    unread = [
        text
        for at, text in enumerate(layout.header.headings)
        if text and at not in read and holds_numbers(rows[:200], at)
    ]
    return Master(layout, records, list(not_ordered.values()), currency, period, unread)


def _is_nothing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in NOTHING


def _warn_of_no_lead_time(records: Sequence[Record], log: Log) -> None:
    """Many systems hold 0 where nothing was ever entered."""
    if zeros := [record for record in records if record.values.get("lead_time_days") == 0]:
        products = list(dict.fromkeys(record.values["product"] for record in zeros))
        log.warn(
            zeros[0].place("lead_time_days"),
            f"the lead time is 0 for {counted(len(products), 'product')} ({listed(products, 6)}), so next to no stock "
            f"is planned. If it was just never filled in, enter it in the study, or name another column with "
            f"{as_flag('lead_time_days')}.",
        )


def _check_headings(layout: Layout, period: str, log: Log) -> None:
    """Say what is assumed where a heading may not mean quite what the study's column does."""
    for name, at in layout.positions.items():
        place, heading = layout.heading_place(at), layout.header.headings[at]
        said = set(words(heading))
        if name in IN_MONEY and PER_MANY.search(layout.units[name]):
            log.fault(place, f"{quoted(heading)} is for several units. Enter it for one, and mend the heading.")
        elif name in IN_DAYS and said & {"working", "business", "workdays"}:
            log.warn(
                place, f"{quoted(heading)} is read as calendar days. Lengthen it in the study to take in weekends."
            )
        elif name == "unit_value" and "price" in said and not said & {"cost", "purchase", "standard", "moving"}:
            log.warn(
                place,
                f"{quoted(heading)} is read as unit_value. A selling price overstates the cost of stock. To choose, "
                f"add {as_flag(name)}.",
            )
        elif name != "demand" and "period" in MASTER[name].unit and said.isdisjoint(TIMES):
            log.warn(place, f"{quoted(heading)} is read as per {period}. If it is not, set --period.")
