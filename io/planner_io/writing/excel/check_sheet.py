"""Some small tables, one below another on a sheet."""

from collections.abc import Sequence

from planner_io.report import Table
from planner_io.text import printable
from planner_io.writing.excel.book import Book, Tab, write
from planner_io.writing.look import SOFT_INK, column_decimals, is_figure, line_count

WIDTHS = (38, 50, 22, 20, 14)


def add_check_sheet(book: Book, name: str, tables: Sequence[Table]) -> None:
    sheet = book.add_sheet(name, tab=Tab.STORY)
    sheet.hide_gridlines(2)
    for position, width in enumerate(WIDTHS):
        sheet.set_column(position, position, width)
    write(sheet, 0, 0, "What was read from the exports", book.format(bold=True, font_size=18, font_color=book.accent))
    row = 2
    for table in tables:
        write(sheet, row, 0, table.caption, book.format(bold=True, font_size=13, font_color=book.accent))
        if table.note:
            write(sheet, row := row + 1, 0, table.note, book.format(font_color=SOFT_INK))
        for position, (field, places) in enumerate(zip(table.fields, column_decimals(table), strict=True)):
            look = (
                {"align": "right", "num_format": book.number_format(field, places)}
                if is_figure(field)
                else {"indent": 1}
            )
            write(sheet, row + 1, position, field.label, book.header_format(**look))
            for number, entries in enumerate(table.rows, row + 2):
                entry = printable(text) if isinstance(text := entries[position], str) else text
                write(
                    sheet,
                    number,
                    position,
                    entry,
                    book.format(text_wrap=True, bottom=1, bottom_color="#E3E3E3", **look),
                )
        for number, entries in enumerate(table.rows, row + 2):
            lines = max(
                line_count(str(entry or ""), width)
                for entry, width in zip(entries, WIDTHS, strict=False)
                if isinstance(entry, str)
            )
            sheet.set_row(number, 15 * lines + 2)
        row += len(table.rows) + 3
