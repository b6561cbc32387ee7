"""Orders as the daily totals that a study links to as its history."""

import io

import numpy as np

from planner_io.writing.csv_tables import csv_bytes
from planner_models.study.orders import Orders, study_rows

HEADINGS = ("date", "product", "location", "customer", "quantity")
EPOCH = 719_163  # the ordinal of 1 January 1970


def history_csv(orders: Orders) -> bytes:
    """The first and the last day always have a row, if only of 0, so that the span of dates is kept."""
    names, row_of_line = study_rows(orders)
    # Cells are numbered by day, then by row.
    cell_of_line = (orders.day - orders.first_day) * len(names) + row_of_line
    ends = [day for day in {orders.first_day, orders.last_day} if day not in orders.day]
    empty_cells = (np.array(ends, np.int64) - orders.first_day) * len(names)
    cells, of_entry = np.unique(np.concatenate([cell_of_line, empty_cells]), return_inverse=True)
    totals = np.bincount(of_entry[: len(cell_of_line)], orders.quantity, len(cells))

    dates = (np.arange(orders.days) + orders.first_day - EPOCH).astype("datetime64[D]").astype(str).tolist()
    fields = [csv_bytes([row]).decode("utf-8-sig").removesuffix("\r\n") for row in names]
    file = io.BytesIO()
    file.write(csv_bytes([HEADINGS]))
    for cell, total in zip(cells.tolist(), totals.tolist(), strict=True):
        day, row = divmod(cell, len(names))
        file.write(f"{dates[day]},{fields[row]},{total:.12g}\r\n".encode())
    return file.getvalue()
