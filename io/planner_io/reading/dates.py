"""Dates as exports write them. Whether the day or the month comes first is for the whole column to settle."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from planner_io.reading.cells import Cell, trimmed
from planner_io.reading.formats.number_formats import DAY_ZERO

YEARS = range(1971, 2099)  # outside these, a date is a placeholder or a slip
MONTH_NAMES = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo maart mrt",
    "april avril abril",
    "may mai mayo mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_TIME = re.compile(r"(?:T|,?\s+)\d{1,2}:\d\d.*")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_SHORT_DATE = re.compile(r"(\d\d)[-/. ](\d\d?|[^\W\d]+)[-/. ](\d\d?)")
_PARTS = re.compile(r"(\d+|[^\W\d]+)(?:st|nd|rd|th)?[-/., 年月]*")


@dataclass(frozen=True)
class Dated:
    """A cell as a day's ordinal, read with the day first and with the month first. 0 stands for no date."""

    day_first: int = 0
    month_first: int = 0


def parse_date(cell: Cell) -> Dated:
    if isinstance(cell, date):
        return _certain(_day(cell.year, cell.month, cell.day))
    if isinstance(cell, float | int):
        return _from_text(f"{cell // 1:.0f}")
    return _from_text(without_time(cell)) if isinstance(cell, str) else Dated()


def without_time(text: str) -> str:
    return _TIME.sub("", trimmed(text))


def with_year_first(cell: Cell) -> int:
    """The day, if a date such as 25/01/31 starts with its year. 0 for a date that is written any other way."""
    found = _SHORT_DATE.fullmatch(without_time(cell)) if isinstance(cell, str) else None
    if not found:
        return 0
    year, month, day = found.groups()
    return _day(full_year(year), int(month) if month.isdecimal() else month_number(month.casefold()), int(day))


@lru_cache(1 << 16)
def _from_text(text: str) -> Dated:
    if serial := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", text):  # Excel's count of days
        return parse_date(DAY_ZERO + timedelta(int(serial[1])))
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:T?\d{6})?", text):
        return _certain(_day(*map(int, packed.groups())))
    text = _WEEKDAY.sub("", text.casefold()).removesuffix("日")
    parts = _PARTS.findall(text)
    if len(parts) != 3 or _PARTS.sub("", text) or max(map(len, parts)) > 12:
        return Dated()
    numbers = [part for part in parts if part.isdecimal()]
    if len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        month = next(part for part in parts if part not in numbers)
        return _certain(_day(full_year(year), month_number(month), int(day)))
    if len(numbers) < 3:
        return Dated()
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4:
        return _certain(_day(first, second, third))
    return Dated(_day(full_year(numbers[2]), second, first), _day(full_year(numbers[2]), first, second))


def _certain(day: int) -> Dated:
    return Dated(day, day)


def full_year(text: str) -> int:
    return int(text) + (0 if len(text) != 2 else 2000 if int(text) < 70 else 1900)


def month_number(name: str) -> int:
    months = [n for n, names in enumerate(MONTH_NAMES, 1) if any(full.startswith(name) for full in names.split())]
    return months[0] if len(months) == 1 else 0


def _day(year: int, month: int, day: int) -> int:
    with suppress(ValueError, OverflowError):
        return date(year, month, day).toordinal() if year in YEARS else 0
    return 0
