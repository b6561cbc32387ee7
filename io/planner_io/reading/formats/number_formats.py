"""What an Excel number format says about a number: that it is a date, a percentage or a padded code."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta

from planner_io.reading.cells import Cell, Percent, Unreadable

LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general', re.IGNORECASE)
PADDED = re.compile(r"(?:\[[^\]]*\]|_.)*(00+)(?:_.)*(?:;.*)?")
DAY_ZERO = datetime(1899, 12, 30)
ASIAN_DATES = dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd")

Format = Callable[[float], Cell]


def reader_for(code: str, from_1904: bool) -> Format | None:
    """None for a format that leaves a number a number."""

    def as_date(days: float) -> Cell:
        if not 0 <= days < 2_900_000:
            return Unreadable("this is formatted as a date, but is not one. Format the cell as a number.")
        return DAY_ZERO + timedelta(days + 1462 * from_1904)

    bare = LITERALS.sub("", code).partition(";")[0]
    if re.search("[dmyhs]", bare, re.IGNORECASE):
        return as_date
    if padded := PADDED.fullmatch(code):
        digits = len(padded[1])
        return lambda number: f"{number:0{digits}.0f}" if number.is_integer() else number
    return Percent if "%" in bare else None


def style_readers(format_ids: Iterable[int], own_codes: Mapping[int, str], from_1904: bool) -> dict[int, Format]:
    """By the number of each cell style whose format matters."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    codes = {**BUILTIN_FORMATS, **ASIAN_DATES, **own_codes}
    readers = {key: reader_for(code, from_1904) for key, code in codes.items()}
    return {style: reader for style, key in enumerate(format_ids) if (reader := readers.get(key))}
