"""Faults in the user's input. Each names the place, the cause and the remedy."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from planner_io.wording import counted

MOST_SHOWN = 50
MOST_IN_A_COLUMN = 5
MOST_RANGES = 12


@dataclass(frozen=True)
class CellPlace:
    """`row` is the number by which a user knows it. `column` is blank for a whole row."""

    sheet: str
    column: str
    row: int


class Place(str):
    """Where to look, in words, which also knows its `cell`."""

    cell: CellPlace

    @staticmethod
    def of(words: str, cell: CellPlace) -> "Place":
        place = Place(words)
        place.cell = cell
        return place


@dataclass(frozen=True)
class Fault:
    """`more_cells` have the same fault as the one at `place`."""

    place: str
    message: str
    more_cells: tuple[CellPlace, ...] = field(default=(), compare=False, repr=False)

    @property
    def cells(self) -> tuple[CellPlace, ...]:
        return (self.place.cell, *self.more_cells) if isinstance(self.place, Place) else ()

    def __str__(self) -> str:
        return f"{self.place}: {self.message}"


class InputError(ValueError):
    """Input that cannot be used. `faults` holds everything that was found wrong."""

    def __init__(self, faults: Sequence[Fault], warnings: Sequence[str] = ()) -> None:
        super().__init__(tuple(faults), tuple(warnings))
        self.faults = tuple(faults)
        self.warnings = tuple(warnings)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MOST_SHOWN]]
        if len(self.faults) > MOST_SHOWN:
            lines.append(f"These are the first {MOST_SHOWN} of {len(self.faults):,} faults.")
        return "\n".join(lines)


def refusal(place: object, message: str) -> InputError:
    """An error with a single fault."""
    return InputError([Fault(place if isinstance(place, Place) else str(place), message)])


@dataclass
class Log:
    """Collects faults and warnings, so that they can all be reported in one go."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faulty_columns: set[tuple[str, str]] = field(default_factory=set)  # each with its table
    repeatable: set[Fault] = field(default_factory=set)  # those that are joined where they repeat down a column

    def fault(self, place: str, message: str, may_repeat: bool = False) -> None:
        self.faults.append(Fault(place, message))
        if may_repeat:
            self.repeatable.add(self.faults[-1])

    def warn(self, place: str, message: str) -> None:
        self.warnings.append(f"{place}: {message}")

    def error(self) -> InputError:
        """Faults in one column that say the same are joined. So are all the rest, after a few that differ."""
        groups: dict[object, list[Fault]] = defaultdict(list)
        messages: dict[tuple[str, str], set[str]] = defaultdict(set)
        for fault in dict.fromkeys(self.faults):
            key: object = fault
            if fault in self.repeatable and fault.cells:
                cell = fault.cells[0]
                seen = messages[cell.sheet, cell.column]
                if len(seen) < MOST_IN_A_COLUMN:
                    seen.add(fault.message)
                key = cell.sheet, cell.column, fault.message if fault.message in seen else None
            groups[key].append(fault)
        return InputError([self._joined(faults) for faults in groups.values()], self.warnings)

    def raise_faults(self) -> None:
        if self.faults:
            raise self.error()

    def _joined(self, faults: Sequence[Fault]) -> Fault:
        first, *others = faults
        if not others:
            return first
        how = "The same holds for" if all(f.message == first.message for f in others) else "This column has faults in"
        cells = tuple(fault.cells[0] for fault in others)
        rows = _ranges([cell.row for cell in cells])
        return Fault(first.place, f"{first.message} {how} {counted(len(others), 'more row')}: {rows}.", cells)


def _ranges(rows: Sequence[int]) -> str:
    """Rows in brief.

    >>> _ranges([3, 4, 5, 9, 11, 12])
    '3 to 5, 9, 11 to 12'
    """
    runs = [[row for _, row in run] for _, run in groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0])]
    texts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(texts[:MOST_RANGES]) + (" and others" if len(texts) > MOST_RANGES else "")
