"""Orders as the daily totals that a study links to as its history."""

from collections.abc import Sequence

import numpy as np

from planner_io.writing.csv_tables import csv_bytes
from planner_models.study.orders import Orders, study_rows
from planner_models.study.tables import StudyData
from planner_models.units import Floats, Ints

HEADINGS = ("date", "product", "location", "customer", "quantity")
EPOCH = 719_163  # the ordinal of 1 January 1970


def history_csv(orders: Orders) -> bytes:
    names, row_of_line = study_rows(orders)
    return _daily_totals(
        names, row_of_line, orders.day - orders.first_day, orders.quantity, orders.first_day, orders.days
    )


def used_history_csv(study: StudyData) -> bytes:
    """Just what the study took from its history, under the names of its own rows."""
    assert study.history is not None
    daily, names = study.history.daily.tocoo(), [(*row.sku, row.customer) for row in study.products]
    row, day = daily.row.astype(np.int64), daily.col.astype(np.int64)
    return _daily_totals(names, row, day, daily.data, study.history.first_day, study.history.days)


def _daily_totals(
    names: Sequence[tuple[str, str, str]], row_of_line: Ints, day: Ints, quantity: Floats, first_day: int, days: int
) -> bytes:
    """The first and the last day always have a row, if only of 0, so that the span of dates is kept."""
    # Cells are numbered by day, then by row.
    cell_of_line = day * len(names) + row_of_line
    empty_cells = np.array([end for end in {0, days - 1} if end not in day], np.int64) * len(names)
    cells, of_entry = np.unique(np.concatenate([cell_of_line, empty_cells]), return_inverse=True)
    totals = np.bincount(of_entry[: len(cell_of_line)], quantity, len(cells))

    dates = (np.arange(days) + first_day - EPOCH).astype("datetime64[D]").astype(str).tolist()
    fields = [csv_bytes([row]).decode("utf-8-sig").removesuffix("\r\n") for row in names]
    amounts, amount = np.unique(totals, return_inverse=True)
    parts = (
        ([f"{date}," for date in dates], cells // len(names)),
        ([f"{field}," for field in fields], cells % len(names)),
        ([f"{each:.12g}\r\n" for each in amounts.tolist()], amount),
    )
    lines = np.column_stack([np.array(texts, object)[numbers] for texts, numbers in parts])
    return csv_bytes([HEADINGS]) + "".join(lines.ravel().tolist()).encode()
