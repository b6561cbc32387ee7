"""A sheet's values, from row 1 and column A, as calamine or openpyxl reads them."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO, cast

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from planner_io.reading.cells import Cell


def calamine_book(source: Path | IO[bytes]) -> CalamineWorkbook:
    """Given a path, calamine would go by its extension."""
    if isinstance(source, Path):
        with source.open("rb") as file:
            return calamine_book(file)
    with _without_panic():
        return CalamineWorkbook.from_filelike(source)


def calamine_rows(book: CalamineWorkbook, name: str) -> Iterator[list[Cell]]:
    """calamine fills the whole rectangle round a sheet's cells, which may take gigabytes, or be refused.

    So the caller must know the rectangle's size first.
    """
    with _without_panic():
        return _from_column_a(book.get_sheet_by_name(name))


def _from_column_a(sheet: CalamineSheet) -> Iterator[list[Cell]]:
    if sheet.start is not None:
        margin: list[Cell] = [None] * sheet.start[1]
        for row in sheet.iter_rows():
            yield [] if row.count("") == len(row) else margin + cast(list[Cell], row)


@contextmanager
def _without_panic() -> Iterator[None]:
    """A panic in Rust is no Exception, and has no class that can be imported."""
    try:
        yield
    except BaseException as error:
        if type(error).__name__ == "PanicException":
            raise CalamineError(str(error)) from error
        raise


def openpyxl_rows(file: IO[bytes]) -> Iterator[list[Cell]]:
    """The first sheet. openpyxl is slower, but holds only one row at a time."""
    from openpyxl import load_workbook
    from openpyxl.utils.escape import unescape

    def mended(text: str) -> str:
        """An emoji is escaped as two halves. A half alone cannot be written to any file, so it becomes a mark."""
        return str(unescape(text)).encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")

    with closing(load_workbook(file, read_only=True, data_only=True)) as book:
        sheet = book.worksheets[0]
        sheet.reset_dimensions()  # which may be wrong
        for row in sheet.iter_rows(values_only=True):
            yield [mended(cell) if isinstance(cell, str) else cell for cell in row]
