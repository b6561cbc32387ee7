"""The products, customers and locations of an order export."""

import re
from collections.abc import Sequence

import numpy as np

from planner_io.columns import Column
from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.names import heading_key, name_key
from planner_io.reading.orders.table import OrderTable
from planner_io.reading.values import CellError, Context, read_value
from planner_io.wording import counted
from planner_models.units import Ints

NAME = Column("name", "name", "")
CUT_SHORT = re.compile(r"\d[.,]\d+E\+\d\d")


def read_names(table: OrderTable, role: str, log: Log) -> tuple[list[str], Ints]:
    """Each name in its first spelling, and each row's number in that list, or −1 where the cell is unreadable."""
    if role not in table.columns:
        return [""], np.zeros(len(table.numbers), np.int64)
    column = table.columns[role]
    known: dict[str, tuple[int, str]] = {}
    numbers = np.full(len(column.cells), -1)
    for n, cell in enumerate(column.cells):
        try:
            name = str(read_value(cell, NAME, Context()))
        except CellError:
            continue
        numbers[n] = known.setdefault(name_key(name), (len(known), name))[0]
    names = [name for _, name in known.values()]
    label = table.header.sheet.label
    if role == "product" and (cut := next(filter(CUT_SHORT.fullmatch, names), None)):
        log.warn(
            label, f"Excel seems to have cut long codes to {quoted(cut)}, which merges products. Export them as text."
        )
    if twins := _lookalikes(names):
        one, other = map(quoted, twins[0])
        more = f", and so are {counted(len(twins) - 1, 'other pair')}" if len(twins) > 1 else ""
        log.warn(label, f"{one} and {other} look alike but are kept apart{more}. Mend any slips.")
    return names, numbers[column.of_row]


def _lookalikes(names: Sequence[str]) -> list[tuple[str, str]]:
    seen: dict[str, str] = {}
    return [(first, name) for name in names if (first := seen.setdefault(heading_key(name), name)) != name]
