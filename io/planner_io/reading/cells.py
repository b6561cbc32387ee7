"""What every kind of file is turned into: sheets of cells that know where they stand."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Literal

from planner_io.faults import CellPlace, Place

INVISIBLE = "\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff\u00ad"
_PADDING = INVISIBLE + "\0\x1a \t\r\n\u00a0\u2007\u2009\u202f\u3000"


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no usable value, and is not blank either."""

    cause: str


class Percent(float):
    """A number that its cell shows as a percentage."""


Cell = str | float | int | bool | date | time | timedelta | Unreadable | None
NumberedRow = tuple[int, Sequence[Cell]]

NO_SAVED_VALUE = Unreadable("this formula has no saved value. Open the file in Excel or LibreOffice, and save it.")


def error_cell(shown: str) -> Unreadable:
    return Unreadable(f"the cell shows the error {shown}. Mend its formula, or type a value.")


@dataclass(frozen=True)
class Merge:
    """A block of merged cells, by its first and last rows and the position of its first column."""

    top: int
    bottom: int
    position: int


@dataclass(frozen=True)
class Grid:
    """A sheet's rows that are not blank, numbered from 1. They can be gone through only once."""

    rows: Iterable[NumberedRow]
    merges: Sequence[Merge] = ()
    hidden_rows: Collection[int] = ()
    delimiter: str = ""
    warnings: Sequence[str] = ()
    hidden_columns: Sequence[range] = ()

    def hides(self, position: int) -> bool:
        return any(position in columns for columns in self.hidden_columns)

    @property
    def point_is_usual(self) -> bool:
        """Where commas separate the values, a point is the customary decimal mark."""
        return self.delimiter == ","


@dataclass(frozen=True)
class Wanted:
    """What a reader expects of a sheet: how long it may be, and which texts are its headings."""

    most_rows: int
    is_heading: Callable[[str], object]


@dataclass(frozen=True)
class Sheet:
    """A worksheet, a CSV file or a DataFrame. Only the sheets that are needed are ever loaded."""

    name: str
    label: str
    kind: Literal["worksheet", "csv", "frame"]
    load: Callable[[Wanted], Grid]
    is_hidden: bool = False

    def place(self, row: int, position: int | None = None, column: str = "") -> str:
        """Where to look: 'Products!D7 (demand)' or 'products.csv, line 7 (demand)'."""
        if self.kind == "worksheet":
            where = f"{self.label}!{column_letters(position or 0)}{row}"
        elif self.kind == "csv":
            where = f"{self.label}, line {row}"
        else:
            where = f"{self.label}, " + (f"row {row - 1}" if row > 1 else "header")
        return Place.of(f"{where} ({column})" if column else where, CellPlace(self.label, column, self.row_name(row)))

    def row_name(self, row: int) -> int:
        """The number by which a user knows a row. A DataFrame's header has none."""
        return row - 1 if self.kind == "frame" else row


def visible_first(sheets: Sequence[Sheet]) -> list[Sheet]:
    """The sheets that a user sees, or the hidden ones if there are no others."""
    return [sheet for sheet in sheets if not sheet.is_hidden] or list(sheets)


def column_letters(position: int) -> str:
    """A for 0, AA for 26."""
    ahead, last = divmod(position, 26)
    return (column_letters(ahead - 1) if ahead else "") + chr(ord("A") + last)


def trimmed(text: str) -> str:
    return text.strip(_PADDING).strip()


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell[:1].isalnum() and not trimmed(cell))


def is_blank_row(cells: Sequence[Cell]) -> bool:
    """Most rows are settled by their first cell. A wide blank row has few distinct ones."""
    if cells and isinstance(first := cells[0], str) and first[:1].isalnum():
        return False
    return not cells or (is_blank(cells[0]) and all(map(is_blank, set(cells))))


def cell_at(cells: Sequence[Cell], position: int) -> Cell:
    return cells[position] if position < len(cells) else None


def quoted(cell: object) -> str:
    """A user's text in quotes, cut to a length that fits in a message."""
    text = str(cell).strip()
    return f'"{text if len(text) <= 80 else text[:77] + "..."}"'
