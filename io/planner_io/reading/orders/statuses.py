"""Rows that are not demand: cancelled orders, and a stock ledger's other movements."""

import re

import numpy as np

from planner_io.reading.cells import Cell
from planner_io.reading.names import as_name, name_key
from planner_io.reading.orders.table import OrderTable
from planner_io.reading.values import NO
from planner_models.units import Flags, Floats

CANCELLED = re.compile(
    r"^((order|line|customer|fully|\w{1,2})\W+)?(cancel|void|storn|annul|anulad|geannul|rejected|deleted)"
    r"(?!.*\b(request|pending))|^(canc|cncl|cxl|cnl)$",
    re.IGNORECASE,
)
SALE = re.compile(r"\b(sales?|sold|invoice|shipment|issue|verkauf|vente|venta)\b", re.IGNORECASE)
OTHER_MOVEMENT = re.compile(
    r"purchase|transfer|adj|(?<!sales )receipt|output|consumption|scrap|count\b|opening|einkauf|umlagerung",
    re.IGNORECASE,
)
NOT_SET = (*NO, "", "-", "null", "none", "n/a", "na", "nan", "nat", "0000-00-00", "00.00.0000", "00000000")
NEARLY_ALL = 0.8  # of quantities must be negative to show a ledger, where no column says what is a sale


def cancelled_rows(table: OrderTable) -> dict[str, Flags]:
    """By the role of each column that can say so."""
    tests = {"status": _says_cancelled, "cancelled": _is_set}
    kinds = {role: role.partition(" ")[0] for role in table.columns}
    return {role: table.columns[role].where(tests[kind]) for role, kind in kinds.items() if kind in tests}


def other_movements(table: OrderTable) -> Flags:
    """Purchases, transfers and the like, in a file that marks some of its rows as sales."""
    if not _marked_sales(table).any():
        return np.zeros(len(table.numbers), dtype=bool)
    return table.columns["type"].where(lambda cell: OTHER_MOVEMENT.search(as_name(cell)))


def sales_are_negative(table: OrderTable, quantity: Floats, lines: Flags) -> bool:
    """A stock ledger shows what leaves the stock as negative."""
    sales = _marked_sales(table) & lines
    judged, share = (quantity[sales], 0.5) if sales.any() else (quantity[lines], NEARLY_ALL)
    return bool(np.count_nonzero(judged < 0) > share * np.count_nonzero(judged))


def _marked_sales(table: OrderTable) -> Flags:
    if "type" not in table.columns:
        return np.zeros(len(table.numbers), dtype=bool)
    return table.columns["type"].where(lambda cell: SALE.search(as_name(cell)))


def _says_cancelled(cell: Cell) -> bool:
    return bool(CANCELLED.search(as_name(cell)))


def _is_set(cell: Cell) -> bool:
    return name_key(as_name(cell)) not in NOT_SET
