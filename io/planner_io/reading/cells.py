"""What every kind of file is turned into: sheets of cells that know where they stand."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Literal


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no usable value, and is not blank either."""

    cause: str


Cell = str | float | int | bool | date | time | timedelta | Unreadable | None
NumberedRow = tuple[int, Sequence[Cell]]


@dataclass(frozen=True)
class Sheet:
    """A worksheet, a CSV file or a DataFrame. `rows()` streams its rows with their numbers, from 1."""

    name: str
    label: str
    kind: Literal["worksheet", "csv", "frame"]
    rows: Callable[[], Iterator[NumberedRow]]

    def place(self, row: int, position: int | None = None, column: str = "") -> str:
        """Where to look: 'Products!D7 (demand)' or 'products.csv, line 7 (demand)'."""
        if self.kind == "worksheet":
            where = f"{self.label}!{column_letters(position or 0)}{row}"
        elif self.kind == "csv":
            where = f"{self.label}, line {row}"
        else:
            where = f"{self.label}, " + (f"row {row - 1}" if row > 1 else "header")
        return f"{where} ({column})" if column else where


def column_letters(position: int) -> str:
    """A for 0, AA for 26."""
    ahead, last = divmod(position, 26)
    return (column_letters(ahead - 1) if ahead else "") + chr(ord("A") + last)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def cell_at(cells: Sequence[Cell], position: int) -> Cell:
    return cells[position] if position < len(cells) else None


def quoted(cell: object) -> str:
    """A user's text in quotes, cut to a length that fits in a message."""
    text = str(cell).strip()
    return f'"{text if len(text) <= 80 else text[:77] + "..."}"'
