"""Finds the sheets that look like a table which a study lacks, such as "Budget 2026" for budgets."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import mode

from planner_io import schema
from planner_io.columns import Table
from planner_io.faults import InputError
from planner_io.reading.cells import Cell, NumberedRow, Sheet, Wanted, cell_at, is_blank
from planner_io.reading.headings import Headings, Match, in_percent
from planner_io.reading.layout import find_header
from planner_io.reading.limits import MOST_TABLE_ROWS
from planner_io.reading.names import as_name
from planner_io.reading.numbers import parse_number
from planner_io.reading.studies.sheet_names import is_like
from planner_io.reading.values import CellError, Context, read_value

FEWEST_HEADINGS = 2  # a mere list of customers is not the customers table
MOST_SETTING_ROWS = 200
SETTING_NAMES = Headings(schema.SETTING_VALUES.columns)
# Any cover sheet may state these.
ON_A_COVER = {"title", "client", "author", "accent_colour", "logo"}


def stand_ins(table: Table, spare: Sequence[Sheet]) -> list[Sheet]:
    """Those with a like name, the table's headings and a row. Settings are also known by their rows alone."""
    found = []
    for sheet in spare:
        try:
            if is_like(sheet.name, table) and _best_fit(sheet) is table:
                found.append(sheet)
            elif table is schema.SETTINGS and (headed := _as_settings(sheet)):
                found.append(headed)
        except InputError:  # the user may keep anything beside a study, and is told that this was not read
            continue
    return found


def _best_fit(sheet: Sheet) -> Table | None:
    """A sheet such as "Design members" is named like two tables, and may have the headings that each needs."""
    fits = {table: _headings_found(sheet, table) for table in schema.TABLES if is_like(sheet.name, table)}
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] >= FEWEST_HEADINGS else None


def _headings_found(sheet: Sheet, table: Table) -> int:
    """How many of the table's columns the sheet has. None count if it lacks a required one, or has no rows."""
    known = Headings(table.columns)
    header = find_header(sheet, known, MOST_TABLE_ROWS)
    if header is None or next(header.body, None) is None:
        return 0
    found = {match.column.name for match in map(known.match, header.headings) if match}
    required = {column.name for column in table.columns if column.is_needed}
    return len(found) if required <= found else 0


def _as_settings(sheet: Sheet) -> Sheet | None:
    """The sheet under the headings of settings, if its rows name settings and give their values.

    One setting that changes the figures is enough where most rows are settings. Among other rows it takes two.
    """
    grid = sheet.load(Wanted(MOST_SETTING_ROWS, SETTING_NAMES.match))
    rows = list(grid.rows)
    mentions = [(n, at) for n, (_, cells) in enumerate(rows) for at, cell in enumerate(cells) if _setting(cell)]
    if not mentions:
        return None
    name_at = mode(at for _, at in mentions)
    first = min(n for n, at in mentions if at == name_at)
    headed_value = [
        at for _, cells in rows[:first] for at, cell in enumerate(cells) if as_name(cell).lower() == "value"
    ]
    value_at = next((at for at in headed_value if at > name_at), name_at + 1)
    while first and parse_number(as_name(cell_at(rows[first - 1][1], value_at))):  # a misspelt setting
        first -= 1
    body = rows[first:]
    stated = [name for _, cells in body if (name := _stated(cell_at(cells, name_at), cell_at(cells, value_at)))]
    is_most_of_it = 2 * len(stated) >= len(body)
    if len(set(stated) - ON_A_COVER) < (1 if is_most_of_it else 2):
        return None
    headings = [{name_at: "setting", value_at: "value"}.get(at) for at in range(value_at + 1)]
    header: NumberedRow = (body[0][0] - 1, headings)
    headed = replace(grid, rows=[header, *body])
    return replace(sheet, load=lambda wanted: headed)


def _setting(cell: Cell) -> Match | None:
    return SETTING_NAMES.match(as_name(cell)) if isinstance(cell, str) else None


def _stated(name: Cell, value: Cell) -> str | None:
    """The setting, if it could have this value. An income statement's "Tax" of 5,000 is not one."""
    match = _setting(name)
    if match is None or is_blank(value):
        return None
    try:
        read_value(value, match.column, Context("year", "", None, True, in_percent(match.unit)))
    except CellError:
        return None
    return match.column.name
