"""The study template, generated from the schema, as a workbook or as CSV files."""

import math
import textwrap

from planner_io import schema
from planner_io.report import DEFAULT_ACCENT
from planner_io.starter import Starter
from planner_io.study_tables import as_typed, headings, shown_tables
from planner_io.writing.csv_tables import csv_bytes
from planner_io.writing.excel.book import Book, Tab, write
from planner_io.writing.excel.check_sheet import add_check_sheet
from planner_io.writing.excel.study_sheets import add_study_sheets, help_text

TITLE = "Which stocks should we pool?"
STEPS = (
    "1. Choose the currency and the period in settings. Every rate in the study is per that period.",
    "2. List your production lines or suppliers, then the products that they refill.",
    "3. List the designs, which are the pools that you could set up, and the members of each.",
    "4. Add budgets if money or anything else is limited. Rules and scenarios are optional too.",
    "5. Save, and run: planner run STUDY. To look for faults only, run: planner check STUDY.",
)


def template_workbook(starter: Starter) -> bytes:
    book = Book("Pooling study", DEFAULT_ACCENT)
    sheet = book.add_sheet("Guide", landscape=False, tab=Tab.STORY)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, 1, 88)
    write(sheet, 0, 0, TITLE, book.format(bold=True, font_size=18, font_color=book.accent))
    wrapped = book.format(text_wrap=True)
    colours = "Blue headings are required and grey ones are optional. Point at a heading for help."
    lines = [*STEPS, "", colours, *starter.notes]
    for row, line in enumerate(lines, 2):
        sheet.merge_range(row, 0, row, 1, "", wrapped)
        write(sheet, row, 0, line, wrapped)
        sheet.set_row(row, 15 * max(1, math.ceil(len(line) / 112)) + 3)
    top = len(lines) + 3
    write(sheet, top, 0, "Sheet", book.header_format())
    write(sheet, top, 1, "What goes there", book.header_format())
    for row, table in enumerate(shown_tables(starter.tables, starter.columns), top + 1):
        write(
            sheet,
            row,
            0,
            table.name.capitalize() + ("" if table.required else " (optional)"),
            book.format(bold=True),
        )
        write(sheet, row, 1, table.help, wrapped)
        sheet.set_row(row, 15 * math.ceil(len(table.help) / 92) + 3)
    if starter.data_check:
        add_check_sheet(book, "Data check", starter.data_check)
    add_study_sheets(book, starter.tables, starter.columns)
    return book.close()


def template_folder(starter: Starter) -> dict[str, bytes]:
    files = {}
    guide = [TITLE, "", *STEPS, "", *starter.notes]
    for table in shown_tables(starter.tables, starter.columns):
        rows = starter.tables.get(table.name, ())
        names = headings(table, rows, starter.columns)
        files[f"{table.name}.csv"] = csv_bytes([names, *([as_typed(row.get(name)) for name in names] for row in rows)])
        if table is schema.SETTINGS:
            columns = [schema.SETTING_VALUES[str(row["setting"])] for row in rows]
        else:
            columns = [table[name] for name in names]
        guide += ["", f"{table.name}.csv{'' if table.required else ' (optional)'}: {table.help}"]
        guide += [f"  {column.name}: {help_text(column)}" for column in columns]
    if starter.data_check:
        parts = (
            [[each.caption], [each.note], [field.label for field in each.fields], *each.rows, []]
            for each in starter.data_check
        )
        files["data-check.csv"] = csv_bytes(row for part in parts for row in part)
    text = "\n".join(textwrap.fill(line, 100, subsequent_indent="      ") for line in guide)
    return {"README.txt": (text + "\n").encode(), **files}
