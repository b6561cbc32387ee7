"""Workbooks in .xlsx and .xlsm.

calamine reads the values and their positions. It gives a blank for an error or a formula with no saved value, and
knows nothing of percentages or hidden rows, so a survey of the XML notes those. A sheet whose cells lie too far apart
for calamine's memory is read by openpyxl. benchmarks/readers.py measures each.
"""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from openpyxl.utils.cell import column_index_from_string, range_boundaries
from python_calamine import CalamineError, CalamineWorkbook

from planner_io.faults import refusal
from planner_io.reading.cells import NO_SAVED_VALUE, Cell, Grid, Merge, Sheet, Wanted, error_cell, is_blank
from planner_io.reading.formats.libraries import calamine_book, calamine_rows, openpyxl_rows
from planner_io.reading.formats.markup import elements
from planner_io.reading.formats.number_formats import Format, style_readers
from planner_io.reading.formats.package import Parts
from planner_io.reading.formats.survey import Mark, Survey
from planner_io.reading.formats.xlsx_parts import COPY_NAME, part_blocks, write_plain_copy

YES = ("1", "true")
# calamine needs about 100 bytes for each cell of a full sheet, and copies a shared text for each cell that has it.
MOST_CALAMINE_CELLS = 20_000_000
MOST_CALAMINE_TEXT = 500_000_000


@dataclass(frozen=True)
class _Book:
    """`recalculates` marks a file that a program wrote with made-up zeros for its formulas' values."""

    archive: ZipFile
    strings: str | None
    text_lengths: list[int]
    blank_texts: set[int]
    formats: dict[str, Format]
    recalculates: bool
    in_calamine: Callable[[], CalamineWorkbook]


def sheets(path: Path, archive: ZipFile, parts: Parts) -> list[Sheet]:
    root = fromstring(archive.read(parts.workbook))
    from_1904 = any(node.get("date1904") in YES for node in root.iterfind("{*}workbookPr"))
    items = elements(part_blocks(archive, parts.strings), ("}si",), path.name) if parts.strings else ()
    texts = ["".join(item.itertext()) for item in items]
    book = _Book(
        archive,
        parts.strings,
        [len(text) for text in texts],
        {index for index, text in enumerate(texts) if is_blank(text)},
        _formats(archive, parts.styles, from_1904),
        any(node.get("fullCalcOnLoad") in YES for node in root.iterfind("{*}calcPr")),
        cache(partial(calamine_book, path)),
    )
    found = []
    for node in root.iterfind("{*}sheets/{*}sheet"):
        name, link = node.attrib["name"], next((value for key, value in node.items() if key.endswith("}id")), "")
        if link in parts.sheets:
            is_hidden = node.get("state", "visible") != "visible"
            found.append(Sheet(name, name, "worksheet", partial(_load, book, name, parts.sheets[link]), is_hidden))
    return found


def _formats(archive: ZipFile, part: str | None, from_1904: bool) -> dict[str, Format]:
    root = fromstring(archive.read(part)) if part else Element("none")
    own = {int(n.attrib["numFmtId"]): n.get("formatCode", "") for n in root.iterfind("{*}numFmts/{*}numFmt")}
    used = [int(style.get("numFmtId", 0)) for style in root.iterfind("{*}cellXfs/{*}xf")]
    return {str(style): reader for style, reader in style_readers(used, own, from_1904).items()}


def _load(book: _Book, name: str, part: str, wanted: Wanted) -> Grid:
    _check_length(book.archive, name, part, wanted.most_rows)
    survey, characters = Survey(name, wanted.most_rows), 0
    number = 0
    for element in elements(part_blocks(book.archive, part), ("}row", "}mergeCell", "}col"), name):
        if block := element.get("ref"):
            left, top, _, bottom = range_boundaries(block)
            survey.merges.append(Merge(top or 1, bottom or 1, (left or 1) - 1))
        elif element.tag.endswith("}row"):
            number = _row_number(element, number)
            characters += _survey_row(book, element, number, survey)
        elif element.get("hidden") in YES:
            survey.hidden_columns.append(range(int(element.get("min", 1)) - 1, int(element.get("max", 0))))
    fits_calamine = survey.area <= MOST_CALAMINE_CELLS and characters <= MOST_CALAMINE_TEXT
    with warnings.catch_warnings(action="ignore"):  # openpyxl warns of each feature that it would not save
        return survey.grid(_values(book, name, part, fits_calamine=fits_calamine))


def _values(book: _Book, name: str, part: str, *, fits_calamine: bool) -> Iterator[list[Cell]]:
    if fits_calamine:
        with suppress(CalamineError):
            return calamine_rows(book.in_calamine(), name)
    copy = io.BytesIO()
    write_plain_copy(book.archive, part, book.strings, copy)
    return calamine_rows(calamine_book(copy), COPY_NAME) if fits_calamine else openpyxl_rows(copy)


def _check_length(archive: ZipFile, name: str, part: str, most_rows: int) -> None:
    """Counting is many times quicker than parsing."""
    counts = (block.count(b"</row>") for block in part_blocks(archive, part))
    if archive.getinfo(part).file_size > 50 * most_rows and any(n > 1.01 * most_rows for n in accumulate(counts)):
        cause = f"this has more than {most_rows:,} rows, which is the limit"
        raise refusal(name, f"{cause}. Split it, or remove some rows, such as any of blank formulas or spaces.")


def _row_number(row: Element, previous: int) -> int:
    """A row with no number takes that of its cells, or else follows the row before."""
    if own := row.get("r"):
        return int(own)
    address = next((cell.attrib["r"] for cell in row if "r" in cell.attrib), None)
    return range_boundaries(address)[1] if address else previous + 1


def _survey_row(book: _Book, row: Element, number: int, survey: Survey) -> int:
    """Gives the number of characters that the row takes from the shared texts."""
    namespace = row.tag.removesuffix("row")
    value_tag, formula_tag = namespace + "v", namespace + "f"
    marks: list[Mark] = []
    column = width = characters = 0
    shows_something = False
    for cell in row:
        address = cell.get("r")
        column = column_index_from_string(address.rstrip("0123456789")) if address else column + 1
        if not len(cell):
            continue
        width = max(width, column)
        kind, text = cell.get("t", "n"), cell.findtext(value_tag)
        if kind == "inlineStr":
            shows_something = shows_something or not is_blank("".join(cell.itertext()))
        elif cell.find(formula_tag) is not None and _is_unsaved(text, kind, book):
            marks.append((column - 1, NO_SAVED_VALUE))
        elif text and kind == "s":
            characters += book.text_lengths[int(text)]
            shows_something = shows_something or int(text) not in book.blank_texts
        elif text:
            shows_something = shows_something or not is_blank(text)
            if kind == "e":
                marks.append((column - 1, error_cell(text)))
            elif kind in ("n", "d") and (shown := book.formats.get(cell.get("s", "0"))):
                marks.append((column - 1, shown))
    if row.get("hidden") in YES:
        survey.hidden_rows.add(number)
    survey.add_row(number, width, marks, shows_something=shows_something, cost=len(row) + 1)
    return characters


def _is_unsaved(text: str | None, kind: str, book: _Book) -> bool:
    """Whether a formula lacks a saved value."""
    return text is None or (not text and kind != "str") or (text == "0" and book.recalculates)
