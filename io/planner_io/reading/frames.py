"""DataFrames as sheets, so that they pass the same checks as files."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from planner_io.reading.cells import Cell, Grid, NumberedRow, Sheet, Unreadable
from planner_io.reading.limits import filled_rows

HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")  # a lone surrogate, which no file can hold


def frame_sheet(name: str, table: Any) -> Sheet:
    """Take a DataFrame or anything that makes one. Settings may also be a plain mapping."""
    if name == "settings" and isinstance(table, Mapping) and "setting" not in table:
        table = pd.DataFrame(list(table.items()), columns=["setting", "value"], dtype=object)
    frame = pd.DataFrame(table)
    if any(frame.index.names):
        frame = frame.reset_index()

    def rows() -> Iterator[NumberedRow]:
        yield 1, [str(heading) for heading in frame.columns]
        for number, values in enumerate(frame.itertuples(index=False), 2):
            yield number, [_cell(value) for value in values]

    return Sheet(name, name, "frame", lambda wanted: Grid(filled_rows(rows(), name, wanted.most_rows), delimiter=","))


def _cell(value: Any) -> Cell:
    if pd.isna(value) is True:  # pandas has no other way to hold a blank
        return None
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str) and HALF_A_CHARACTER.search(value):
        return Unreadable("this text has a broken character. Read its file again, with the right encoding.")
    return value if isinstance(value, Cell) else str(value)
