"""results.xlsx: the story, every result table, and then the study that gave them."""

import math
from dataclasses import replace
from typing import Any

from planner_io.report import Entry, Report, Table
from planner_io.text import printable
from planner_io.writing.excel.book import Book, Tab, write
from planner_io.writing.excel.formulas import formula, write_beside
from planner_io.writing.excel.native_charts import ChartMaker
from planner_io.writing.excel.story_sheet import StorySheet
from planner_io.writing.excel.study_sheets import add_study_sheets
from planner_io.writing.look import SOFT_INK, column_decimals, is_figure, line_count, shown

MOST_ROWS = 1_048_575  # below a heading: Excel's limit
WIDEST_COLUMN = 56
PAGE_WIDTH = 170  # in characters: what a landscape page holds in type that can still be read
PLAN_TABLES = (
    "ranking",
    "plan",
    "policy",
    "budget_use",
    "baseline",
    "pool_results",
    "product_results",
    "service",
    "starting_point",
    "stock_levels",
    "monthly_levels",
    "flows",
)


def render(report: Report) -> dict[str, bytes]:
    book = Book(report.title, report.accent, report.currency, report.author)
    charts = ChartMaker(book)
    tables = [
        (name, part)
        for name, table in report.data.items()
        if name != "summary" and (table.rows or name == "plan") and not table.is_redundant
        for part in _in_parts(table)
    ]
    sheets = [*(table.caption for _, table in tables), "Settings"]
    StorySheet(book, charts).write(report, sheets)
    for name, table in tables:
        _write_table(book, table, report, Tab.PLAN if name in PLAN_TABLES else Tab.ANALYSIS)
    charts.add_data_sheet()
    add_study_sheets(book, report.inputs(), {})
    return {"results.xlsx": book.close()}


def _in_parts(table: Table) -> list[Table]:
    """A table that is too long for one sheet goes on in further ones."""
    if len(table.rows) <= MOST_ROWS:
        return [table]
    parts = [table.rows[start : start + MOST_ROWS] for start in range(0, len(table.rows), MOST_ROWS)]
    captions = [table.caption, *(f"{table.caption}, part {number + 1}" for number in range(1, len(parts)))]
    return [replace(table, caption=caption, rows=rows) for caption, rows in zip(captions, parts, strict=True)]


def _write_table(book: Book, table: Table, report: Report, tab: Tab) -> None:
    sheet, widths = book.add_sheet(table.caption, tab=tab), []
    sheet.set_row(0, 34)
    lines, live = [1] * len(table.rows), table.calculation
    for position, (field, places) in enumerate(zip(table.fields, column_decimals(table), strict=True)):
        entries = [row[position] for row in table.rows]
        align = "right" if is_figure(field) else "center" if field.style == "flag" else "left"
        longest = max((len(shown(entry, field, places, report.currency)) for entry in _widest(entries)), default=0)
        heading = max(len(field.label) // 2 + 2, *map(len, field.label.split()))
        widths.append(min(max(longest + 3, heading + 5), WIDEST_COLUMN))
        sheet.set_column(position, position, widths[-1])
        write(sheet, 0, position, field.label, book.header_format(align="left" if align == "left" else "center"))
        cell_format = book.format(align=align, text_wrap=longest > WIDEST_COLUMN - 3, indent=int(align == "left"))
        if field.style == "flag":  # LibreOffice would otherwise show 1 and 0
            cell_format = book.format(align=align, num_format='"TRUE";"TRUE";"FALSE"')
        elif is_figure(field):
            cell_format = book.format(num_format=book.number_format(field, places))
        if not live and set(map(type, entries)) <= {float, int, type(None)}:  # most columns, and the longest sheets
            _write_numbers(sheet, position, entries, cell_format)
            continue
        for number, entry in enumerate(entries):
            if isinstance(entry, str):
                entry = printable(entry)
                if len(entry) > WIDEST_COLUMN // 2 or "\n" in entry:
                    lines[number] = max(lines[number], line_count(entry, WIDEST_COLUMN - 2))
            if live and field.key in live.columns:
                text = formula(live.columns[field.key], table, live, number + 1)
                sheet.write_formula(number + 1, position, text, cell_format, entry)
            elif entry is not None:
                write(sheet, number + 1, position, entry, cell_format)
    if live:
        write_beside(book, sheet, table, live)
    for number, count in enumerate(lines, 1):
        if count > 1:
            sheet.set_row(number, 15 * min(count, 27))
    if not table.rows:
        write(sheet, 1, 0, "None", book.format(font_color=SOFT_INK))
    sheet.freeze_panes(1, 2 if len(table.fields) > 8 else 0)
    sheet.autofilter(0, 0, len(table.rows), len(table.fields) - 1)
    sheet.repeat_rows(0)
    if sum(widths) > PAGE_WIDTH:
        sheet.fit_to_pages(math.ceil(sum(widths[2:]) / (PAGE_WIDTH - sum(widths[:2]))), 0)
        sheet.repeat_columns(0, 1)


def _write_numbers(sheet: Any, position: int, entries: list[Entry], cell_format: Any) -> None:
    for row, entry in enumerate(entries, 1):
        if entry is not None:
            sheet.write_number(row, position, entry, cell_format)


def _widest(entries: list[Entry]) -> list[Entry]:
    """The few entries that could set a column's width."""
    numbers = [entry for entry in entries if isinstance(entry, int | float)]
    texts = [entry for entry in entries if isinstance(entry, str)]
    return [min(numbers, default=None), max(numbers, default=None), max(texts, key=len, default=None)]
