"""Reads the rows of one table into values, logging a fault for each cell that will not do."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

from planner_io.columns import Column, Table
from planner_io.faults import Log
from planner_io.reading.cells import Cell, cell_at, is_blank, quoted
from planner_io.reading.headings import Headings, in_percent, unit_fault
from planner_io.reading.layout import Layout
from planner_io.reading.names import did_you_mean, nearest
from planner_io.reading.studies.tables import Found
from planner_io.reading.values import CellError, Context, Folder, read_value, what_to_enter
from planner_io.schema import SETTING_VALUES, SETTINGS
from planner_models.study.tables import Settings


@dataclass(frozen=True)
class Record:
    """One row. A column whose cell had a fault is absent from `values`, so later checks pass over it."""

    layout: Layout
    row: int
    values: dict[str, Any]

    def place(self, column: str) -> str:
        position = self.layout.positions.get(column, self.layout.extras.get(column))
        return self.layout.sheet.place(self.row, position, column)

    def fault(self, column: str, log: Log, message: str) -> None:
        """Log a fault in one cell. One that repeats down the column is reported once."""
        log.fault(self.place(column), message, may_repeat=True)


def has_required_columns(layout: Layout, table: Table, log: Log) -> bool:
    missing = [column for column in table.columns if column.required and column.name not in layout.positions]
    for column in missing:
        near = nearest(column.name, layout.extras)
        remedy = f"If {quoted(near)} is meant to be it, rename that; else add it." if near else "Add it."
        place = layout.heading_place(layout.extras.get(near or ""))
        log.fault(place, f'the column "{column.name}" is missing. {remedy} {column.help}')
    return not missing


def read_records(
    found: Found, columns: Sequence[Column], settings: Settings, log: Log, measures: Iterable[str] = ()
) -> list[Record]:
    """`measures` are the headings of the user's own columns to read too."""
    layout = found.layout
    absent = {c.name: c.default for c in columns if c.name not in layout.positions and not c.required}
    placed = [(column, layout.positions[column.name]) for column in columns if column.name in layout.positions]
    placed += [(Column(heading, "number", "", default=0.0), layout.extras[heading]) for heading in measures]
    readers = []
    for column, at in placed:
        unit = layout.units[column.name]
        if cause := unit_fault(unit, column, settings.period, settings.currency):
            log.fault(layout.heading_place(at, column.name), f"{quoted(layout.header.headings[at])} {cause}")
            log.faulty_columns.add((found.table.name, column.name))
        # Most columns repeat a few names or figures. 1, 1.0, True and 100% are told apart by their types.
        read = partial(_read, column=column, context=context_of(found, settings, unit))
        readers.append((column.name, at, lru_cache(maxsize=4096, typed=True)(read)))
    records = []
    for number, cells in found.rows:
        record = Record(layout, number, dict(absent))
        for name, position, read_cell in readers:
            try:
                record.values[name] = read_cell(cell_at(cells, position))
            except CellError as error:
                record.fault(name, log, str(error))
                log.faulty_columns.add((found.table.name, name))
        records.append(record)
    return records


def read_settings(found: Found, folder: Folder, log: Log) -> dict[str, Any]:
    """The settings that are filled in. An unknown setting is a fault: a misspelt one would change every figure."""
    known, names = Headings(SETTING_VALUES.columns), [column.name for column in SETTING_VALUES.columns]
    position = found.layout.positions["value"]
    settings: dict[str, Any] = {}
    first: dict[str, str] = {}
    records = read_records(found, [SETTINGS["setting"]], Settings(), log)
    for record, (_, cells) in zip(records, found.rows, strict=True):
        if (name := record.values.get("setting")) is None:
            continue
        place, match, cell = record.place("setting"), known.match(name), cell_at(cells, position)
        if match is None and is_blank(cell):
            log.warn(place, f"{quoted(name)} is not a setting and has no value, so it is left out.")
        elif match is None:
            remedy = did_you_mean(name, names, f"The settings are {', '.join(names)}.")
            log.fault(place, f"no setting is called {quoted(name)}. {remedy}")
        elif first.setdefault((column := match.column).name, place) != place:
            log.fault(place, f"{column.name} is already set at {first[column.name]}. Keep one of them.")
        elif cause := unit_fault(match.unit, column, "", ""):
            log.fault(place, f"{quoted(name)} {cause}")
        else:
            try:
                context = replace(context_of(found, Settings(), match.unit), folder=folder)
                settings[column.name] = _read(cell, column, context)
            except CellError as error:
                log.fault(found.layout.sheet.place(record.row, position, column.name), str(error))
    return {name: value for name, value in settings.items() if value is not None}


def context_of(found: Found, settings: Settings, unit: str) -> Context:
    grid = found.layout.header.grid
    return Context(settings.period, settings.currency, found.decimal_mark, grid.point_is_usual, in_percent(unit))


def _read(cell: Cell, column: Column, context: Context) -> Any:
    if not is_blank(cell):
        return read_value(cell, column, context)
    if column.required:
        raise CellError(f"the cell is empty. {what_to_enter(column, context.period)}")
    return column.default
