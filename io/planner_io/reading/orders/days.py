"""The day or the period of each row of an order export."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from planner_io.faults import Log, refusal
from planner_io.reading.cells import quoted
from planner_io.reading.dates import parse_date, with_year_first
from planner_io.reading.orders.periods import FEWEST_BY_CHANCE, Period, coded_periods, dated_periods
from planner_io.reading.orders.table import OrderTable, first
from planner_models.units import Ints

YEAR = 366  # days
DECADE = 10 * YEAR


@dataclass(frozen=True)
class Days:
    """Each row's first day, or 0, and how many days it covers. `totals` is week, month or quarter; None for orders."""

    first: Ints
    length: Ints
    totals: str | None = None

    @property
    def last(self) -> Ints:
        return self.first + self.length - 1


def read_days(table: OrderTable, dated: Ints, as_weeks: bool = False) -> Days:
    """`dated` is what `read_dates` gives."""
    column, heading = table.columns["date"], table.heading("date")
    coded = coded_periods([None if day else cell for cell, day in zip(column.cells, dated, strict=True)], heading)
    if sum(map(bool, coded)) > np.count_nonzero(dated):
        return _as_days(table, coded)
    distinct = np.unique(dated[dated > 0]).tolist()
    if periods := dated_periods(distinct, "week" if as_weeks else heading):
        period_of = dict(zip(distinct, periods, strict=True))
        return _as_days(table, [period_of.get(day) for day in dated.tolist()])
    return single_days(dated[column.of_row])


def is_weekly(dated: Ints) -> bool:
    """Whether so many dates share a weekday that they may stand for weeks."""
    distinct = np.unique(dated[dated > 0])
    return len(distinct) >= FEWEST_BY_CHANCE and bool(np.gcd.reduce(np.diff(distinct)) == 7)


def single_days(day: Ints) -> Days:
    return Days(day, np.ones_like(day))


def read_dates(table: OrderTable, day_first: bool | None, log: Log) -> Ints:
    """The day of each of the column's distinct cells, or 0."""
    cells = table.columns["date"].cells
    parsed = map(parse_date, cells)
    by_day, by_month = np.array([(d.day_first, d.month_first) for d in parsed], np.int64).reshape(-1, 2).T
    if (by_day != by_month).any() and any(isinstance(cell, date | float | int) for cell in cells):
        log.warn(
            table.header.sheet.label,
            "some dates are real dates and some are text. Excel may have swapped the day and the month in the real "
            "ones, so use the original export if you can.",
        )
    if day_first is None:
        by_year = np.array([with_year_first(cell) for cell in cells], np.int64)
        if _has_year_first(table, by_year, np.maximum(by_day, by_month), log):
            return by_year
        day_first = _has_day_first(table, by_day, by_month)
    return np.asarray(by_day if day_first else by_month)


def _has_year_first(table: OrderTable, by_year: Ints, otherwise: Ints, log: Log) -> bool:
    """Days of the month that are taken for years scatter a history over decades, and start it long ago."""
    both = (by_year > 0) & (otherwise > 0)
    if not both.any() or np.count_nonzero(by_year) < np.count_nonzero(otherwise):
        return False
    if np.median(by_year[both]) > date.today().toordinal() + YEAR:
        return False
    is_later = by_year[both].min() > otherwise[both].min()
    is_much_shorter = 2 * np.ptp(by_year[both]) < np.ptp(otherwise[both])
    place, example = table.first_place("date", first(both)), quoted(table.columns["date"].cells[first(both)])
    if is_much_shorter and is_later:
        log.warn(
            place,
            f"{example} is read with the year first, as {date.fromordinal(by_year[first(both)])}, since the dates "
            "would otherwise be scattered over many years. If that is wrong, add --day-first or --month-first.",
        )
        return True
    if by_year[both].min() > otherwise[both].max() + DECADE:
        raise refusal(
            place,
            f"{example} could have the year first or last. If it is first, export the dates with four-digit years. "
            "If it is last, add --day-first or --month-first.",
        )
    return False


def _has_day_first(table: OrderTable, by_day: Ints, by_month: Ints) -> bool:
    cells = table.columns["date"].cells
    only_by_day = (by_day > 0) & (by_month == 0)
    only_by_month = (by_month > 0) & (by_day == 0)
    remedy = "Add --day-first or --month-first."
    if only_by_day.any() and only_by_month.any():
        one, other = first(only_by_day), first(only_by_month)
        raise refusal(
            table.first_place("date", one),
            f"{quoted(cells[one])} has the day first, but {quoted(cells[other])} at "
            f"{table.first_place('date', other)} has the month first. {remedy} "
            "Dates that do not fit are then left out.",
        )
    if not only_by_day.any() and not only_by_month.any() and (by_day != by_month).any():
        unsettled = first(by_day != by_month)
        raise refusal(
            table.first_place("date", unsettled),
            f"{quoted(cells[unsettled])} could have the day or the month first, and no date in the column "
            f"settles it. {remedy}",
        )
    return bool(only_by_day.any())


def _as_days(table: OrderTable, periods: list[Period | None]) -> Days:
    """The shortest kind of period counts. Any longer ones among them, as quarters among months, are their sums."""
    kind = min(filter(None, periods), key=lambda period: period.days).kind
    spans = [(period.first_day, period.days) if period and period.kind == kind else (0, 1) for period in periods]
    first_day, length = np.array(spans, np.int64)[table.columns["date"].of_row].T
    return Days(first_day, length, kind)
