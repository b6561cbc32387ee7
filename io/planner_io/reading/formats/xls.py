"""Workbooks in Excel's old .xls format. xlrd is used because it gives errors and formats, as calamine does not."""

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import xlrd

from planner_io.reading.cells import Cell, Grid, Merge, NumberedRow, Sheet, Wanted, error_cell
from planner_io.reading.formats.number_formats import reader_for
from planner_io.reading.limits import stored_rows


def sheets(path: Path) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=path.read_bytes(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,  # some exporters list a sector twice, which Excel overlooks
    )
    hidden = book._sheet_visibility  # the public way would load every sheet
    return [
        Sheet(name, name, "worksheet", partial(_load, book, name), bool(state))
        for name, state in zip(book.sheet_names(), hidden, strict=True)
    ]


def _load(book: Any, name: str, wanted: Wanted) -> Grid:
    sheet = book.sheet_by_name(name)
    codes = {key: found.format_str or "" for key, found in book.format_map.items()}
    styles = [reader_for(codes.get(style.format_key, ""), book.datemode) for style in book.xf_list]

    def value(cell: Any) -> Cell:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return (styles[int(cell.xf_index)] or float)(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else str(cell.value)

    def rows() -> Iterator[NumberedRow]:
        for number, row in enumerate(sheet.get_rows(), 1):
            yield number, [value(cell) for cell in row]

    return Grid(
        stored_rows(rows(), name, wanted.most_rows),
        [Merge(top + 1, end, left) for top, end, left, _ in sheet.merged_cells],
        {number + 1 for number, row in sheet.rowinfo_map.items() if row.hidden},
        hidden_columns=[range(at, at + 1) for at, column in sheet.colinfo_map.items() if column.hidden],
    )
