"""Exports that are not one order line to a row: periods across the top, and rows grouped under headings."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from planner_io.faults import refusal
from planner_io.reading.body import is_repeated_header, overflows, unmerged
from planner_io.reading.cells import NumberedRow, cell_at, is_blank, quoted
from planner_io.reading.dates import Dated, month_number, parse_date
from planner_io.reading.headings import TIMES, words
from planner_io.reading.layout import Header
from planner_io.reading.names import as_name, heading_key
from planner_io.reading.numbers import parse_number
from planner_io.reading.orders.periods import ACROSS_THE_TOP, coded_periods, lacks_a_year
from planner_io.reading.orders.table import says_total

PARTS_OF_A_DATE = (("month", "day"), ("week",), ("month",), ("quarter",))  # that may go with a year, the finest first
NUMBERING = ("no", "number", "nr", "name", "calendar", "order", "sales", "posting", "fiscal", "iso")
QUANTITY = "the figures below"  # the heading of the column that they are moved into


def period_columns(header: Header) -> list[int]:
    """The columns that a period or a date heads, if there are several."""
    coded = coded_periods(header.headings)
    found = [at for at, heading in enumerate(header.headings) if coded[at] or _is_date(heading)]
    return found if len(found) > 1 else []


def one_period_to_a_row(header: Header, periods: Sequence[int]) -> Header:
    """Adds two last columns, for the period and its quantity. A blank under a period is no demand."""
    width = len(header.headings)
    labels = [at for at in range(width) if at not in periods]

    def rows() -> Iterator[NumberedRow]:
        for number, cells in unmerged(header, periods):
            if is_repeated_header(header, cells, range(width)):
                continue
            start = [cell_at(cells, at) if at in labels else None for at in range(width)]
            if all(is_blank(cell_at(cells, at)) for at in periods):
                yield number, start
                continue
            surplus = cells[width:] if overflows(header, cells) else ()
            for at in periods:
                figure = cell_at(cells, at)
                is_nothing = is_blank(figure) or figure in ("-", "–")
                yield number, [*start, header.headings[at], 0 if is_nothing else figure, *surplus]

    headings = [heading if at in labels else "" for at, heading in enumerate(header.headings)]
    grid = replace(header.grid, merges=())
    return replace(header, grid=grid, headings=[*headings, ACROSS_THE_TOP, QUANTITY], body=rows())


def with_year_joined(header: Header, date_at: int | None, sample: Sequence[NumberedRow]) -> Header | None:
    """Adds a last column for the date, where the year has one column and the month, week or quarter another."""
    said = [[TIMES.get(word) for word in words(heading) if word not in NUMBERING] for heading in header.headings]
    at = {str(kinds[0]): n for n, kinds in reversed(list(enumerate(said))) if len(kinds) == 1 and kinds[0]}
    if date_at is not None and heading_key(header.headings[date_at]) == "period":
        at.setdefault("month", date_at)
    parts = next((parts for parts in PARTS_OF_A_DATE if at.keys() >= {"year", *parts}), None)
    if parts is None or date_at not in (None, *at.values()):
        return None
    if any(
        _is_date(text) or coded_periods([text])[0]
        for _, cells in sample[:50]
        if (text := as_name(cell_at(cells, at[parts[-1]])))
    ):
        return None
    width = len(header.headings)

    def rows() -> Iterator[NumberedRow]:
        for number, cells in unmerged(header, ()):
            if not is_repeated_header(header, cells, range(width)):
                own = [cell_at(cells, n) for n in range(width)]
                yield (
                    number,
                    [*own, _date_of(parts, *(as_name(own[at[part]]) for part in ("year", *parts))), *cells[width:]],
                )

    heading = " and ".join(header.headings[at[part]] for part in ("year", *parts) if part != "month" or len(parts) == 1)
    return replace(header, grid=replace(header.grid, merges=()), headings=[*header.headings, heading], body=rows())


@lru_cache(4096)
def _date_of(parts: tuple[str, ...], year: str, period: str, day: str = "") -> str | None:
    """As in 2025-M03, 2025-W07 or 2025-03-31."""
    if not (year and period):
        return None
    digits = re.sub(r"\D", "", period)
    number = int(digits) if digits else month_number(period.casefold())
    year = re.sub(r"^\D+", "", year)
    return f"{year}-{number:02}-{day:0>2}" if len(parts) > 1 else f"{year}-{parts[0][0].upper()}{number:02}"


def group_column(sample: Sequence[NumberedRow]) -> int | None:
    """The column of the texts that stand alone on a row, if the body starts with one."""
    filled = [[at for at, cell in enumerate(cells) if not is_blank(cell)] for _, cells in sample]
    if len(filled) < 2 or len(filled[0]) != 1:
        return None
    lone = [
        own[0]
        for own, (_, cells) in zip(filled, sample, strict=True)
        if len(own) == 1 and not says_total(cells[own[0]])
    ]
    return Counter(lone).most_common(1)[0][0] if lone else None


def refuse_known_layouts(header: Header, has_any_column: bool) -> None:
    """Name the cause, if the columns cannot be found because of how the sheet is laid out."""
    place = header.sheet.place(header.row)
    figures = [heading for heading in header.headings if _is_date(heading) or parse_number(heading)]
    if figures and not has_any_column and not period_columns(header):
        raise refusal(
            place,
            f"there is no header row: this row holds data, such as {quoted(figures[0])}. Add a first row that names "
            "the columns, such as date, product and quantity.",
        )
    if len(yearless := list(filter(lacks_a_year, header.headings))) > 1:
        raise refusal(
            place,
            f"periods run across the top, but {quoted(yearless[0])} has no year. Head them as Jan 2025 or 2025-W01.",
        )


def _is_date(heading: str) -> bool:
    return not heading.isdecimal() and parse_date(heading) != Dated()
