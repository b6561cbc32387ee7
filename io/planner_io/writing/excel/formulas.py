"""A table's calculation as live formulas, each saved with its value."""

from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from planner_io.report import Calculation, Table
from planner_io.writing.excel.book import Book, write
from planner_io.writing.look import WASH, decimals

INPUT_INK = "#0000FF"  # the custom for figures that may be typed over


def formula(template: str, table: Table, calculation: Calculation, row: int) -> str:
    """The template, for a row of the sheet."""
    cells = {}
    for position, field in enumerate(table.fields):
        cells[field.key] = xl_rowcol_to_cell(row, position)
        cells[f"{field.key}_so_far"] = f"{xl_rowcol_to_cell(1, position, True)}:{cells[field.key]}"
    for number, (field, _) in enumerate(calculation.given, 1):
        cells[field.key] = xl_rowcol_to_cell(number, len(table.fields) + 2, True, True)
    return "=" + template.format_map(cells)


def write_beside(book: Book, sheet: Any, table: Table, calculation: Calculation) -> None:
    """The given figures and the results, to the right of the table."""
    left = len(table.fields) + 1
    sheet.set_column(left - 1, left - 1, 3)
    sheet.set_column(left, left + 1, 24)
    write(sheet, 0, left, "What if", book.header_format())
    write(sheet, 0, left + 1, "Change the blue figures", book.header_format(align="right"))
    given = [(field, value, "") for field, value in calculation.given]
    for row, (field, value, template) in enumerate([*given, *calculation.results], 1):
        look = {"num_format": book.number_format(field, decimals(field, [value])), "bg_color": WASH}
        write(sheet, row, left, field.label, book.format(bg_color=WASH, bold=bool(template)))
        if template:
            text = formula(template, table, calculation, len(table.rows))
            sheet.write_formula(row, left + 1, text, book.format(bold=True, **look), value)
        else:
            write(sheet, row, left + 1, value, book.format(font_color=INPUT_INK, **look))
