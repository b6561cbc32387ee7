"""OpenDocument spreadsheets, read from their XML so that errors, merged cells and hidden rows are seen."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial
from xml.etree.ElementTree import Element, iterparse
from xml.parsers import expat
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
)
from planner_io.reading.limits import stored_rows

OFFICE, TABLE, TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text"))
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
MOST_COLUMNS = 16_384


def sheets(archive: ZipFile) -> list[Sheet]:
    names = []

    def note(tag: str, attributes: dict[str, str]) -> None:
        if tag == TABLE[1:] + "table":
            names.append(attributes[TABLE[1:] + "name"])

    parser = expat.ParserCreate(namespace_separator="}")
    parser.StartElementHandler = note
    with archive.open("content.xml") as file:
        parser.ParseFile(file)
    return [Sheet(name, name, "worksheet", partial(_load, archive, name)) for name in names]


def _row_elements(archive: ZipFile, name: str) -> Iterator[Element]:
    inside = False
    with archive.open("content.xml") as file:
        for event, element in iterparse(file, ["start", "end"]):
            if element.tag == TABLE + "table":
                if inside:
                    return
                inside = element.get(TABLE + "name") == name
            elif event == "end" and element.tag == TABLE + "table-row":
                if inside:
                    yield element
                element.clear()


def _load(archive: ZipFile, name: str, wanted: Wanted) -> Grid:
    merges, hidden = [], set()

    def rows() -> Iterator[NumberedRow]:
        top = 1
        for row in _row_elements(archive, name):
            cells: list[Cell] = []
            position = 0
            for cell in row:
                repeats = min(int(cell.get(TABLE + "number-columns-repeated", 1)), MOST_COLUMNS - position)
                if (span := int(cell.get(TABLE + "number-rows-spanned", 1))) > 1:
                    merges.append(Merge(top, top + span - 1, position))
                if (value := _value(cell)) is not None:
                    cells += [None] * (position - len(cells)) + [value] * repeats
                position += repeats
            end = top + int(row.get(TABLE + "number-rows-repeated", 1))
            for number in range(top, end) if cells else ():
                if row.get(TABLE + "visibility", "visible") != "visible":
                    hidden.add(number)
                yield number, cells
            top = end

    return Grid(stored_rows(rows(), name, wanted.most_rows), merges, hidden)


def _value(cell: Element) -> Cell:
    kind, text = cell.get(OFFICE + "value-type"), "\n".join(map(_text, cell.iterfind(TEXT + "p")))
    if cell.get(CALC + "value-type") == "error" or (cell.get(TABLE + "formula") and text.startswith(("#", "Err:"))):
        return error_cell(text)
    if kind in ("float", "currency", "percentage"):
        return (Percent if kind == "percentage" else float)(cell.attrib[OFFICE + "value"])
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[OFFICE + "date-value"])
    if kind == "boolean":
        return cell.get(OFFICE + "boolean-value") == "true"
    if kind is None and cell.get(TABLE + "formula") and cell.find(TEXT + "p") is None:
        return NO_SAVED_VALUE
    return text or cell.get(OFFICE + "string-value") or None


def _text(element: Element) -> str:
    if element.tag in (TEXT + "s", TEXT + "tab", TEXT + "line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
