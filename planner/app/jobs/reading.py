"""A draft as a checked study, by the same reader as a workbook."""

from functools import lru_cache

from planner.app.draft import Draft
from planner.app.project import JOURNAL, LINKED, Version
from planner.app.words import in_app_words
from planner.app.worker import report
from planner.solving.study import Study, study_of
from planner_io import schema
from planner_io.columns import Row, Table
from planner_io.faults import InputError
from planner_io.reading.cells import Grid, NumberedRow, Sheet
from planner_io.reading.studies.study import read_sheets
from planner_io.reading.values import Folder
from planner_io.study_tables import as_typed


def check(version: Version) -> list[str]:
    """The study's warnings, unless it has faults."""
    return list(map(in_app_words, study_at(version).warnings))


def study_at(version: Version) -> Study:
    if isinstance(study := _read(version), InputError):
        raise study
    return study


def tables_at(version: Version) -> dict[str, list[Row]]:
    """Every row has each column that is in use, or that the table has always had."""
    draft, tables = Draft(version.folder / JOURNAL, version.number), {}
    for table in schema.TABLES:
        if (rows := draft.rows(table.name).values()) or table.required:
            names = dict.fromkeys([*_usual(table), *(name for row in rows for name in row)])
            tables[table.name] = [names | row for row in rows]
    return tables


@lru_cache(maxsize=1)
def _read(version: Version) -> Study | InputError:
    report("Checking the study")
    tables = tables_at(version)
    sheets = [_sheet(table, tables[table.name]) for table in schema.TABLES if table.name in tables]
    try:
        return study_of(*read_sheets(sheets, "The study", Folder(version.folder / LINKED, is_sealed=True)))
    except InputError as error:
        return error


def _usual(table: Table) -> list[str]:
    return [column.name for column in table.columns if not column.added]


def _sheet(table: Table, rows: list[Row]) -> Sheet:
    """Figures are numbers already, so a text that could be read in two ways stays a fault."""
    header: NumberedRow = (1, list(rows[0]) if rows else _usual(table))
    body = [(n, list(map(as_typed, row.values()))) for n, row in enumerate(rows, 2)]
    filled = [row for row in body if any(cell is not None for cell in row[1])]
    return Sheet(table.name, table.name.capitalize(), "frame", lambda _: Grid([header, *filled]))
