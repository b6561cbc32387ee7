"""Excel 2003's XML workbooks, which ERP systems export as .xls. Neither calamine nor openpyxl reads them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

from planner_io.reading.cells import NO_SAVED_VALUE, Cell, Grid, Merge, NumberedRow, Sheet, Wanted, error_cell, is_blank
from planner_io.reading.formats.markup import elements, markup_encoding, text_blocks
from planner_io.reading.formats.number_formats import Format, reader_for
from planner_io.reading.limits import MOST_BLANKS, MOST_CELLS, stored_rows, too_blank, too_wide

SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
VISIBLE = "{urn:schemas-microsoft-com:office:excel}Visible"
NAMED_FORMATS = {
    **dict.fromkeys(["General Number", "Fixed", "Standard", "Scientific", "Currency", "Euro Currency"], "0"),
    **dict.fromkeys(["Yes/No", "True/False", "On/Off"], "0"),
    "Percent": "0%",
}


@dataclass
class _Table:
    """A worksheet as far as it has been read. `column_styles` pairs positions with the style that they have."""

    rows: list[NumberedRow] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    column_styles: list[tuple[range, str | None]] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    is_hidden: bool = False
    last_row: int = 0


def sheets(path: Path) -> list[Sheet]:
    """The file is one document, so every sheet is read at once, and they share the limits on cells."""
    encoding, doubt = markup_encoding(path)
    formats: dict[str, Format | None] = {}
    found, table = [], _Table()
    cells = blanks = 0
    for element in elements(
        text_blocks(path, encoding), (*_tags("Style", "Column", "Row", "Worksheet"), VISIBLE), path.name
    ):
        if element.tag == SS + "Row":
            width = _add_row(table, element, formats)
            cells += width
            blanks += 0 if width else len(element) + 1
            if blanks > MOST_BLANKS or cells > MOST_CELLS:
                raise too_wide(path.name) if width else too_blank(path.name)
        elif element.tag == SS + "Style":
            formats[_get(element, "ID") or ""] = _format(element, formats)
        elif element.tag == SS + "Column":
            _add_column(table, element)
        elif element.tag == VISIBLE:
            table.is_hidden = "Hidden" in (element.text or "")
        else:
            name = _get(element, "Name") or path.stem
            found.append(Sheet(name, name, "worksheet", partial(_load, table, name, doubt), table.is_hidden))
            table = _Table()
    return found


def _tags(*names: str) -> tuple[str, ...]:
    return tuple(SS + name for name in names)


def _get(element: Element, name: str) -> str | None:
    return element.get(SS + name) or element.get(name)


def _load(table: _Table, name: str, doubt: str, wanted: Wanted) -> Grid:
    rows = stored_rows(table.rows, name, wanted.most_rows)
    return Grid(
        rows, table.merges, table.hidden_rows, warnings=[doubt] if doubt else [], hidden_columns=table.hidden_columns
    )


def _format(style: Element, formats: dict[str, Format | None]) -> Format | None:
    if (own := style.find(SS + "NumberFormat")) is None:
        return formats.get(_get(style, "Parent") or "")
    code = _get(own, "Format") or ""
    return reader_for(NAMED_FORMATS.get(code, code), from_1904=False)


def _add_column(table: _Table, column: Element) -> None:
    following = table.column_styles[-1][0].stop if table.column_styles else 0
    first = int(_get(column, "Index") or following + 1) - 1
    positions = range(first, first + 1 + int(_get(column, "Span") or 0))
    table.column_styles.append((positions, _get(column, "StyleID")))
    if _get(column, "Hidden") == "1":
        table.hidden_columns.append(positions)


def _add_row(table: _Table, row: Element, formats: dict[str, Format | None]) -> int:
    """Gives the row's width, which is 0 if it is blank."""
    number = int(_get(row, "Index") or table.last_row + 1)
    table.last_row = number + int(_get(row, "Span") or 0)
    cells: list[Cell] = []
    for position, cell in _placed(row):
        if down := int(_get(cell, "MergeDown") or 0):
            table.merges.append(Merge(number, number + down, position))
        if is_blank(value := _value(cell)):
            continue
        if isinstance(value, float):
            of_column = (style for positions, style in table.column_styles if position in positions)
            style = _get(cell, "StyleID") or _get(row, "StyleID") or next(of_column, None)
            value = (formats.get(style or "Default") or float)(value)
        cells += [*[None] * (position - len(cells)), value]
    if cells:
        table.rows.append((number, cells))
    if _get(row, "Hidden") == "1":
        table.hidden_rows.add(number)
    return len(cells)


def _placed(row: Element) -> Iterator[tuple[int, Element]]:
    """A cell with no index follows the one before, and any that are merged with it."""
    following = 0
    for cell in row.findall(SS + "Cell"):
        position = int(_get(cell, "Index") or following + 1) - 1
        if not following <= position < 16_384:
            raise ValueError("a cell is out of order")
        following = position + 1 + int(_get(cell, "MergeAcross") or 0)
        yield position, cell


def _value(cell: Element) -> Cell:
    if (data := cell.find(SS + "Data")) is None:
        return NO_SAVED_VALUE if _get(cell, "Formula") else None
    kind, text = _get(data, "Type"), "".join(data.itertext())
    if kind == "Error":
        return error_cell(text)
    if kind == "Boolean":
        return text.strip().lower() in ("1", "true")
    try:
        if kind == "DateTime":
            return datetime.fromisoformat(text.strip())
        return float(text) if kind == "Number" else text
    except ValueError:  # an odd cell is a fault only in a column that is used
        return text
