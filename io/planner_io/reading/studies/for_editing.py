"""A study with faults in some cells, as tables in which those can be mended."""

from collections.abc import Sequence
from contextlib import suppress

from planner_io import schema
from planner_io.columns import Column, Row, Value
from planner_io.faults import InputError, Log
from planner_io.reading.cells import Cell, Percent, Sheet, Unreadable, cell_at, is_blank
from planner_io.reading.headings import Headings, unit_fault
from planner_io.reading.names import as_name
from planner_io.reading.studies.records import context_of
from planner_io.reading.studies.tables import Found, find_tables
from planner_io.reading.values import CellError, Context, read_value
from planner_models.study.tables import Settings

UNREADABLE = "#VALUE!"  # which is a fault in any column


def as_value(cell: Cell, column: Column, context: Context) -> Value:
    """What the cell means, if that is clear. Otherwise what it shows, so that it is still a fault when read again."""
    if is_blank(cell):
        return None
    if column.kind not in ("file", "picture"):
        with suppress(CellError):
            return read_value(cell, column, context)
    if isinstance(cell, Percent):
        return f"{100 * cell:g}%"
    return as_name(cell) if isinstance(cell, str | int | float) and not isinstance(cell, Unreadable) else UNREADABLE


def tables_to_mend(sheets: Sequence[Sheet], source: str, error: InputError) -> dict[str, list[Row]]:
    """Raises the study's own `error` again if a fault is in its layout or its headings, which the tables would hide."""
    log = Log()
    found, _ = find_tables(sheets, source, (), log)
    stated = _settings(found.pop("settings"), log) if "settings" in found else {}
    settings = Settings(period=str(stated.get("period") or "year"), currency=str(stated.get("currency") or ""))
    tables = {name: _rows(table, settings) for name, table in found.items()}
    headers = {(each.layout.sheet.label, each.layout.header.row) for each in found.values()}
    if log.faults or any((cell.sheet, cell.row) in headers for fault in error.faults for cell in fault.cells):
        raise error
    return {"settings": [{"setting": name, "value": value} for name, value in stated.items()], **tables}


def _settings(found: Found, log: Log) -> dict[str, Value]:
    known, stated = Headings(schema.SETTING_VALUES.columns), dict[str, Value]()
    positions = [found.layout.positions.get(name) for name in ("setting", "value")]
    for number, cells in found.rows:
        name, cell = (None if at is None else cell_at(cells, at) for at in positions)
        if (match := known.match(as_name(name))) is None and is_blank(cell) and None not in positions:
            continue
        if (
            match is None
            or None in positions
            or match.column.name in stated
            or unit_fault(match.unit, match.column, "", "")
        ):
            log.fault(found.layout.sheet.place(number), "this cannot be shown as a setting.")
        else:
            stated[match.column.name] = as_value(cell, match.column, context_of(found, Settings(), match.unit))
    return stated


def _rows(found: Found, settings: Settings) -> list[Row]:
    """With the user's own columns where a budget could measure them."""
    layout = found.layout
    columns = [(found.table[name], at) for name, at in layout.positions.items()]
    if found.table.name in schema.MEASURED:
        columns += [(Column(heading, "number", ""), at) for heading, at in layout.extras.items()]
    readers = [(column, at, context_of(found, settings, layout.units.get(column.name, ""))) for column, at in columns]
    return [
        {column.name: as_value(cell_at(cells, at), column, context) for column, at, context in readers}
        for _, cells in found.rows
    ]
