"""Binary .xlsb workbooks. calamine reads the values; a pass over the records finds what it leaves out."""

import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook
from xlrd import error_text_from_code

from planner_io.reading.cells import Cell, Grid, Merge, NumberedRow, Sheet, Wanted, error_cell
from planner_io.reading.formats.package import workbook_parts
from planner_io.reading.limits import HEADER_ROWS, MOST_CELLS, stored_rows, too_long, too_wide

# Types of record, from Microsoft's [MS-XLSB].
ROW, ERRORS, VALUES, SHEET, MERGE = 0, (3, 11), range(2, 12), 156, 176
HIDDEN = 0x10


def sheets(path: Path, archive: ZipFile) -> list[Sheet]:
    parts = workbook_parts(archive, "workbook.bin").by_id
    found = []
    for kind, data in _records(archive, "xl/workbook.bin"):
        if kind == SHEET:
            end = 12 + 2 * struct.unpack_from("<I", data, 8)[0]
            link, name = data[12:end].decode("utf-16-le"), data[end + 4 :].decode("utf-16-le")
            found.append(Sheet(name, name, "worksheet", partial(_load, path, archive, name, parts[link])))
    return found


def _records(archive: ZipFile, part: str) -> Iterator[tuple[int, bytes]]:
    with archive.open(part) as file:

        def number() -> int:
            byte = file.read(1)[0]
            return byte if byte < 128 else byte - 128 + (number() << 7)

        while file.peek(1):  # type: ignore[attr-defined]
            yield number(), file.read(number())


def _load(path: Path, archive: ZipFile, name: str, part: str, wanted: Wanted) -> Grid:
    errors: dict[tuple[int, int], Cell] = {}
    merges, hidden, filled, row, width = [], set(), set(), 0, 0
    for kind, data in _records(archive, part):
        first = int.from_bytes(data[:4], "little")
        if kind == ROW:
            row = first + 1
            if data[11] & HIDDEN:
                hidden.add(row)
        elif kind == MERGE:
            top, bottom, left, _ = struct.unpack_from("<4I", data)
            merges.append(Merge(top + 1, bottom + 1, left))
        elif kind in VALUES:
            filled.add(row)
            width = max(width, first + 1)
            if kind in ERRORS:
                errors[row, first] = error_cell(error_text_from_code.get(data[8], "#N/A"))
            if len(filled) > wanted.most_rows + HEADER_ROWS:
                raise too_long(name, wanted.most_rows)
    if max(filled, default=0) * width > MOST_CELLS:
        raise too_wide(name)
    with CalamineWorkbook.from_path(path) as book:
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    def rows() -> Iterator[NumberedRow]:
        for number in sorted(filled):
            cells = dict(enumerate(values[number - 1])) if number <= len(values) else {}
            yield number, [errors.get((number, position), cells.get(position)) for position in range(width)]

    return Grid(stored_rows(rows(), name, wanted.most_rows), merges, hidden)
