"""The rows of a table that are data, without the totals, notes and repeated headers among them."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import filterfalse, islice, pairwise, product

from planner_io.columns import Table
from planner_io.faults import Log
from planner_io.reading.cells import (
    Cell,
    NumberedRow,
    Unreadable,
    cell_at,
    column_letters,
    is_blank,
    is_blank_row,
    quoted,
)
from planner_io.reading.layout import Header, Layout
from planner_io.reading.names import as_name
from planner_io.reading.numbers import parse_number
from planner_io.wording import listed

TOTAL_WORDS = r"(grand |sub-? ?)?totals?|sum|summe|gesamt|totaal|totale|somme|suma|合計"
TOTAL = re.compile(rf"({TOTAL_WORDS}) ?:?", re.IGNORECASE)
MOST_ROWS_SUMMED = 5000
NOTE = re.compile(r"(notes?|sources?|nb|comments?)\b ?[:.]|\* |# ", re.IGNORECASE)
MERGED = Unreadable("this is merged with the cell above, so its share is unclear. Unmerge it and enter its own figure.")
# A merged figure holds for each of its rows, unless it is one that adds up.
SAME_FOR_EACH_ROW = (
    "holding_cost",
    "backorder_cost",
    "fill_rate_target",
    "current_base_stock",
    "unit_value",
    "factor",
    "lead_time_days",
    "lead_time_sd_days",
    "review_days",
    "order_quantity",
    "promised_days",
)


def unmerged(header: Header, amounts: Collection[int]) -> Iterator[NumberedRow]:
    """The body, with a merged cell's value on each of its rows. Columns of `amounts` cannot be shared out so."""
    if not header.grid.merges:
        return iter(header.body)
    rows = [(number, list(cells)) for number, cells in header.body]
    numbers = [number for number, _ in rows]
    for merge in header.grid.merges:
        first, at = bisect_left(numbers, merge.top), merge.position
        if merge.top in numbers[first : first + 1] and not is_blank(value := cell_at(rows[first][1], at)):
            for _, cells in rows[first + 1 : bisect_right(numbers, merge.bottom)]:
                cells += [None] * (at + 1 - len(cells))
                cells[at] = MERGED if at in amounts else value
    return iter(rows)


def is_repeated_header(header: Header, cells: Sequence[Cell], positions: Collection[int]) -> bool:
    for at in positions:
        if cell_at(cells, at) != header.headings[at]:
            return False
    return len(positions) > 1


def overflows(header: Header, cells: Sequence[Cell]) -> bool:
    """In a CSV file, a row that is longer than its header has been split in the wrong places."""
    width = len(header.headings)
    return len(cells) > width and header.sheet.kind == "csv" and not is_blank_row(cells[width:])


def data_rows(layout: Layout, table: Table, log: Log) -> list[NumberedRow]:
    """Warns of each row that it leaves out, and of hidden rows, which it keeps."""
    header, positions = layout.header, layout.positions.values()
    amounts = {at for name, at in layout.positions.items() if table[name].is_numeric and name not in SAME_FOR_EACH_ROW}
    rows = [
        (number, cells)
        for number, cells in unmerged(header, amounts | set(layout.extras.values()))
        if not _is_empty(cells, positions) and not is_repeated_header(header, cells, positions)
    ]
    footnotes = _first_footnote(rows, header.row) if table.name != "settings" else len(rows)
    kept: list[NumberedRow] = []
    group_start = 0
    for n, (number, cells) in enumerate(rows):
        label = as_name(next(filterfalse(is_blank, cells)))
        if n >= footnotes or (NOTE.match(label) and _is_lone_text(cells)):
            log.warn(layout.sheet.place(number), f"{quoted(label)} is taken for a note, and left out.")
        elif _is_total(layout, table, label, cells, kept, group_start):
            log.warn(layout.sheet.place(number), "this is taken for a totals row, and left out.")
            group_start = len(kept)
        elif overflows(header, cells):
            log.fault(
                layout.sheet.place(number),
                f"this has {len(cells)} cells, but the header has {len(header.headings)}. Put quotes round any name "
                f'or number that holds "{header.grid.delimiter}".',
            )
        else:
            kept.append((number, cells))
    if hidden := [f"{number}" for number, _ in kept if number in header.grid.hidden_rows]:
        which = f"row {hidden[0]} is" if len(hidden) == 1 else f"rows {listed(hidden, 6)} are"
        log.warn(layout.sheet.label, f"{which} hidden, but still read. Delete any row that should not count.")
    return kept


def unheaded_columns(header: Header, rows: Sequence[NumberedRow]) -> list[str]:
    headed = {position for position, heading in enumerate(header.headings) if heading}
    width = max((len(cells) for _, cells in rows), default=0)
    edges = pairwise([-1, *sorted(headed), width])
    gaps = [(left + 1, right) for left, right in edges if right > left + 1]
    filled: set[int] = set()
    for (_, cells), (start, end) in product(rows, gaps):
        if not is_blank_row(unheaded := cells[start:end]):
            filled.update(at for at, cell in enumerate(unheaded, start) if cell != "" and not is_blank(cell))
    return [column_letters(position) for position in sorted(filled)]


def _is_empty(cells: Sequence[Cell], positions: Collection[int]) -> bool:
    for at in positions:  # noqa: SIM110  a generator is twice as slow, and this runs for every row
        if at < len(cells) and not is_blank(cells[at]):
            return False
    return True


def _is_lone_text(cells: Sequence[Cell]) -> bool:
    filled = list(islice(filterfalse(is_blank, cells), 2))
    return len(filled) == 1 and isinstance(filled[0], str)


def _first_footnote(rows: Sequence[NumberedRow], header_row: int) -> int:
    """Footnotes are lone texts at the very end, after an empty row."""
    first = len(rows)
    for n in reversed(range(len(rows))):
        if not _is_lone_text(rows[n][1]):
            break
        if rows[n][0] > 1 + (rows[n - 1][0] if n else header_row):
            first = n
    return first


def _is_total(
    layout: Layout, table: Table, label: str, cells: Sequence[Cell], above: Sequence[NumberedRow], group_start: int
) -> bool:
    """An incomplete row called Total, or a sum or mean with no name. Other rows are judged with the whole study."""

    def cell(name: str, row: Sequence[Cell] = cells) -> Cell:
        return cell_at(row, layout.positions[name]) if name in layout.positions else None

    if above and TOTAL.fullmatch(label):
        required = [cell(column.name) for column in table.columns if column.is_needed]
        return any(is_blank(value) or isinstance(value, Unreadable) for value in required)
    key = table.columns[0].name
    is_mean = label.casefold() in ("average", "mean")
    if not (is_mean or is_blank(cell(key))) or not 2 <= len(above) <= MOST_ROWS_SUMMED:
        return False
    if not all(is_blank(cell(column.name)) for column in table.columns if not column.is_numeric and column.name != key):
        return False
    amount = next((c.name for c in table.columns if c.is_numeric and c.name in layout.positions), "")
    return any(
        (total := _number(cell(amount), mark) * (len(rows) if is_mean else 1))
        and math.isclose(total, sum(_number(cell(amount, row), mark) for _, row in rows), rel_tol=1e-4)
        for mark in ".,"
        for rows in (above, above[group_start:])
    )


def _number(cell: Cell, mark: str) -> float:
    if isinstance(cell, str) and (typed := parse_number(cell)):
        return typed.readings.get(mark, 0.0)
    return cell if isinstance(cell, float | int) else 0.0
