"""Rows of an order export that repeat others: whole, or as one order line does for each of its deliveries."""

import re

import numpy as np

from planner_io.faults import Log
from planner_io.reading.orders.table import OrderTable, first
from planner_io.wording import counted
from planner_models.units import Flags, Floats, Ints

DELIVERY = re.compile(r"deliver|ship(ped|ment)|invoiced|schedule|pick|liefer|despatch|dispatch", re.IGNORECASE)
ORDERED = re.compile(r"order|auftrag|bestell", re.IGNORECASE)
FEWEST_LINES = 5  # that must repeat with the same quantity, where its heading does not say that it is the order's
PASTED_TWICE = 20  # rows in a run


def once_for_each_delivery(table: OrderTable, quantity: Floats, rows: Flags) -> Flags:
    """The later rows of each order line, if every line that comes again has the same quantity again."""
    repeats, heading = np.zeros(len(rows), bool), table.heading("quantity")
    has_deliveries = any(DELIVERY.search(other) for other in table.header.headings if other != heading)
    if "order" not in table.columns or DELIVERY.search(heading) or not ("line" in table.columns or has_deliveries):
        return repeats
    own = np.flatnonzero(rows & ~table.columns["order"].blank)
    roles = (role for role in ("order", "line", "product", "location") if role in table.columns)
    earlier = _first_of_each(np.array([table.columns[role].of_row[own] for role in roles]))
    is_again = earlier != np.arange(len(own))
    is_the_orders = ORDERED.search(heading) and has_deliveries
    is_clear = is_the_orders or ("line" in table.columns and len(np.unique(earlier[is_again])) >= FEWEST_LINES)
    repeats[own[is_again]] = bool(is_clear) and (quantity[own] == quantity[own][earlier]).all()
    return repeats


def repeated_whole(table: OrderTable, used: Flags, log: Log) -> Flags:
    """Of the rows used, those that equal an earlier one. Two like orders may well come in a day, so they count."""
    earlier = _first_of_each(table.fingerprint[None, used])
    is_again = earlier != np.arange(len(earlier))
    far_back = np.arange(len(earlier)) - earlier >= PASTED_TWICE
    in_a_run = np.convolve(far_back, np.ones(PASTED_TWICE), "valid") >= PASTED_TWICE
    if len(earlier) > PASTED_TWICE and in_a_run.any():
        start, numbers = first(in_a_run), table.numbers[used]
        log.warn(
            table.header.sheet.place(int(numbers[start])),
            f"from here, {counted(int(far_back.sum()), 'row')} repeat earlier ones in every column, as if two exports "
            f"overlapped. This one is also at {table.header.sheet.place(int(numbers[earlier[start]]))}. They all "
            "count, so delete any that came twice.",
        )
    return np.asarray(is_again)


def _first_of_each(keys: Ints) -> Ints:
    """For each column of keys, the first that is equal to it."""
    order = np.lexsort(keys)
    starts = np.diff(keys[:, order], prepend=keys[:, order[:1]] - 1).any(axis=0)
    earliest = np.empty(len(order), np.int64)
    earliest[order] = order[starts][np.cumsum(starts) - 1]
    return earliest
