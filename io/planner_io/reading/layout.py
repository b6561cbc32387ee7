"""Finds a table's header in a sheet, and which column is which."""

from collections.abc import Iterator
from dataclasses import dataclass

from planner_io.columns import Table
from planner_io.faults import Log
from planner_io.reading.cells import NumberedRow, Sheet, is_blank, quoted
from planner_io.reading.names import as_name, heading_key


@dataclass(frozen=True)
class Layout:
    """`positions` locates the known columns and `extras` the others, by their headings."""

    sheet: Sheet
    header_row: int
    positions: dict[str, int]
    extras: dict[str, int]
    body: Iterator[NumberedRow]


def find_layout(sheet: Sheet, table: Table, log: Log) -> Layout | None:
    """None for a sheet with nothing in it."""
    rows = (row for row in sheet.rows() if not all(map(is_blank, row[1])))
    number, header = next(rows, (0, ()))
    if not header:
        return None
    known = {heading_key(name): c.name for c in table.columns for name in (c.name, *c.aliases)}
    positions: dict[str, int] = {}
    extras: dict[str, int] = {}
    for position, heading in enumerate(map(as_name, header)):
        name = known.get(heading_key(heading))
        if name in positions:
            log.fault(sheet.place(number, position), f"{quoted(heading)} is there twice. Remove one column.")
        elif name:
            positions[name] = position
        elif heading:
            extras[heading] = position
    return Layout(sheet, number, positions, extras, rows)
