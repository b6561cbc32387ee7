"""Opens a workbook or a folder of CSV files as sheets."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from planner_io.faults import refusal
from planner_io.reading.cells import NumberedRow, Sheet


@contextmanager
def open_study(path: Path) -> Iterator[list[Sheet]]:
    if not path.exists():
        raise refusal(path, "there is no such file or folder. Check the path, or start a study with planner init.")
    if path.is_dir():
        yield [Sheet(f.stem, f.name, "csv", partial(_csv_rows, f)) for f in sorted(path.glob("*.csv"))]
        return
    import openpyxl

    try:
        book = openpyxl.load_workbook(path, data_only=True)
    except Exception as error:
        raise refusal(path, "this is not a workbook that can be read. Save it from Excel as .xlsx.") from error
    yield [Sheet(s.title, s.title, "worksheet", partial(enumerate, list(s.values), 1)) for s in book.worksheets]


def _csv_rows(path: Path) -> Iterator[NumberedRow]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            yield from enumerate(csv.reader(file), 1)
    except UnicodeDecodeError as error:
        raise refusal(path.name, "this is not UTF-8 text. Save it as CSV UTF-8.") from error
