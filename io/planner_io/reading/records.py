"""Reads the rows of one table into values, logging a fault for each cell that will not do."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from planner_io.columns import Column, Table
from planner_io.faults import Log
from planner_io.reading.cells import Cell, NumberedRow, cell_at, is_blank, quoted
from planner_io.reading.layout import Layout
from planner_io.reading.names import did_you_mean, heading_key, nearest
from planner_io.reading.values import CellError, read_value, what_to_enter
from planner_io.schema import SETTING_VALUES, SETTINGS


@dataclass(frozen=True)
class Record:
    """One row. A column whose cell had a fault is absent from `values`, so later checks pass over it."""

    layout: Layout
    row: int
    values: dict[str, Any]

    def place(self, column: str) -> str:
        position = self.layout.positions.get(column, self.layout.extras.get(column))
        return self.layout.sheet.place(self.row, position, column)


def has_required_columns(layout: Layout, table: Table, log: Log) -> bool:
    missing = [column for column in table.columns if column.required and column.name not in layout.positions]
    for column in missing:
        near = nearest(column.name, layout.extras)
        remedy = f"If {quoted(near)} is meant to be it, rename that; else add it." if near else "Add it."
        place = layout.sheet.place(layout.header_row, layout.extras.get(near or ""))
        log.fault(place, f'the column "{column.name}" is missing. {remedy} {column.help}')
    return not missing


def read_records(
    layout: Layout, rows: Sequence[NumberedRow], columns: Sequence[Column], period: str, log: Log
) -> list[Record]:
    positions = layout.extras | layout.positions
    absent = {c.name: c.default for c in columns if c.name not in positions and not c.required}
    present = [(column, positions[column.name]) for column in columns if column.name in positions]
    records = []
    for number, cells in rows:
        record = Record(layout, number, dict(absent))
        for column, position in present:
            try:
                record.values[column.name] = _read(cell_at(cells, position), column, period)
            except CellError as error:
                log.fault(record.place(column.name), str(error))
        records.append(record)
    return records


def read_settings(layout: Layout, rows: Sequence[NumberedRow], log: Log) -> dict[str, Any]:
    """The settings that are given. An unknown one is a fault: a misspelt one would change every figure."""
    known = {heading_key(name): c for c in SETTING_VALUES.columns for name in (c.name, *c.aliases)}
    names = [column.name for column in SETTING_VALUES.columns]
    settings: dict[str, Any] = {}
    first: dict[str, str] = {}
    records = read_records(layout, rows, [SETTINGS["setting"]], "", log)
    for record, (_, cells) in zip(records, rows, strict=True):
        if (name := record.values.get("setting")) is None:
            continue
        place, column = record.place("setting"), known.get(heading_key(name))
        if column is None:
            remedy = did_you_mean(name, names, f"The settings are {', '.join(names)}.")
            log.fault(place, f"no setting is called {quoted(name)}. {remedy}")
        elif first.setdefault(column.name, place) != place:
            log.fault(place, f"{column.name} is already set at {first[column.name]}. Keep one of them.")
        else:
            position = layout.positions["value"]
            try:
                settings[column.name] = _read(cell_at(cells, position), column, "")
            except CellError as error:
                log.fault(layout.sheet.place(record.row, position, column.name), str(error))
    return settings


def _read(cell: Cell, column: Column, period: str) -> Any:
    if not is_blank(cell):
        return read_value(cell, column, period)
    if column.required:
        raise CellError(f"the cell is empty. {what_to_enter(column, period)}")
    return column.default
