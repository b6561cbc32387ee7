"""OpenDocument spreadsheets, read from their XML.

No library holds the limits here. openpyxl does not read the format. calamine loads every sheet as it opens a file and
spells out each repeated cell, so 5 KB that repeat a space down one sheet stop it from reading any. It is about ten
times as quick on a plain sheet (benchmarks/readers.py), but gives no errors, formats, merged cells or hidden rows.
The tests hold this reader to calamine's values.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from itertools import chain
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from planner_io.reading.cells import (
    NO_SAVED_VALUE,
    Cell,
    Grid,
    Merge,
    NumberedRow,
    Percent,
    Sheet,
    Wanted,
    error_cell,
    is_blank,
)
from planner_io.reading.formats.markup import BLOCK, elements
from planner_io.reading.limits import MOST_BLANKS, stored_rows, too_blank

OFFICE, TABLE, TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text"))
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
MOST_COLUMNS = 16_384
TABLE_PREFIX = re.compile(rb"""xmlns:([\w.-]+)=["']%s["']""" % TABLE[1:-1].encode())
NAMESPACE = re.compile(rb"""\s(xmlns:[\w.-]+)=("[^"]*"|'[^']*')""")
ATTRIBUTES = rb"""(?:[^>"']|"[^"]*"|'[^']*')*"""
STYLE = re.compile(rb"""<[\w.-]+:style\s[^>]*?\b[\w.-]+:name=["']([^"']*)["'][^>]*>\s*(<[^>]*>)""")
NOT_DISPLAYED = re.compile(rb""":table-properties\s[^>]*:display=["']false""")
ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:\d+")
PADDED_CODE = re.compile(r"0\d+")


def sheets(archive: ZipFile) -> list[Sheet]:
    """The sheets share one part. Each is cut out of it unparsed, so that a long one costs the others no time."""
    content = archive.read("content.xml")
    if not (declared := TABLE_PREFIX.search(content)):
        return []
    opening = rb"<%s:table(\s%s)>" % (re.escape(declared[1]), ATTRIBUTES)
    closing = b"</%s:table>" % declared[1]
    tables = list(re.finditer(opening, content))
    namespaces = dict(NAMESPACE.findall(content, 0, tables[0].start())) if tables else {}
    root = b"<sheet %s>" % b" ".join(map(b"=".join, namespaces.items()))
    styles = STYLE.finditer(content, 0, tables[0].start()) if tables else ()
    hidden_styles = {style[1] for style in styles if NOT_DISPLAYED.search(style[2])}
    found = []
    for table in tables:
        is_empty = table[1].endswith(b"/")
        end = table.end() if is_empty else content.index(closing, table.end()) + len(closing)
        alone = fromstring(root + table[0] + (b"" if is_empty else closing) + b"</sheet>")[0]
        if name := alone.get(TABLE + "name"):
            is_hidden = alone.get(TABLE + "style-name", "").encode() in hidden_styles
            part = memoryview(content)[table.start() : end]
            found.append(Sheet(name, name, "worksheet", partial(_load, root, part, name), is_hidden))
    return found


def _row_elements(root: bytes, part: memoryview, name: str) -> Iterator[Element]:
    """The sheet is parsed inside a root that declares the namespaces of the whole."""
    blocks = (bytes(part[at : at + BLOCK]) for at in range(0, len(part), BLOCK))
    return elements(chain([root], blocks, [b"</sheet>"]), (TABLE + "table-row", TABLE + "table-column"), name)


def _load(root: bytes, part: memoryview, name: str, wanted: Wanted) -> Grid:
    merges: list[Merge] = []
    hidden, hidden_columns = set(), []

    def rows() -> Iterator[NumberedRow]:
        top, left, blanks = 1, 0, 0
        for row in _row_elements(root, part, name):
            if row.tag == TABLE + "table-column":
                columns = range(left, left := left + int(row.get(TABLE + "number-columns-repeated", 1)))
                hidden_columns.extend([columns] * (row.get(TABLE + "visibility", "visible") != "visible"))
                continue
            cells = _cells(row, top, merges)
            end = top + int(row.get(TABLE + "number-rows-repeated", 1))
            if not cells or set(cells) <= {None, NO_SAVED_VALUE}:
                blanks += len(row) + 1
                if blanks > MOST_BLANKS:
                    raise too_blank(name)
            for number in range(top, end) if cells else ():
                if row.get(TABLE + "visibility", "visible") != "visible":
                    hidden.add(number)
                yield number, cells
            top = end

    return Grid(stored_rows(rows(), name, wanted.most_rows), merges, hidden, hidden_columns=hidden_columns)


def _cells(row: Element, number: int, merges: list[Merge]) -> list[Cell]:
    """Up to the last that is not blank. A blank cell is never spelt out, however often it repeats."""
    cells: list[Cell] = []
    position = 0
    for cell in row:
        repeats = min(int(cell.get(TABLE + "number-columns-repeated", 1)), MOST_COLUMNS - position)
        if (span := int(cell.get(TABLE + "number-rows-spanned", 1))) > 1:
            merges.append(Merge(number, number + span - 1, position))
        if not is_blank(value := _value(cell)):
            cells += [None] * (position - len(cells)) + [value] * repeats
        position += repeats
    return cells


def _value(cell: Element) -> Cell:
    paragraphs = cell.findall(TEXT + "p")
    kind, text = cell.get(OFFICE + "value-type"), "\n".join(map(_text, paragraphs))
    is_formula = cell.get(TABLE + "formula")
    if cell.get(CALC + "value-type") == "error" or (is_formula and ERROR.fullmatch(text)):
        return error_cell(text)
    if kind is None and is_formula and not paragraphs:
        return NO_SAVED_VALUE
    try:
        return _typed(cell, kind, text)
    except (KeyError, ValueError):  # an odd cell is a fault only in a column that is used
        return text or error_cell("#VALUE!")


def _typed(cell: Element, kind: str | None, text: str) -> Cell:
    if kind in ("float", "currency"):
        number = float(cell.attrib[OFFICE + "value"])
        return text if PADDED_CODE.fullmatch(text) and float(text) == number else number
    if kind == "percentage":
        return Percent(cell.attrib[OFFICE + "value"])
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[OFFICE + "date-value"])
    if kind == "boolean":
        return cell.get(OFFICE + "boolean-value") == "true"
    return text or cell.get(OFFICE + "string-value")


def _text(element: Element) -> str:
    if element.tag in (TEXT + "s", TEXT + "tab", TEXT + "line-break"):
        return " "
    if not len(element):
        return element.text or ""
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
