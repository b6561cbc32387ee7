"""Finds the rows of an order export that only add up other rows."""

import numpy as np

from planner_io.reading.cells import Cell
from planner_io.reading.names import as_name, name_key
from planner_io.reading.orders.table import TOTAL_WORD, OrderTable, Values, says_total
from planner_models.units import Flags, Floats, Ints

NEARLY_ALL = 0.8
FILLERS = {"for", "of", "für", "all", "order", "overall", "day", "daily", "week", "weekly", "month", "monthly", "year"}


def find_subtotals(table: OrderTable, day: Ints, quantity: Floats) -> Flags:
    """A word alone does not settle it: Total Care may be a product, and Total a customer."""
    dates, products = table.columns["date"], table.columns["product"]
    undated, figures = day == 0, np.nan_to_num(quantity)
    totals = dates.where(says_total) & undated
    totals |= _total_labels(products)
    totals |= table.labelled_total & products.blank
    labelled = table.labelled_total | products.where(says_total)
    for role in table.columns.keys() & {"order", "customer", "location"}:
        column = table.columns[role]
        lacking = undated | products.blank
        if lacking.any():
            totals |= lacking & _total_labels(column)
        if role != "order":
            totals |= _sums_across(column, day, products.of_row, figures)
    labelled &= undated
    adds_up = labelled & (np.isnan(quantity) | _adds_up(figures, totals | labelled))
    mostly_adds_up = 2 * np.bincount(products.of_row, adds_up) > np.bincount(products.of_row, labelled)
    totals |= labelled & mostly_adds_up[products.of_row]
    if dates.blank.any():
        totals |= _unlabelled(dates.blank & ~totals, products, np.where(totals, 0, figures))
    return np.asarray(totals)


def _total_labels(column: Values) -> Flags:
    """Rows that say "Total", or "Total for X" where X is in the column too."""
    if not any(map(says_total, column.cells)):
        return np.zeros(len(column.of_row), dtype=bool)
    known = {_bare(as_name(cell)) for cell in column.cells if not says_total(cell)} | {""}
    return column.where(lambda cell: says_total(cell) and _bare(TOTAL_WORD.sub(" ", as_name(cell))) in known)


def _bare(label: str) -> str:
    parts = (part.strip(":-–()*") for part in name_key(label).split())
    return " ".join(part for part in parts if part and part not in FILLERS)


def _says_all(cell: Cell) -> bool:
    return says_total(cell) or as_name(cell).casefold().split()[:1] in (["all"], ["(all)"])


def _sums_across(column: Values, day: Ints, product: Ints, figures: Floats) -> Flags:
    """Rows for "All sites" or the like, if most of them equal the sum of their product's other rows on the day."""
    labelled = column.where(_says_all)
    if not labelled.any():
        return labelled
    group = np.unique(day * (product.max() + 1) + product, return_inverse=True)[1]
    matches = labelled & np.isclose(figures, np.bincount(group, figures * ~labelled)[group])
    is_sum = 2 * np.bincount(column.of_row, matches) > np.bincount(column.of_row)
    return np.asarray(is_sum[column.of_row])


def _adds_up(figures: Floats, ends: Flags) -> Flags:
    """Which of the `ends` equal the sum of the other rows since an earlier one of them, or since the top."""
    so_far = np.cumsum(np.where(ends, 0, figures))[ends]
    since_last = np.diff(so_far, prepend=0)
    # Only a total that comes straight after another can be the sum of several groups.
    of_groups = (since_last == 0) & np.isin(np.round(so_far - figures[ends], 3), np.round([0, *so_far], 3))
    found = np.zeros(len(ends), dtype=bool)
    found[ends] = np.isclose(figures[ends], since_last) | np.isclose(figures[ends], so_far) | of_groups
    return found


def _unlabelled(undated: Flags, products: Values, figures: Floats) -> Flags:
    """Undated rows that name no new product, if nearly all of them equal the sum of the rows above."""
    repeats = np.diff(products.of_row, prepend=-1) == 0
    candidates = undated & (products.blank | repeats)
    sums = _adds_up(figures, candidates)
    # A row that only repeats the one above may be an order's second line.
    of_several = sums & (figures != np.roll(figures, 1))
    is_the_rule = of_several.any() and sums.sum() >= NEARLY_ALL * candidates.sum()
    return np.asarray(sums & is_the_rule)
