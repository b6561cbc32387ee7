"""HTML tables, which ERP systems export under the name of a workbook because Excel opens them.

lxml parses the page. As in Excel, its tables make one sheet, each below the last. Cells are text, as in a CSV file.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from email import message_from_binary_file
from functools import partial
from pathlib import Path
from typing import cast
from xml.etree.ElementTree import Element

from lxml.etree import HTMLPullParser

from planner_io.faults import refusal
from planner_io.reading.cells import Cell, Grid, Merge, NumberedRow, Percent, Sheet, Wanted, is_blank_row
from planner_io.reading.formats.encodings import STRAY_BYTES
from planner_io.reading.formats.markup import BLOCK, elements, markup_encoding, text_blocks
from planner_io.reading.limits import MOST_BLANKS, stored_rows, too_blank

MOST_SPANNED_COLUMNS = 1000  # by HTML's own rule
TABLE = re.compile(r"<table[\s>]", re.IGNORECASE)
SCRIPT = re.compile(r"<script.*?(?:</script>|\Z)", re.IGNORECASE | re.DOTALL)
# A number with any sign or symbol round it, but neither a date nor a code with leading zeros.
ROUNDED = re.compile(r"\W*(?!0\d)\d+(?:[,. ']\d{3})*(?:[.,]\d+)?\W*")


def sheets(path: Path) -> list[Sheet]:
    encoding, doubt = markup_encoding(path)
    page = partial(text_blocks, path, encoding)
    return [Sheet(path.stem, path.name, "worksheet", partial(_load, page, path.name, doubt))]


def archived_sheets(path: Path) -> list[Sheet]:
    """A web archive (MHTML) packs pages as an email does. Each that has a table is a sheet."""
    with path.open("rb") as file:
        parts = [part for part in message_from_binary_file(file).walk() if part.get_content_type() == "text/html"]
    found: list[Sheet] = []
    for part in parts:
        page = cast(bytes, part.get_payload(decode=True)).decode(part.get_content_charset("utf-8"), STRAY_BYTES)
        if TABLE.search(SCRIPT.sub("", page)):
            name = f"{path.stem} ({len(found) + 1})" if found else path.stem
            found.append(Sheet(name, name, "worksheet", partial(_load, partial(_pieces, page), name, "")))
    return found


def _pieces(page: str) -> Iterator[str]:
    return (page[at : at + BLOCK] for at in range(0, len(page), BLOCK))


def _load(page: Callable[[], Iterator[str]], place: str, doubt: str, wanted: Wanted) -> Grid:
    merges: list[Merge] = []
    hidden = set()

    def rows() -> Iterator[NumberedRow]:
        parser = HTMLPullParser(["end"], tag=("tr", "table"), remove_comments=True, huge_tree=True)
        spanned_until: dict[int, int] = {}
        number = blanks = 0
        for element in elements(page(), ("tr", "table"), place, parser):
            if element.tag == "table":
                spanned_until.clear()
                continue
            number += 1
            cells = _cells(element, number, spanned_until, merges)
            if is_blank_row(cells) and (blanks := blanks + len(cells) + 1) > MOST_BLANKS:
                raise too_blank(place)
            if "display:none" in element.get("style", "").replace(" ", "").lower():
                hidden.add(number)
            yield number, cells

    if not (found := stored_rows(rows(), place, wanted.most_rows)):
        raise refusal(place, "this is a web page with no table in it, so open it in Excel and save it as .xlsx.")
    return Grid(found, merges, hidden, warnings=[doubt] if doubt else [])


def _cells(row: Element, number: int, spanned_until: dict[int, int], merges: list[Merge]) -> list[Cell]:
    """A page leaves out the cells that another spans. `spanned_until` has the last such row of each column."""
    cells: list[Cell] = []
    for cell in row:
        if cell.tag not in ("td", "th"):
            continue
        while spanned_until.get(len(cells), 0) >= number:
            cells.append(None)
        across, down = min(_span(cell, "colspan"), MOST_SPANNED_COLUMNS), _span(cell, "rowspan")
        if down > 1:
            merges.append(Merge(number, number + down - 1, len(cells)))
            spanned_until.update(dict.fromkeys(range(len(cells), len(cells) + across), number + down - 1))
        cells += [_value(cell), *[None] * (across - 1)]
    return cells


def _span(cell: Element, name: str) -> int:
    text = cell.get(name, "").strip()
    return max(int(text), 1) if text.isdecimal() else 1


def _value(cell: Element) -> Cell:
    """Excel's own pages give the exact value of a number that they show rounded."""
    text = " ".join(_text(cell).split())
    if (exact := cell.get("x:num")) and ROUNDED.fullmatch(text):
        with suppress(ValueError):
            return Percent(exact) if text.endswith("%") else float(exact)
    return text


def _text(element: Element) -> str:
    if not len(element):
        return element.text or ""
    pieces = [element.text or ""]
    for child in element:
        gap = " " if child.tag in ("br", "p", "div") else ""
        pieces += [gap, "" if child.tag in ("script", "style") else _text(child), gap, child.tail or ""]
    return "".join(pieces)
