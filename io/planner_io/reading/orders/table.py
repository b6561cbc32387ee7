"""The columns of an order export, held compactly.

An export has many rows but few distinct values, so each value is read once and rows hold only its number.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import chain, count, islice

import numpy as np

from planner_io.reading.body import TOTAL_WORDS, is_repeated_header, overflows, unmerged
from planner_io.reading.cells import Cell, is_blank
from planner_io.reading.dates import without_time
from planner_io.reading.layout import Header
from planner_models.units import Flags, Ints

ROWS_AT_ONCE = 500
FEW_VALUES = 20
SAMPLE_ROWS = 2000  # that are looked at to tell what a column holds
# Two ways in which exports keep Excel from dropping a code's leading zeros.
KEPT_AS_TEXT = re.compile(r"""\s*(?:="([^"]*)"|'(\d+))\s*""")
TOTAL_WORD = re.compile(rf"\b({TOTAL_WORDS}|zwischensumme|gesamtsumme|(gesamt)?ergebnis|result)\b|^\*+$", re.IGNORECASE)


@dataclass(frozen=True)
class Values:
    """A column's distinct cells, and for each row the number of its own."""

    cells: list[Cell]
    of_row: Ints

    def where(self, test: Callable[[Cell], object]) -> Flags:
        """Which rows have a cell that passes."""
        return np.array([bool(test(cell)) for cell in self.cells], dtype=bool)[self.of_row]

    @cached_property
    def blank(self) -> Flags:
        return self.where(is_blank)

    def cell(self, row: int) -> Cell:
        return self.cells[int(self.of_row[row])]


@dataclass(frozen=True)
class OrderTable:
    """`numbers` has each row's number in the sheet. Elsewhere a row is known by its index here.

    `labelled_total` marks rows that lack a date or a product, and say "total" in a column that is not read.
    `other_cells` is a sample of those columns, and `few_valued` has those with few values in full, by position.
    Rows that are the same in every column have the same `fingerprint`.
    """

    header: Header
    positions: Mapping[str, int]
    numbers: Ints
    columns: Mapping[str, Values]
    split_wrongly: Flags
    labelled_total: Flags
    other_cells: list[Cell]
    few_valued: Mapping[int, Values]
    fingerprint: Ints

    def heading(self, role: str) -> str:
        return self.header.headings[self.positions[role]]

    def at(self, position: int) -> Values | None:
        """A column by its position, if it was gathered."""
        roles = (role for role, own in self.positions.items() if own == position)
        return next((self.columns[role] for role in roles), self.few_valued.get(position))

    def place(self, role: str, row: int) -> str:
        return self.header.sheet.place(int(self.numbers[row]), self.positions[role], role)

    def first_place(self, role: str, value: int) -> str:
        """Where one of a column's distinct cells first stands."""
        return self.place(role, first(self.columns[role].of_row == value))


def first(rows: Flags) -> int:
    return int(np.argmax(rows))


def unwrapped(cell: Cell) -> Cell:
    """00123 for ="00123"."""
    found = KEPT_AS_TEXT.fullmatch(cell) if isinstance(cell, str) else None
    return (found[1] or found[2]) if found else cell


def says_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(TOTAL_WORD.search(cell))


def gather(header: Header, positions: Mapping[str, int]) -> OrderTable:
    numbers, split_wrongly, labelled, others = array("q"), [], [], []
    used, width = list(positions.values()), len(header.headings)
    unused = [at for at in range(width) if at not in used]
    # Looking up a cell that has not been seen gives it the next number.
    columns = [(at, defaultdict[Cell, int](count().__next__), array("q")) for at in used]
    few = [(at, defaultdict[Cell, int](count().__next__), array("q")) for at in unused if header.headings[at]]
    fingerprints = array("q")
    date_at, product_at = positions["date"], positions["product"]
    date_heading, body = header.headings[date_at], unmerged(header, {positions["quantity"]})
    for first_row in body:
        rows = []
        for number, cells in chain([first_row], islice(body, ROWS_AT_ONCE)):
            if len(cells) < width:
                cells = [*cells, *[None] * (width - len(cells))]
            elif len(cells) > width and overflows(header, cells):
                split_wrongly.append(number)
            if cells[date_at] == date_heading and is_repeated_header(header, cells, used):
                continue
            if not (cells[date_at] and cells[product_at]) and any(says_total(cells[at]) for at in unused):
                labelled.append(number)
            numbers.append(number)
            rows.append(cells)
        others += [cells[at] for cells in rows[: max(SAMPLE_ROWS - len(numbers) + len(rows), 0)] for at in unused]
        for at, seen, of_row in (*columns, *few):
            of_row.fromlist([seen[cells[at]] for cells in rows])
        few = [column for column in few if len(column[1]) <= FEW_VALUES]
        fingerprints.fromlist(list(map(hash, map(tuple, rows))))
    by_role = {
        role: _tidied(seen, of_row, _day_alone if role == "date" else unwrapped)
        for role, (_, seen, of_row) in zip(positions, columns, strict=True)
    }
    kept = np.array(numbers, np.int64)
    flags = np.isin(kept, split_wrongly), np.isin(kept, labelled)
    few_valued = {at: _tidied(seen, of_row, unwrapped) for at, seen, of_row in few}
    return OrderTable(header, positions, kept, by_role, *flags, others, few_valued, np.array(fingerprints, np.int64))


def _tidied(cells: Mapping[Cell, int], of_row: "array[int]", tidy: Callable[[Cell], Cell]) -> Values:
    """Cells that are the same once tidied become one. Dates with times may be as many as the rows."""
    distinct: dict[Cell, int] = {}
    renumbered = np.array([distinct.setdefault(tidy(cell), len(distinct)) for cell in cells], np.int64)
    return Values(list(distinct), renumbered[np.array(of_row, np.int64)])


def _day_alone(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return unwrapped(cell) if cell.startswith("=") else without_time(cell)
    return cell.date() if isinstance(cell, datetime) else cell
