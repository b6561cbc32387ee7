"""Exports that are not one order line to a row: periods across the top, and rows grouped under headings."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from planner_io.faults import refusal
from planner_io.reading.body import is_repeated_header, overflows, unmerged
from planner_io.reading.cells import NumberedRow, cell_at, is_blank, quoted
from planner_io.reading.dates import Dated, parse_date
from planner_io.reading.layout import Header
from planner_io.reading.numbers import parse_number
from planner_io.reading.orders.periods import ACROSS_THE_TOP, coded_periods, lacks_a_year
from planner_io.reading.orders.table import says_total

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
