"""CSV files, whatever their encoding, separator and line ends."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise
from pathlib import Path

from planner_io.faults import refusal
from planner_io.reading.cells import Grid, NumberedRow, Sheet, Wanted
from planner_io.reading.formats.encodings import STRAY_BYTES, blocks, encoding_of
from planner_io.reading.limits import (
    HEADER_ROWS,
    MOST_CELLS,
    MOST_LINE,
    MOST_TABLE_ROWS,
    check_size,
    filled_rows,
    too_long,
    too_wide,
)

DELIMITERS = "\t;,|"
EXCEL_ROWS = 1_048_576  # Excel may save this many blank ones
USUAL_WIDTH = 300  # columns
SAMPLE_CHARACTERS = 20_000  # of a line, to tell its separator by
FIGURE = re.compile(r'[ "]*[-+(]?\d[\d.,/: T-]*\)?[ "]*')
DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)


def csv_sheet(path: Path, neighbours: Sequence[Path]) -> Sheet:
    return Sheet(path.stem, path.name, "csv", partial(_load, path, neighbours))


def _load(path: Path, neighbours: Sequence[Path], wanted: Wanted) -> Grid:
    check_size(path.name, path.stat().st_size)
    encoding, doubt = encoding_of(path, neighbours)
    first_lines = islice(_lines(path, encoding), EXCEL_ROWS)
    start = [line[:SAMPLE_CHARACTERS] for line in islice(filter(str.strip, first_lines), 2 * HEADER_ROWS)]
    declared = DECLARATION.fullmatch(start[0]) if start else None
    delimiter = declared[1] if declared else max(DELIMITERS, key=partial(_fit, start, wanted))
    _check_extent(path, delimiter, wanted.most_rows)
    rows = _rows(_lines(path, encoding), delimiter, path.name)
    rows = islice(filled_rows(rows, path.name, wanted.most_rows), bool(declared), None)
    return Grid(rows, delimiter=delimiter, warnings=[doubt] if doubt else [])


def _check_extent(path: Path, delimiter: str, most_rows: int) -> None:
    """Counting bytes is many times quicker than parsing them.

    An order export is never held whole, so it may pass the limit on cells if its rows are of a usual width.
    """
    lines = cells = 0
    for block in blocks(path):
        lines += max(block.count(b"\n"), block.count(b"\r"))
        cells += block.count(delimiter.encode())
        if lines > max(most_rows, EXCEL_ROWS) + HEADER_ROWS:
            raise too_long(path.name, most_rows)
        is_export = most_rows > MOST_TABLE_ROWS and cells <= USUAL_WIDTH * lines
        if cells > MOST_CELLS and not is_export:
            raise too_wide(path.name)


def _lines(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors=STRAY_BYTES) as file:
        for number, line in enumerate(iter(partial(file.readline, MOST_LINE + 1), ""), 1):
            if len(line) > MOST_LINE:
                cause = f"this line has more than {MOST_LINE:,} characters, which is the limit"
                raise refusal(f"{path.name}, line {number}", f"{cause}. Export the table with one row to a line.")
            # Text that was copied from a web page may come in a code fence.
            yield "\n" if line.startswith("```") else line.lstrip("\ufeff")


def _fit(lines: list[str], wanted: Wanted, delimiter: str) -> tuple[int, int]:
    """How many headings a separator finds in one row, and how many rows it splits alike."""
    with suppress(csv.Error):
        rows = [row for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True) if len(row) > 1]
        headings = max((sum(bool(wanted.is_heading(cell)) for cell in row[:200]) for row in rows), default=0)
        return headings, max(Counter(map(len, rows)).values(), default=0)
    return 0, 0


def _rows(lines: Iterable[str], delimiter: str, name: str) -> Iterator[NumberedRow]:
    """Quoting is strict, since one stray quote would otherwise swallow the rows after it."""
    padding = re.compile(f'(?<=[^"{re.escape(delimiter)} ])" +(?={re.escape(delimiter)}|$)')
    taken: list[str] = []  # the lines of the row in hand

    def tidy() -> Iterator[str]:
        for line in lines:
            taken.append(line)
            yield padding.sub('"', line) if '" ' in line else line

    number = 1
    try:
        for cells in csv.reader(tidy(), delimiter=delimiter, skipinitialspace=True, strict=True):
            if len(taken) > 1 and _are_rows(taken, delimiter, cells):
                last = number + len(taken) - 1
                raise refusal(
                    f"{name}, line {number}",
                    f'a quotation mark (") opens here and closes on line {last}, which makes one cell of what look '
                    "like separate rows. Remove the mark or, if it is one cell, its line breaks.",
                )
            yield number, cells
            number += len(taken)
            taken.clear()
    except csv.Error as error:
        cause = 'a quotation mark (") is out of place or never closed, or a cell is far too long'
        raise refusal(f"{name}, line {number}", f"{cause}. Mend that line.") from error


def _are_rows(lines: Sequence[str], delimiter: str, joined: Sequence[str]) -> bool:
    """Whether lines that quotes join are rows in their own right, as when a later 12" closes a stray quote.

    A cell with real line breaks shares one row's separators among its lines. Rows each have a full set, and have
    their dates and numbers in the same columns.
    """
    split = [line.rstrip("\n").split(delimiter) for line in lines]
    full = [cells for cells in split if len(cells) >= max(len(joined), 2)]
    if not any(map(FIGURE.fullmatch, joined)):
        return len(full) == len(lines)
    figures = [{at for at, cell in enumerate(cells) if FIGURE.fullmatch(cell)} for cells in full]
    return any(above & below for above, below in pairwise(figures))
