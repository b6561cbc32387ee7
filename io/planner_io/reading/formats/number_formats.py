"""What an Excel number format says about a number: that it is a date, a percentage or a padded code."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta

from planner_io.reading.cells import Cell, Percent, Unreadable

LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general', re.IGNORECASE)
DAY_ZERO = datetime(1899, 12, 30)


def reader_for(code: str, from_1904: bool) -> Callable[[float], Cell]:
    def as_date(days: float) -> Cell:
        if not 0 <= days < 2_900_000:
            return Unreadable("this is formatted as a date, but is not one. Format the cell as a number.")
        return DAY_ZERO + timedelta(days + 1462 * from_1904)

    bare = LITERALS.sub("", code).partition(";")[0]
    if re.search("[dmyhs]", bare, re.IGNORECASE):
        return as_date
    if re.fullmatch("00+", code):
        return lambda number: f"{number:0{len(code)}.0f}" if number.is_integer() else number
    return Percent if "%" in bare else float
