"""Finds each table of a study among the sheets, with its rows and its way of writing numbers."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from planner_io import schema
from planner_io.columns import Table
from planner_io.faults import Fault, InputError, Log
from planner_io.reading.body import data_rows
from planner_io.reading.cells import Cell, NumberedRow, Sheet, cell_at, quoted
from planner_io.reading.headings import Headings
from planner_io.reading.layout import Layout, find_header, find_layout
from planner_io.reading.limits import MOST_TABLE_ROWS, too_long
from planner_io.reading.names import heading_key, nearest
from planner_io.reading.numbers import decimal_marks, parse_number, settled_mark
from planner_io.reading.values import has_point_by_custom

WHOLE_TABLE = ""  # in place of a column's name
MISSPELT = 0.78  # how alike two names must be for one to look like a slip


@dataclass(frozen=True)
class Found:
    table: Table
    layout: Layout
    rows: Sequence[NumberedRow]
    decimal_mark: str | None = None


def find_tables(
    sheets: Sequence[Sheet], source: str, unread: Collection[tuple[str, str]], log: Log
) -> dict[str, Found]:
    """`unread` has the columns not to look for, each with its table.

    A file that cannot be read at all ends the reading: what followed would only be its echoes.
    """
    bare_names = _bare_names(sheets)
    found, claimed = {}, {table.name: _sheets_for(table, sheets, bare_names) for table in schema.TABLES}
    spare = {sheet.name: sheet for sheet in sheets if not any(sheet in own for own in claimed.values())}
    unreadable: list[Fault] = []
    for table in schema.TABLES:
        own = claimed[table.name]
        if (table.name, WHOLE_TABLE) in unread:
            continue
        for twin in own[1:]:
            log.fault(twin.label, f"this and {own[0].label} are both the {table.name} table. Remove or rename one.")
        try:
            if own and (read := _read(own[0], table, unread, log)):
                found[table.name] = read
            elif own and table.required:
                log.fault(own[0].label, f"this is empty. Fill in the {table.name} table. {table.help}")
            elif own and own[0].kind == "csv":
                log.warn(own[0].label, f"this is empty, so the study has no {table.name}.")
        except InputError as error:
            if table.added:  # a sheet of the user's own may have had this name first
                log.warn(own[0].label, f"this is left unread. The cause is {error.faults[0]}")
            else:
                unreadable += error.faults
        near = None if own else nearest(table.name, spare, MISSPELT)
        if table.required and not own:
            remedy = (
                f"If {quoted(near)} is meant to be it, rename that."
                if near
                else "Add a sheet or CSV file of that name."
            )
            log.fault(source, f'the table "{table.name}" is missing. {remedy}')
        elif near:
            log.warn(spare[near].label, f'this is not read. If it is the "{table.name}" table, rename it.')
    if unreadable:
        raise InputError(list(dict.fromkeys(unreadable)))
    return _with_decimal_marks(found, log)


def _bare_names(sheets: Sequence[Sheet]) -> list[str]:
    """Without what surrounds a table's name, as in "2. Products" or an export's "study-Products"."""
    prefix = _prefix(sheets)
    return [re.sub(r"^\d+[\W_]+|\.csv$|\s*\(\D*\)$", "", sheet.name.removeprefix(prefix)) for sheet in sheets]


def _sheets_for(table: Table, sheets: Sequence[Sheet], bare_names: Sequence[str]) -> list[Sheet]:
    """By its own name, or else by a synonym."""
    names = {heading_key(name) for name in (table.name, *table.aliases)}
    alike = [sheet for sheet, name in zip(sheets, bare_names, strict=True) if heading_key(name) in names]
    return [sheet for sheet in alike if heading_key(sheet.name) == heading_key(table.name)] or alike


def _prefix(sheets: Sequence[Sheet]) -> str:
    """What stands before the table's name in most of the files, when a workbook is exported a sheet at a time."""
    ending = rf"(.*[-_ ]|)({'|'.join(table.name for table in schema.TABLES)})"
    found = Counter(match[1] for sheet in sheets if (match := re.fullmatch(ending, sheet.name, re.IGNORECASE)))
    return next((prefix for prefix, count in found.most_common(1) if count >= 3 and "" not in found), "")


def _read(sheet: Sheet, table: Table, unread: Collection[tuple[str, str]], log: Log) -> Found | None:
    known = Headings(column for column in table.columns if (table.name, column.name) not in unread)
    if (header := find_header(sheet, known, MOST_TABLE_ROWS)) is None:
        return None
    for warning in header.grid.warnings:
        log.warn(sheet.label, warning)
    layout = find_layout(header, known, log)
    if len(rows := data_rows(layout, table, log)) > MOST_TABLE_ROWS:
        raise too_long(sheet.label, MOST_TABLE_ROWS)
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
