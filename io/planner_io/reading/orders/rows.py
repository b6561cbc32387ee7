"""Reads an order export, and accounts for every row that it leaves out.

An export has many rows but few distinct values, so each value is read once and rows hold only its number.
"""

import re
from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planner_io.columns import LARGEST, Column
from planner_io.faults import refusal
from planner_io.reading.body import TOTAL_OF_SOMETHING, is_repeated_header, overflows, unmerged
from planner_io.reading.cells import Cell, is_blank, quoted
from planner_io.reading.dates import parse_date
from planner_io.reading.layout import Header
from planner_io.reading.names import as_name, heading_key, name_key
from planner_io.reading.numbers import decimal_marks, settled_mark
from planner_io.reading.values import AmbiguousNumberError, CellError, Context, read_value
from planner_io.wording import counted
from planner_models.study.orders import Orders
from planner_models.units import Flags, Floats, Ints

QUANTITY = Column("quantity", "number", "", "units", least=-LARGEST)
NAME = Column("name", "name", "")
CUT_SHORT = re.compile(r"\d[.,]\d+E\+\d\d")
SAMPLE_ROWS = 2000  # whose other columns help to settle the decimal mark


@dataclass(frozen=True)
class LeftOut:
    reason: str
    rows: int
    first: str


@dataclass(frozen=True)
class OrderFile:
    orders: Orders
    left_out: tuple[LeftOut, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Values:
    """A column's distinct cells, and for each row the number of its own."""

    cells: list[Cell]
    of_row: Ints

    def where(self, test: Callable[[Cell], bool], among: Flags) -> Flags:
        """Which of the rows in `among` have a cell that passes. Dates with times may be as many as the rows."""
        passes, tested = np.zeros(len(self.cells), dtype=bool), np.unique(self.of_row[among])
        passes[tested] = [test(self.cells[n]) for n in tested.tolist()]
        return among & passes[self.of_row]


@dataclass(frozen=True)
class _Table:
    header: Header
    positions: Mapping[str, int]
    numbers: Ints
    columns: dict[str, _Values]
    split_wrongly: list[int]
    other_cells: list[Cell]

    def place(self, role: str, value: int) -> str:
        """Where one of a column's distinct cells first stands."""
        row = int(self.numbers[np.argmax(self.columns[role].of_row == value)])
        return self.header.sheet.place(row, self.positions[role], role)


def read_orders(header: Header, positions: Mapping[str, int], day_first: bool | None) -> OrderFile:
    table = _gather(header, positions)
    dates, products = table.columns["date"], table.columns["product"]
    day, quantity = _days(table, day_first), _quantities(table)
    product_names, product = _names(products)
    absent = _Values([None], np.zeros(len(day), np.int64))
    customer_names, customer = _names(table.columns.get("customer", absent))
    location_names, location = _names(table.columns.get("location", absent))

    undated = day == 0
    reasons = {
        "split into more cells than the header has": np.isin(table.numbers, table.split_wrongly),
        "a totals row": dates.where(_says_total, undated) | products.where(_says_total, undated),
        "no date": dates.where(is_blank, undated),
        "an unreadable date": undated,
        "no product": products.where(is_blank, ~undated),
        "an unreadable product or customer": (product < 0) | (customer < 0) | (location < 0),
        "a missing or unreadable quantity": np.isnan(quantity),
        "a return (a negative quantity)": quantity < 0,
        "a quantity of zero": quantity == 0,
    }
    used, left_out = np.ones(len(day), dtype=bool), []
    for reason, applies in reasons.items():
        if len(rows := table.numbers[used & applies]):
            left_out.append(LeftOut(reason, len(rows), header.sheet.place(int(rows[0]))))
        used &= ~applies
    if not used.any():
        why = "; ".join(f"{counted(part.rows, 'row')}: {part.reason}" for part in left_out) or "there are none"
        raise refusal(
            header.sheet.label, f"no row is a usable order ({why}). Check that the columns are the right ones."
        )
    span = int(day[day > 0].min()), int(day.max())
    orders = Orders(
        day[used],
        product[used],
        customer[used],
        quantity[used],
        product_names,
        customer_names,
        *span,
        location[used],
        location_names,
    )
    doubts = [*_doubts(table), *_lookalikes(product_names), *_lookalikes(customer_names)]
    return OrderFile(orders, tuple(left_out), tuple(f"{header.sheet.label}: {text}" for text in doubts))


def _says_total(cell: Cell) -> bool:
    return bool(TOTAL_OF_SOMETHING.search(as_name(cell)))


def _gather(header: Header, positions: Mapping[str, int]) -> _Table:
    numbers, split_wrongly, others = array("q"), [], []
    columns: list[tuple[int, dict[Cell, int], array[int]]] = [(at, {}, array("q")) for at in positions.values()]
    used, width = list(positions.values()), len(header.headings)
    first = used[0]
    for number, cells in unmerged(header, {positions["quantity"]}):
        if len(cells) < width:
            cells = [*cells, *[None] * (width - len(cells))]
        elif len(cells) > width and overflows(header, cells):
            split_wrongly.append(number)
        if cells[first] == header.headings[first] and is_repeated_header(header, cells, used):
            continue
        if len(numbers) < SAMPLE_ROWS:
            others += [cell for at, cell in enumerate(cells) if at not in used]
        numbers.append(number)
        for at, seen, of_row in columns:
            of_row.append(seen.setdefault(cells[at], len(seen)))
    values = (_Values(list(seen), np.array(of_row, np.int64)) for _, seen, of_row in columns)
    by_role = dict(zip(positions, values, strict=True))
    return _Table(header, positions, np.array(numbers, np.int64), by_role, split_wrongly, others)


def _days(table: _Table, day_first: bool | None) -> Ints:
    column = table.columns["date"]
    parsed = map(parse_date, column.cells)
    by_day, by_month = np.array([(d.day_first, d.month_first) for d in parsed], np.int64).reshape(-1, 2).T
    if day_first is None and (by_day != by_month).any():
        proofs = [np.flatnonzero((one > 0) & (other == 0)) for one, other in ((by_day, by_month), (by_month, by_day))]
        remedy = "Add --day-first or --month-first."
        if len(proofs[0]) and len(proofs[1]):
            one, other = (int(proof[0]) for proof in proofs)
            raise refusal(
                table.place("date", one),
                f"{quoted(column.cells[one])} has the day first, but {quoted(column.cells[other])} at "
                f"{table.place('date', other)} has the month first. {remedy} Dates that do not fit are then left out.",
            )
        if not len(proofs[0]) and not len(proofs[1]):
            first = int(np.argmax(by_day != by_month))
            raise refusal(
                table.place("date", first),
                f"{quoted(column.cells[first])} could have the day or the month first, and no date in the column "
                f"settles it. {remedy}",
            )
        day_first = bool(len(proofs[0]))
    return np.asarray((by_day if day_first else by_month)[column.of_row])


def _quantities(table: _Table) -> Floats:
    column = table.columns["quantity"]
    marks = decimal_marks(column.cells) or decimal_marks(table.other_cells)
    context = Context(decimal_mark=settled_mark(marks), point_is_usual=table.header.grid.point_is_usual)
    values = np.full(len(column.cells), np.nan)
    for n, cell in enumerate(column.cells):
        try:
            values[n] = np.nan if is_blank(cell) else read_value(cell, QUANTITY, context)
        except AmbiguousNumberError as error:
            raise refusal(table.place("quantity", n), f"{error} Or export without thousands separators.") from error
        except CellError:
            continue
    return values[column.of_row]


def _names(column: _Values) -> tuple[list[str], Ints]:
    """Each name in its first spelling, and each row's number in that list, or −1 where the cell is unreadable."""
    names: dict[str, tuple[int, str]] = {}
    numbers = np.full(len(column.cells), -1)
    for n, cell in enumerate(column.cells):
        try:
            name = str(read_value(cell, NAME, Context()))
        except CellError:
            continue
        numbers[n] = names.setdefault(name_key(name), (len(names), name))[0]
    return [name for _, name in names.values()], numbers[column.of_row]


def _doubts(table: _Table) -> list[str]:
    grid, dates = table.header.grid, table.columns["date"].cells
    doubts = list(grid.warnings)
    if cut := next((c for c in table.columns["product"].cells if isinstance(c, str) and CUT_SHORT.fullmatch(c)), None):
        doubts.append(
            f"Excel seems to have cut long codes to {quoted(cut)}, which merges products. Export them as text."
        )
    if hidden := int(np.isin(table.numbers, list(grid.hidden_rows)).sum()):
        doubts.append(f"the orders include {counted(hidden, 'hidden row')}. Delete any that should not count.")
    if not all(isinstance(cell, str) or cell is None for cell in dates) and any(
        (parsed := parse_date(cell)).day_first != parsed.month_first for cell in dates
    ):
        doubts.append(
            "some dates are real dates and some are text. Excel may have swapped the day and the month in the real "
            "ones, so use the original export if you can."
        )
    return doubts


def _lookalikes(names: Sequence[str]) -> list[str]:
    seen: dict[str, str] = {}
    twins = [(first, name) for name in names if (first := seen.setdefault(heading_key(name), name)) != name]
    others = f", and so are {counted(len(twins) - 1, 'other pair')}" if len(twins) > 1 else ""
    return [f"{quoted(a)} and {quoted(b)} look alike but are kept apart{others}. Mend any slips." for a, b in twins[:1]]
