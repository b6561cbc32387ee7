"""What the libraries leave out of an Excel sheet, and how it is laid over the values that they read.

A survey goes through a sheet before a library does. It holds the limits, and notes errors, formulas with no saved
value, number formats, merged cells, and what is hidden. It keeps no value, so it can neither move nor replace one.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time

from planner_io.reading.cells import Cell, Grid, Merge, NumberedRow, Unreadable
from planner_io.reading.formats.number_formats import Format
from planner_io.reading.limits import HEADER_ROWS, MOST_BLANKS, MOST_CELLS, stored_rows, too_blank, too_long, too_wide

Mark = tuple[int, Unreadable | Format]  # a position in a row, and why it has no value or how its number is shown


@dataclass
class Survey:
    """`height` and `width` bound the cells that hold anything, be it only a space."""

    place: str
    most_rows: int
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    marks: dict[int, tuple[Mark, ...]] = field(default_factory=dict)
    height: int = 0
    width: int = 0
    _rows: int = 0
    _cells: int = 0
    _blanks: float = 0
    _last_marks: tuple[Mark, ...] = ()

    @property
    def area(self) -> int:
        return self.height * self.width

    def add_row(self, number: int, width: int, marks: Sequence[Mark], *, shows_something: bool, cost: float) -> None:
        """`cost` is the number of cells that had to be gone through."""
        if width:
            self.height, self.width = max(self.height, number), max(self.width, width)
        if marks:
            if (own := tuple(marks)) != self._last_marks:  # most rows can share the marks of the row above
                self._last_marks = own
            self.marks[number] = self._last_marks
        if not shows_something:
            self._blanks += cost
            if self._blanks > MOST_BLANKS:
                raise too_blank(self.place)
            return
        self._rows += 1
        self._cells += width
        if self._rows > self.most_rows + HEADER_ROWS:
            raise too_long(self.place, self.most_rows)
        if self._cells > MOST_CELLS:
            raise too_wide(self.place)

    def grid(self, values: Iterable[list[Cell]]) -> Grid:
        """`values` has every row from the first, as a library reads it."""
        rows = stored_rows(self._marked(values), self.place, self.most_rows)
        return Grid(rows, self.merges, self.hidden_rows, hidden_columns=self.hidden_columns)

    def _marked(self, values: Iterable[list[Cell]]) -> Iterator[NumberedRow]:
        last = 0
        for last, cells in enumerate(values, 1):
            yield last, _with_marks(cells, self.marks.get(last, ()))
        for number in sorted(number for number in self.marks if number > last):
            yield number, _with_marks([], self.marks[number])


def _with_marks(cells: list[Cell], marks: Sequence[Mark]) -> list[Cell]:
    for position, mark in marks:
        if position >= len(cells):
            cells += [None] * (position + 1 - len(cells))
        value = cells[position]
        if isinstance(mark, Unreadable):
            cells[position] = mark
        elif isinstance(value, float | int):
            cells[position] = mark(float(value))
        elif type(value) is date:
            cells[position] = datetime.combine(value, time())
    return cells
