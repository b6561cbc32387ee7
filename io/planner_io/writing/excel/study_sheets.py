"""A study's tables as sheets to fill in: units and help on each header, drop-downs and validation."""

from collections.abc import Mapping, Sequence
from typing import Any

from planner_io import schema
from planner_io.columns import LARGEST, Column, Row, Table
from planner_io.study_tables import as_typed, headings, shown_tables
from planner_io.writing.excel.book import Book, write
from planner_io.writing.look import SOFT_INK, line_count
from planner_models.study.tables import PRIORITY_COLUMN

SPARE_ROWS = 5000


def add_study_sheets(book: Book, tables: Mapping[str, Sequence[Row]], columns: Mapping[str, Sequence[str]]) -> None:
    """`columns` has the headings of any table that is not to have the usual ones."""
    settings = {row["setting"]: str(row["value"]) for row in tables["settings"]}
    required = {"capacity"} if settings.get("model") == "queue" else set()
    required |= set() if "holding_rate" in settings else {"holding_cost"}
    required |= (
        set() if "customers" in tables else {PRIORITY_COLUMN.get(settings.get("objective", ""), "backorder_cost")}
    )
    for table in shown_tables(tables, columns):
        sheet = book.add_sheet(table.name.capitalize())
        sheet.set_tab_color("#E69F00")
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        if table is schema.SETTINGS:
            _write_settings(book, sheet, tables["settings"])
        else:
            rows = tables.get(table.name, ())
            shown = schema.requiring(table, *required) if table in (schema.LINES, schema.PRODUCTS) else table
            _write_table(book, sheet, shown, headings(table, rows, columns), rows)


def help_text(column: Column) -> str:
    unit = f" Unit: {column.unit}." if column.unit else ""
    return f"{column.help}{unit} " + (
        "Required." if column.when_blank == "required" else f"If blank: {column.when_blank}."
    )


def _write_settings(book: Book, sheet: Any, rows: Sequence[Row]) -> None:
    sheet.set_column(0, 0, 18)
    sheet.set_column(1, 1, 44)
    sheet.set_column(2, 2, 80)
    for position, heading in enumerate(("setting", "value", "help")):
        write(sheet, 0, position, heading, book.header_format())
    for number, row in enumerate(rows, 1):
        column = schema.SETTING_VALUES[str(row["setting"])]
        write(sheet, number, 0, column.name, book.format(bold=True))
        look = book.format(align="left", text_wrap=True, num_format=_number_format(column))
        write(sheet, number, 1, row["value"], look)
        write(sheet, number, 2, help_text(column), book.format(font_color=SOFT_INK, text_wrap=True))
        sheet.set_row(number, 4 + 15 * max(line_count(help_text(column), 84), line_count(str(row["value"]), 44)))
        sheet.data_validation(number, 1, number, 1, _validation(column))


def _write_table(book: Book, sheet: Any, table: Table, names: Sequence[str], rows: Sequence[Row]) -> None:
    known = {column.name: column for column in table.columns}
    sheet.set_row(0, 48)
    for position, heading in enumerate(names):
        column = known.get(heading, Column(heading, "number", "A measure that a budget limits.", default=0.0))
        values = [row.get(heading) for row in rows]
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        cell_format = book.format(num_format=_number_format(column))
        sheet.set_column(position, position, min(max(longest + 2, len(heading) + 4, 17), 60), cell_format)
        header = book.header_format(
            # The unit is part of the cell's format, so the heading itself stays the plain column name.
            num_format=f'@" ({column.unit})"' if column.unit else "@",
            bg_color=book.accent if column.required else SOFT_INK,
            align="center" if column.is_numeric else "left",
        )
        write(sheet, 0, position, heading, header)
        sheet.write_comment(0, position, help_text(column), {"x_scale": 2.2, "y_scale": 1.5, "author": "Help"})
        for number, value in enumerate(values, 1):
            if value not in (None, ""):  # an empty cell has its column's format
                write(sheet, number, position, as_typed(value), cell_format)
        sheet.data_validation(1, position, len(rows) + SPARE_ROWS, position, _validation(column))


def _number_format(column: Column) -> str:
    """Names are formatted as text, so that Excel leaves 00123 alone."""
    return "0.0#%" if column.kind == "fraction" else "General" if column.is_numeric else "@"


def _validation(column: Column) -> dict[str, object]:
    rule: dict[str, object] = {
        "validate": "any",
        "input_title": column.name[:32],
        "input_message": help_text(column)[:255],
    }
    if column.refers:
        names = column.refers.capitalize()
        rule |= {"validate": "list", "source": f"=OFFSET({names}!$A$2,0,0,MAX(1,COUNTA({names}!$A:$A)-1),1)"}
        rule |= {"error_type": "warning", "error_message": f"This name is not on the {names} sheet."}
    elif column.kind in ("choice", "flag"):
        rule |= {"validate": "list", "source": list(column.choices or ("yes", "no"))}
    elif column.is_numeric:
        rule |= {
            "validate": "integer" if column.kind == "whole" else "decimal",
            "error_message": f"Enter {column.allowed}.",
        }
        if column.most < LARGEST:
            rule |= {"criteria": "between", "minimum": column.least, "maximum": column.most}
        else:
            rule |= {"criteria": ">" if column.above_least else ">=", "value": column.least}
    return rule
