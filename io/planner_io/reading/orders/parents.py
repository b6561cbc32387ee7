"""Fills in what an export states only once: on an order's first line, or at the head of a group of rows."""

from dataclasses import replace

import numpy as np

from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.orders.table import OrderTable, Values, first
from planner_io.wording import counted
from planner_models.units import Flags, Ints

NAMES = ("product", "location", "customer")
# The share of blank cells above which they are a layout, and not a few slips.
MANY_DATES = 0.05
MANY_LABELS = 0.25
FEWEST_DAYS = 5  # on which only later lines are blank, for that to be no chance


def fill_parents(table: OrderTable, lines: Flags, subtotals: Flags, log: Log) -> OrderTable:
    """`lines` marks the rows that have a quantity, and are not totals."""
    if not lines.any():
        return table
    columns = dict(table.columns)
    later = _later_lines(table, lines)
    for role, column in table.columns.items():
        gaps = lines & column.blank
        if role in ("quantity", "order", "line", "unit") or not gaps.any():
            continue
        source = _last(~column.blank & ~subtotals)
        filled = gaps & (source >= 0)
        if not _is_stated_once(table, role, lines):
            # A status belongs to the whole order only if no later line has one of its own.
            is_of_order = role in ("date", "location", "customer") or (role != "product" and column.blank[later].all())
            filled &= later & (source >= _last(~later)) & is_of_order
        if filled.any():
            columns[role] = Values(column.cells, np.where(filled, column.of_row[source], column.of_row))
            _warn(table, role, filled, log)
    return replace(table, columns=columns)


def _is_stated_once(table: OrderTable, role: str, lines: Flags) -> bool:
    """Whether a name's own column shows that each blank means "as above", whatever the other columns hold."""
    if role not in NAMES:
        return False
    if _heads_groups(table, role, lines):
        return True
    return role != "product" and "order" not in table.columns and _heads_days(table, role, lines)


def _last(rows: Flags) -> Ints:
    """For each row, the nearest of these at or above it, or −1."""
    return np.maximum.accumulate(np.where(rows, np.arange(len(rows)), -1))


def _later_lines(table: OrderTable, lines: Flags) -> Flags:
    """The rows that carry on the order above them."""
    undated = table.columns["date"].blank & lines
    if (orders := table.columns.get("order")) and not orders.blank.all():
        number = orders.of_row[_last(~orders.blank)]
        repeats = np.diff(number, prepend=-1) == 0
        # A dated row with no number may be an order that has none, unless most rows are so.
        is_numbered_once = orders.blank[lines].mean() >= MANY_LABELS
        return np.asarray(lines & repeats & (~orders.blank | undated | is_numbered_once))
    others = [table.columns[role].blank for role in NAMES[1:] if role in table.columns]
    blank_together = any(np.array_equal(blank & lines, undated) for blank in others)
    is_common = undated.sum() > max(1, MANY_DATES * lines.sum())
    return undated if blank_together or is_common else np.zeros_like(undated)


def _heads_groups(table: OrderTable, role: str, lines: Flags) -> bool:
    """Whether names stand on rows of their own, or each stands once at the left, as in a pivot table."""
    column = table.columns[role]
    named = lines & ~column.blank
    if not named.any():
        return True
    inner = "date" if role == "product" else "product"
    is_outer = table.positions[role] < table.positions[inner] and not column.blank[first(lines)]
    if not is_outer or column.blank[lines].mean() < MANY_LABELS:
        return False
    # Under an outer label, such as a site, a name may come again.
    outer = [table.columns[other] for other in NAMES if table.positions.get(other, np.inf) < table.positions[role]]
    labels = np.array([values.of_row[_last(~values.blank)][named] for values in (column, *outer)])
    return len(np.unique(labels.T, axis=0)) == len(np.unique(table.numbers[named]))


def _heads_days(table: OrderTable, role: str, lines: Flags) -> bool:
    """Whether blanks are common, and yet never on the first row of a date."""
    gaps = lines & table.columns[role].blank
    date = table.columns["date"].of_row
    starts_day = np.diff(date, prepend=-1) != 0
    is_common = gaps.sum() >= MANY_LABELS * lines.sum() and len(np.unique(date[gaps])) >= FEWEST_DAYS
    return bool(is_common and not (gaps & starts_day).any())


def _warn(table: OrderTable, role: str, filled: Flags, log: Log) -> None:
    what = role if role in ("date", *NAMES) else quoted(table.heading(role))
    rows = counted(len(np.unique(table.numbers[filled])), "row")
    log.warn(
        table.header.sheet.place(int(table.numbers[first(filled)]), table.positions[role]),
        f"the {what} is blank on {rows}, from this one on, and is taken from the row above, as for the later lines "
        "of an order or a group. If that is wrong, fill in those cells.",
    )
