"""CSV files, whatever their encoding, separator and line ends."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from planner_io.faults import refusal
from planner_io.reading.cells import Grid, NumberedRow, Sheet, Wanted
from planner_io.reading.formats.encodings import STRAY_BYTES, blocks, encoding_of
from planner_io.reading.limits import HEADER_ROWS, check_size, filled_rows, too_long

DELIMITERS = "\t;,|"
EXCEL_ROWS = 1_048_576  # Excel may save this many blank ones
DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)


def csv_sheet(path: Path, neighbours: Sequence[Path]) -> Sheet:
    return Sheet(path.stem, path.name, "csv", partial(_load, path, neighbours))


def _load(path: Path, neighbours: Sequence[Path], wanted: Wanted) -> Grid:
    check_size(path.name, path.stat().st_size)
    lines = sum(max(block.count(b"\n"), block.count(b"\r")) for block in blocks(path))
    if lines > max(wanted.most_rows, EXCEL_ROWS) + HEADER_ROWS:
        raise too_long(path.name, wanted.most_rows)
    encoding, doubt = encoding_of(path, neighbours)
    start = list(islice(filter(str.strip, _lines(path, encoding)), 2 * HEADER_ROWS))
    if start and len(re.findall(r"[\x01-\x08\x0e-\x19]", "".join(start))) > 5 + len("".join(start)) / 50:
        raise refusal(path.name, "this is not a text file, whatever its name says. Save the table as CSV UTF-8.")
    declared = DECLARATION.fullmatch(start[0]) if start else None
    delimiter = declared[1] if declared else max(DELIMITERS, key=partial(_fit, start, wanted))
    rows = _rows(_lines(path, encoding), delimiter, path.name)
    rows = islice(filled_rows(rows, path.name, wanted.most_rows), bool(declared), None)
    return Grid(rows, delimiter=delimiter, warnings=[doubt] if doubt else [])


def _lines(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors=STRAY_BYTES) as file:
        for line in file:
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
    tidy = (padding.sub('"', line) if '" ' in line else line for line in lines)
    reader, number = csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        cause = 'a quotation mark (") is out of place or never closed, or a cell is far too long'
        raise refusal(f"{name}, line {number}", f"{cause}. Mend that line.") from error
