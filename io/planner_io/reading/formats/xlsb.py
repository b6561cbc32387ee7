"""Binary .xlsb workbooks. calamine reads the values and their positions; a survey of the records notes the rest."""

import io
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from xml.sax.saxutils import quoteattr
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineWorkbook
from xlrd import error_text_from_code

from planner_io.reading.cells import Grid, Merge, Sheet, Wanted, error_cell, is_blank
from planner_io.reading.formats.libraries import calamine_book, calamine_rows
from planner_io.reading.formats.number_formats import Format, style_readers
from planner_io.reading.formats.package import LINKS, Parts
from planner_io.reading.formats.survey import Mark, Survey
from planner_io.reading.limits import MOST_CELLS, too_wide

# Types of record, from Microsoft's [MS-XLSB].
ROW, EMPTY, SHARED_TEXT, RICH_TEXT, END_OF_CELLS, MERGE, COLUMNS = 0, 1, 7, 62, 146, 176, 60
NUMBERS, ERRORS, TEXTS = (2, 5, 9), (3, 11), (6, 8)
CELLS = {*range(1, 12), RICH_TEXT}
SHORT_CELLS = {kind + 11: kind for kind in range(1, 8)}  # these leave out the column, and follow the cell before
TEXT_ITEM, FORMAT, STYLE, CELL_STYLES, PROPERTIES, SHEET = 19, 44, 47, 617, 153, 156
HIDDEN = 0x10
EMPTY_COST = 0.2  # of a row or cell that holds only formatting, beside a cell with a value

Record = tuple[int, bytes]


@dataclass(frozen=True)
class _Book:
    archive: ZipFile
    parts: Parts
    blank_texts: set[int]
    formats: dict[int, Format]
    in_calamine: Callable[[], CalamineWorkbook]


def sheets(path: Path, archive: ZipFile, parts: Parts) -> list[Sheet]:
    records = list(_records(archive, parts.workbook))
    from_1904 = any(kind == PROPERTIES and data[0] & 1 for kind, data in records)
    texts = (_text(data, 1) for kind, data in _records(archive, parts.strings) if kind == TEXT_ITEM)
    book = _Book(
        archive,
        parts,
        {index for index, text in enumerate(texts) if is_blank(text)},
        _formats(archive, parts.styles, from_1904),
        cache(partial(calamine_book, path)),
    )
    found = []
    for kind, data in records:
        if kind == SHEET and (link := _text(data, 8)) in parts.sheets:
            name = _text(data, 12 + 2 * len(link))
            is_hidden = bool(_whole(data, 0))
            found.append(Sheet(name, name, "worksheet", partial(_load, book, name, parts.sheets[link]), is_hidden))
    return found


def _records(archive: ZipFile, part: str | None) -> Iterator[Record]:
    """Each has its type and its size, written seven bits to a byte, and then its data."""
    content, at = archive.read(part) if part else b"", 0

    def number() -> int:
        nonlocal at
        byte = content[at]
        at += 1
        return byte if byte < 128 else byte - 128 + (number() << 7)

    while at < len(content):
        kind, size = number(), number()
        at += size
        yield kind, content[at - size : at]


def _whole(data: bytes, at: int, size: int = 4) -> int:
    return int.from_bytes(data[at : at + size], "little")


def _text(data: bytes, at: int) -> str:
    return data[at + 4 : at + 4 + 2 * _whole(data, at)].decode("utf-16-le", "replace")


def _formats(archive: ZipFile, part: str | None, from_1904: bool) -> dict[int, Format]:
    own: dict[int, str] = {}
    used: list[int] = []
    for kind, data in _records(archive, part):
        if kind == FORMAT:
            own[_whole(data, 0, 2)] = _text(data, 2)
        elif kind == CELL_STYLES:  # those before it are named styles, which no cell refers to
            used.clear()
        elif kind == STYLE:
            used.append(_whole(data, 2, 2))
    return style_readers(used, own, from_1904)


def _load(book: _Book, name: str, part: str, wanted: Wanted) -> Grid:
    survey = Survey(name, wanted.most_rows)
    number, cells = 0, list[Record]()
    for kind, data in _records(book.archive, part):
        if kind in CELLS or kind in SHORT_CELLS:
            cells.append((kind, data))
        elif kind in (ROW, END_OF_CELLS):
            _survey_row(book, cells, number, survey)
            number, cells = _whole(data, 0) + 1, []
            if kind == ROW and data[11] & HIDDEN:
                survey.hidden_rows.add(number)
        elif kind == COLUMNS and _whole(data, 16, 2) & 1:
            survey.hidden_columns.append(range(_whole(data, 0), _whole(data, 4) + 1))
        elif kind == MERGE:
            top, bottom, left, _ = struct.unpack_from("<4I", data)
            survey.merges.append(Merge(top + 1, bottom + 1, left))
    if survey.area > MOST_CELLS:
        raise too_wide(name)
    try:
        values = calamine_rows(book.in_calamine(), name)
    except CalamineError:
        values = calamine_rows(calamine_book(_plain_copy(book, part)), name)
    return survey.grid(values)


def _plain_copy(book: _Book, sheet: str) -> io.BytesIO:
    """One sheet's package under the customary names, which are the only ones that calamine looks for."""
    parts = book.parts
    names = {"workbook": parts.workbook, "sharedStrings": parts.strings, "worksheets/sheet": sheet}
    keys = [_text(data, 8) for kind, data in _records(book.archive, parts.workbook) if kind == SHEET]
    link = f'<Relationship Id={{}} Type="{LINKS}/worksheet" Target="worksheets/sheet.bin"/>'
    links = "".join(link.format(quoteattr(key)) for key in keys)
    file = io.BytesIO()
    with ZipFile(file, "w") as copy:
        copy.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        for name, part in names.items():
            if part:
                copy.writestr(f"xl/{name}.bin", book.archive.read(part))
    file.seek(0)
    return file


def _survey_row(book: _Book, cells: list[Record], number: int, survey: Survey) -> None:
    marks: list[Mark] = []
    position, width, cost = -1, 0, EMPTY_COST
    shows_something = False
    for kind, data in cells:
        if kind in SHORT_CELLS:
            kind, position = SHORT_CELLS[kind], position + 1
        else:
            position, data = _whole(data, 0), data[4:]
        if kind == EMPTY:
            cost += EMPTY_COST
            continue
        width, cost = max(width, position + 1), cost + 1
        shows_something = shows_something or not _is_blank_text(book, kind, data)
        if kind in ERRORS:
            marks.append((position, error_cell(error_text_from_code.get(data[4], "#N/A"))))
        elif kind in NUMBERS and (shown := book.formats.get(_whole(data, 0, 3))):
            marks.append((position, shown))
    survey.add_row(number, width, marks, shows_something=shows_something, cost=cost)


def _is_blank_text(book: _Book, kind: int, data: bytes) -> bool:
    if kind == SHARED_TEXT:
        return _whole(data, 4) in book.blank_texts
    return kind in TEXTS and is_blank(_text(data, 4))
