"""Reads the rows of a product master that the orders have a use for."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from planner_io.faults import Log
from planner_io.reading.body import data_rows
from planner_io.reading.cells import Cell, NumberedRow, Percent, cell_at, quoted
from planner_io.reading.currencies import currencies
from planner_io.reading.headings import TIMES, words
from planner_io.reading.layout import Layout
from planner_io.reading.master.columns import MASTER, find_master
from planner_io.reading.names import as_name, name_key
from planner_io.reading.numbers import decimal_marks, parse_number, settled_mark
from planner_io.reading.sources import open_file
from planner_io.reading.studies.records import Record, read_records
from planner_io.reading.studies.tables import Found
from planner_models.study.tables import Settings

IN_DAYS = ("lead_time_days", "lead_time_sd_days", "review_days", "promised_days")
IN_MONEY = ("unit_value", "holding_cost", "backorder_cost")
NOTHING = ("-", "–", "—", "n/a", "na", "null", "tbd", "tbc", "?")
PER_MANY = re.compile(r"\b(10|100|hundred|dozen)\b")


@dataclass(frozen=True)
class Master:
    """`not_ordered` names the products that have no orders, whose rows are not read. `currency` is from a heading."""

    layout: Layout
    records: list[Record]
    not_ordered: list[str]
    currency: str
    period: str

    @property
    def headings(self) -> dict[str, str]:
        return {name: self.layout.header.headings[at] for name, at in self.layout.positions.items()}


def read_master(
    path: Path, products: Collection[str], heading: str, period: str, decimal: str | None, log: Log
) -> Master:
    """`products` are the names in the orders, under `heading`. `decimal` serves if the file's numbers settle none."""
    keys = set(map(name_key, products))
    with open_file(path) as sheets:
        layout = find_master(sheets, keys, heading, log)
    for warning in layout.header.grid.warnings:
        log.warn(layout.sheet.label, warning)
    ordered, not_ordered = [], {}
    for number, cells in data_rows(layout, MASTER, log):
        name = as_name(cell_at(cells, layout.positions["product"]))
        if name_key(name) in keys:
            ordered.append((number, list(cells)))
        elif name:
            not_ordered[name_key(name)] = name

    numeric = [at for name, at in layout.positions.items() if MASTER[name].is_numeric]
    rows: list[NumberedRow] = [
        (number, [None if at in numeric and _is_nothing(cell) else cell for at, cell in enumerate(cells)])
        for number, cells in ordered
    ]
    mark = settled_mark(decimal_marks(cell_at(cells, at) for _, cells in rows for at in numeric)) or decimal
    for name in IN_DAYS:
        if name in layout.positions:
            layout, rows = _in_days(layout, rows, name, mark, log)
    _check_headings(layout, period, log)
    currency = _currency(layout)
    columns = [MASTER[name] for name in layout.positions]
    records = read_records(Found(MASTER, layout, rows, mark), columns, Settings(period=period, currency=currency), log)
    log.raise_faults()
    return Master(layout, records, list(not_ordered.values()), currency, period)


def _is_nothing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in NOTHING


def _in_days(
    layout: Layout, rows: list[NumberedRow], name: str, mark: str | None, log: Log
) -> tuple[Layout, list[NumberedRow]]:
    """Convert a time that its heading or its cells give in weeks."""
    at, said = layout.positions[name], words(layout.units[name])
    headed_in_weeks = "week" in map(TIMES.get, said)

    def converted(cell: Cell) -> Cell:
        if isinstance(cell, int | float) and not isinstance(cell, bool | Percent):
            return 7 * cell if headed_in_weeks else cell
        typed = parse_number(cell) if isinstance(cell, str) else None
        if not typed or not (TIMES.get(typed.label.casefold()) == "week" if typed.label else headed_in_weeks):
            return cell
        return 7 * typed.readings.get(mark or "", min(typed.readings.values()))

    in_days: list[NumberedRow] = [
        (number, [converted(cell) if n == at else cell for n, cell in enumerate(cells)]) for number, cells in rows
    ]
    if in_days != rows:
        heading = quoted(layout.header.headings[at])
        log.warn(layout.heading_place(at), f"{heading} counts in weeks, which are converted to days, 7 to a week.")
    unit = " ".join(word for word in said if TIMES.get(word) != "week")
    return replace(layout, units=layout.units | {name: unit}), in_days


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
        elif name == "unit_value" and "price" in said and not said & {"cost", "purchase", "standard"}:
            log.warn(place, f"{quoted(heading)} is read as unit_value. A selling price overstates the cost of stock.")
        elif name != "demand" and "period" in MASTER[name].unit and said.isdisjoint(TIMES):
            log.warn(place, f"{quoted(heading)} is read as per {period}. If it is not, set --period.")


def _currency(layout: Layout) -> str:
    said = (word for name in IN_MONEY for word in words(layout.units.get(name, "")))
    return next((word.upper() for word in said if currencies(word)), "")
