"""Finds each table of a study among the sheets, with its rows and its way of writing numbers."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from planner_io import schema
from planner_io.columns import Table
from planner_io.faults import Fault, InputError, Log
from planner_io.reading.body import data_rows
from planner_io.reading.cells import Cell, NumberedRow, Sheet, cell_at, quoted
from planner_io.reading.headings import Headings
from planner_io.reading.layout import Layout, find_header, find_layout, warn_of_hidden
from planner_io.reading.limits import MOST_TABLE_ROWS, too_long
from planner_io.reading.numbers import decimal_marks, parse_number, settled_mark
from planner_io.reading.studies.sheet_names import is_like, named_as_ours, named_sheets, written_by_us
from planner_io.reading.studies.stand_ins import stand_ins
from planner_io.reading.values import has_point_by_custom
from planner_io.wording import listed

WHOLE_TABLE = ""  # in place of a column's name


@dataclass(frozen=True)
class Found:
    table: Table
    layout: Layout
    rows: Sequence[NumberedRow]
    decimal_mark: str | None = None


def find_tables(
    sheets: Sequence[Sheet], source: str, unread: Collection[tuple[str, str]], log: Log
) -> tuple[dict[str, Found], list[Sheet]]:
    """The tables, and the sheets left over. `unread` has the columns not to look for, each with its table.

    A file that cannot be read at all ends the reading: what followed would only be its echoes.
    """
    named = named_sheets(sheets)
    spare = [sheet for sheet in sheets if not any(sheet in own for own in named.values())]
    ours = named_as_ours(sheets)
    found = {}
    unreadable: list[Fault] = []
    for table in schema.TABLES:
        if (table.name, WHOLE_TABLE) in unread:
            continue
        own = named[table.name]
        free = [sheet for sheet in spare if sheet not in ours]
        try:
            read = _find(table, own, free, unread, log)
        except InputError as error:
            if table.added:  # a sheet of the user's own may have had this name first
                log.warn(own[0].label if own else source, f"this is left unread. The cause is {error.faults[0]}")
            else:
                unreadable += error.faults
            continue
        if read is None:
            _report_absent(table, own, free, source, log)
        else:
            found[table.name] = read
            spare = [sheet for sheet in spare if sheet.label != read.layout.sheet.label]
    if unreadable:
        raise InputError(list(dict.fromkeys(unreadable)))
    written = written_by_us(sheets)
    return _with_decimal_marks(found, log), [sheet for sheet in spare if sheet not in written]


def _find(
    table: Table, own: Sequence[Sheet], spare: Sequence[Sheet], unread: Collection[tuple[str, str]], log: Log
) -> Found | None:
    """From the sheet of its name. If there is none, or that has no rows, from the one sheet that looks like it."""
    for twin in own[1:]:
        log.fault(twin.label, f"this and {own[0].label} are both the {table.name} table. Remove or rename one.")
    read = _read(own[0], table, unread, log) if own else None
    if read is not None and read.rows:
        return read
    candidates = stand_ins(table, spare)
    if not candidates:
        return read
    first, *others = candidates
    if others:
        rivals = listed([other.label for other in others], 6)
        remedy = f'Rename the one that counts to "{table.name}", or remove the rest.'
        log.fault(first.label, f"this and {rivals} could each be the {table.name} table. {remedy}")
    else:
        cause = f"{own[0].label} is empty" if own else "nothing has that name"
        remedy = "If it should not count, move it out of the study."
        log.warn(first.label, f"this is read as the {table.name} table, since it looks like it and {cause}. {remedy}")
    return _read(first, table, unread, log)


def _report_absent(table: Table, own: Sequence[Sheet], spare: Sequence[Sheet], source: str, log: Log) -> None:
    if own and table.required:
        log.fault(own[0].label, f"this is empty. Fill in the {table.name} table. {table.help}")
    elif own and own[0].kind == "csv":
        log.warn(own[0].label, f"this is empty, so the study has no {table.name}.")
    elif table.required:
        near = next((sheet.name for sheet in spare if is_like(sheet.name, table)), None)
        remedy = (
            f"If {quoted(near)} is meant to be it, rename that." if near else "Add a sheet or CSV file of that name."
        )
        log.fault(source, f'the table "{table.name}" is missing. {remedy}')


def _read(sheet: Sheet, table: Table, unread: Collection[tuple[str, str]], log: Log) -> Found | None:
    known = Headings(column for column in table.columns if (table.name, column.name) not in unread)
    if (header := find_header(sheet, known, MOST_TABLE_ROWS)) is None:
        return None
    for warning in header.grid.warnings:
        log.warn(sheet.label, warning)
    layout = find_layout(header, known, log)
    if len(rows := data_rows(layout, table, log)) > MOST_TABLE_ROWS:
        raise too_long(sheet.label, MOST_TABLE_ROWS)
    if rows:
        warn_of_hidden(header, layout.positions.values(), log)
    return Found(table, layout, rows)


def _with_decimal_marks(tables: dict[str, Found], log: Log) -> dict[str, Found]:
    """A table's own numbers settle its mark. Failing that, those of the tables that were saved in the same way."""
    marks = {name: decimal_marks(_figures(found)) for name, found in tables.items()}
    settled = {}
    for name, found in tables.items():
        delimiter = found.layout.header.grid.delimiter
        alike = [marks[other] for other in tables if tables[other].layout.header.grid.delimiter == delimiter]
        seen = marks[name] or set().union(*alike)
        if len(marks[name]) > 1:
            log.warn(
                found.layout.sheet.label, "some numbers have a decimal point and some a decimal comma. Check them."
            )
        if not seen and (guess := _doubtful_guess(found)):
            log.warn(found.layout.sheet.label, guess)
        settled[name] = replace(found, decimal_mark=settled_mark(seen))
    return settled


def _doubtful_guess(found: Found) -> str | None:
    """Only custom says what €1,200 means, or 1.200 between commas."""
    point_is_usual = found.layout.header.grid.point_is_usual
    for cell in _figures(found):
        typed = parse_number(cell) if isinstance(cell, str) and ("," in cell or cell.endswith("0")) else None
        if typed and typed.is_ambiguous and has_point_by_custom(typed, str(cell), point_is_usual):
            return f"{quoted(cell)} is read as {typed.readings['.']:g}. If that is wrong, leave out thousands marks."
    return None


def _figures(found: Found) -> Iterator[Cell]:
    table, layout = found.table, found.layout
    positions = [at for column, at in layout.positions.items() if table[column].is_numeric or column == "value"]
    return (cell_at(cells, at) for _, cells in found.rows for at in positions)
