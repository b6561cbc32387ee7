"""Weeks, months and quarters as exports name them, and dates that stand for one."""

import re
from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from math import gcd

from planner_io.reading.cells import Cell
from planner_io.reading.dates import YEARS, full_year, month_number
from planner_io.reading.headings import TIMES, words
from planner_io.reading.names import as_name

_GAP = r"[-/.,_' ]*"
_MARK = r"(?P<mark>w|wk|week|kw|cw|m|q)"
_CODES = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>\d{{4}}|\d\d){_GAP}{_MARK}{_GAP}(?P<number>\d\d?)",
        rf"{_MARK}{_GAP}(?P<number>\d\d?)[-/.,_' ]+(?P<year>\d{{4}}|\d\d)",
        r"(?P<year>\d{4})[-/._ ]?(?P<number>\d\d)",
        r"(?P<year>\d{4})[-/](?P<number>\d)",
        r"(?P<number>\d{1,3})[-/. ](?P<year>\d{4})",
        rf"(?P<month>[^\W\d]{{3,}}){_GAP}(?P<year>\d{{4}}|\d\d)",
        rf"(?P<year>\d{{4}}){_GAP}(?P<month>[^\W\d]{{3,}})",
    )
]
_WITHOUT_YEAR = re.compile(rf"{_MARK}{_GAP}\d\d?")
ACROSS_THE_TOP = "the periods across the top"  # the heading of the column that they are moved into
MONTHS_IN = {"month": 1, "quarter": 3}
FEWEST_MONTHS = 3  # of dates that all start or all end a month, before they are taken for months
FEWEST_BY_CHANCE = 8  # of dates that merely share a weekday, or a day of the month


@dataclass(frozen=True)
class Period:
    kind: str  # week, month or quarter
    first_day: int
    days: int


def kind_named(heading: str) -> str | None:
    """The kind of period that a heading such as "Week ending" speaks of."""
    kinds = [TIMES.get(word) for word in words(heading)]
    return next((kind for kind in ("week", "month", "quarter") if kind in kinds), None)


def coded_periods(cells: Sequence[Cell], heading: str = "") -> list[Period | None]:
    """Codes such as 2025-W07 and Jan-25. 202507 is a month, unless the heading or a number over 12 says week."""
    codes = [_code(as_name(cell).casefold()) for cell in cells]
    bare = [int(code["number"]) for code in codes if code and not code.keys() & {"mark", "month"}]
    has_weeks = kind_named(heading) == "week" or len({number for number in bare if 12 < number <= 53}) > 1
    return [_period(code, "week" if has_weeks else "month") if code else None for code in codes]


def lacks_a_year(text: str) -> bool:
    """Whether this is a month or a week with no year, such as Jan or W07."""
    text = text.casefold()
    return bool(_WITHOUT_YEAR.fullmatch(text) or (len(text) >= 3 and month_number(text)))


def dated_periods(days: Sequence[int], heading: str) -> list[Period] | None:
    """The period that each of these distinct, sorted days stands for, if they are spaced as periods are."""
    named = kind_named(heading)
    dates = [date.fromordinal(day) for day in days]
    is_across = heading == ACROSS_THE_TOP
    if (named == "week" or is_across) and gcd(*(later - earlier for earlier, later in pairwise(days))) == 7:
        is_ending = not {"end", "ending", "ended"}.isdisjoint(words(heading))
        return [Period("week", day - 6 if is_ending else day, 7) for day in days]
    all_start = all(day.day == 1 for day in dates)
    all_end = all(day.day == monthrange(day.year, day.month)[1] for day in dates)
    if not all_end and len({day.day for day in dates}) != 1:
        return None
    fewest = 2 if named or is_across else FEWEST_MONTHS if all_start or all_end else FEWEST_BY_CHANCE
    if len(days) < fewest:
        return None
    steps = {12 * (later.year - earlier.year) + later.month - earlier.month for earlier, later in pairwise(dates)}
    if min(steps) == 1:
        return [_months("month", day.year, day.month) for day in dates]
    if steps == {3}:
        return [_months("quarter", day.year, day.month - 2 if all_end else day.month) for day in dates]
    return None


def _code(text: str) -> dict[str, str] | None:
    return next((found.groupdict() for pattern in _CODES if (found := pattern.fullmatch(text))), None)


def _period(code: dict[str, str], unmarked: str) -> Period | None:
    year = full_year(code["year"])
    if "month" in code:
        kind, number = "month", month_number(code["month"])
    else:
        kind = {"": unmarked, "m": "month", "q": "quarter"}.get(code.get("mark", ""), "week")
        number = int(code["number"])
    if year not in YEARS or number < 1:
        return None
    if kind == "week":
        last_week = date(year, 12, 28).isocalendar().week
        return Period(kind, date.fromisocalendar(year, number, 1).toordinal(), 7) if number <= last_week else None
    first_month = 1 + (number - 1) * MONTHS_IN[kind]
    return _months(kind, year, first_month) if first_month <= 12 else None


def _months(kind: str, year: int, first_month: int) -> Period:
    """Months are counted on from January of `year`, so 0 is the December before it."""

    def start(month: int) -> int:
        return date(year + (month - 1) // 12, (month - 1) % 12 + 1, 1).toordinal()

    return Period(kind, start(first_month), start(first_month + MONTHS_IN[kind]) - start(first_month))
