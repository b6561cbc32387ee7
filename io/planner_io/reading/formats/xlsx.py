"""Workbooks in .xlsx and .xlsm.

The sheets' XML is read here because no library tells a formula with no saved value from a blank, and also gives
merged cells and hidden rows without loading a million formatted ones.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import accumulate
from typing import cast
from xml.etree.ElementTree import Element, XMLPullParser, fromstring
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.escape import unescape

from planner_io.reading.cells import NO_SAVED_VALUE, Cell, Grid, Merge, NumberedRow, Sheet, Wanted, error_cell
from planner_io.reading.formats.number_formats import reader_for
from planner_io.reading.formats.package import workbook_parts
from planner_io.reading.limits import stored_rows, too_long

EMPTY_CELL = re.compile(rb'<c r="[^>]*(?:/>|></c>)')
EMPTY_ROW = re.compile(rb'<row r="[^>]*(?:/>|></row>)')
YES = ("1", "true")


@dataclass(frozen=True)
class _Book:
    """`recalculates` marks a file that a program wrote with made-up zeros for its formulas' values."""

    archive: ZipFile
    strings: list[str]
    styles: list[Callable[[float], Cell]]
    recalculates: bool


def sheets(archive: ZipFile) -> list[Sheet]:
    root = fromstring(archive.read("xl/workbook.xml"))
    parts = workbook_parts(archive, "workbook.xml")
    shared = parts.by_type.get("sharedStrings")
    from_1904 = any(node.get("date1904") in YES for node in root.iterfind("{*}workbookPr"))
    book = _Book(
        archive,
        [_text(item) for item in _elements(archive, shared, "si")] if shared else [],
        [reader_for(code, from_1904) for code in _format_codes(archive, parts.by_type.get("styles"))],
        any(node.get("fullCalcOnLoad") in YES for node in root.iterfind("{*}calcPr")),
    )
    found = []
    for node in root.iterfind("{*}sheets/{*}sheet"):
        name, link = node.attrib["name"], next(value for key, value in node.items() if key.endswith("}id"))
        found.append(Sheet(name, name, "worksheet", partial(_load, book, name, parts.by_id.get(link, ""))))
    return found


def _format_codes(archive: ZipFile, part: str | None) -> list[str]:
    root = fromstring(archive.read(part)) if part else Element("none")
    own = {int(n.attrib["numFmtId"]): n.attrib["formatCode"] for n in root.iterfind("{*}numFmts/{*}numFmt")}
    codes = BUILTIN_FORMATS | dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd") | own  # Asian dates
    return [codes.get(int(style.get("numFmtId", 0)), "") for style in root.iterfind("{*}cellXfs/{*}xf")] or [""]


def _elements(archive: ZipFile, part: str, *names: str) -> Iterator[Element]:

    parser: XMLPullParser[Element] = XMLPullParser(["end"])
    endings = tuple(f"}}{name}" for name in names)
    for block in _blocks(archive, part):
        parser.feed(block)
        for event in parser.read_events():
            if (element := cast(Element, event[-1])).tag.endswith(endings):
                yield element
                element.clear()
    parser.close()


def _blocks(archive: ZipFile, part: str) -> Iterator[bytes]:
    """Cells and rows that hold only formatting are dropped before they cost any time."""
    with archive.open(part) as file:
        while block := file.read(1 << 15):
            yield EMPTY_ROW.sub(b"", EMPTY_CELL.sub(b"", block))


def _check_length(archive: ZipFile, name: str, part: str, most_rows: int) -> None:
    """Counting is many times quicker than parsing. Rows of formulas may yet be blank, so they are not counted."""
    counts = (0 if b"<f" in block else block.count(b"</row>") for block in _blocks(archive, part))
    if archive.getinfo(part).file_size > 50 * most_rows and any(n > 1.01 * most_rows for n in accumulate(counts)):
        raise too_long(name, most_rows)


def _load(book: _Book, name: str, part: str, wanted: Wanted) -> Grid:
    _check_length(book.archive, name, part, wanted.most_rows)
    merges, hidden = [], set()

    def rows() -> Iterator[NumberedRow]:
        number = 0
        for element in _elements(book.archive, part, "row", "mergeCell"):
            if block := element.get("ref"):
                left, top, _, bottom = range_boundaries(block)
                merges.append(Merge(top or 1, bottom or 1, (left or 1) - 1))
                continue
            number = int(element.get("r", number + 1))
            if element.get("hidden") in YES:
                hidden.add(number)
            cells: list[Cell] = []
            for cell in element:
                if address := cell.get("r"):
                    cells += [None] * (column_index_from_string(address.rstrip("0123456789")) - 1 - len(cells))
                cells.append(_value(book, cell))
            yield number, cells

    return Grid(stored_rows(rows(), name, wanted.most_rows), merges, hidden)


def _value(book: _Book, cell: Element) -> Cell:
    kind, namespace = cell.get("t", "n"), cell.tag[:-1]
    if kind == "inlineStr":
        return "".join(map(_text, cell.iterfind(namespace + "is")))
    text = cell.findtext(namespace + "v")
    if cell.find(namespace + "f") is not None and (
        text is None or (not text and kind != "str") or (text == "0" and book.recalculates)
    ):
        return NO_SAVED_VALUE
    if not text:
        return None
    if kind == "n":
        style = int(cell.get("s", 0))
        return book.styles[style if style < len(book.styles) else 0](float(text))
    if kind == "s":
        return book.strings[int(text)]
    if kind == "d":
        return datetime.fromisoformat(text)
    return text in YES if kind == "b" else error_cell(text) if kind == "e" else str(unescape(text))


def _text(item: Element) -> str:
    """Plain or rich text, without any phonetic guide."""
    pieces = (piece for child in item if not child.tag.endswith("}rPh") for piece in child.iter())
    return str(unescape("".join(piece.text or "" for piece in pieces if piece.tag.endswith("}t"))))
