"""Checks the arguments that say how to read an export."""

from datetime import date

from planner_io.faults import Log, refusal
from planner_io.reading.cells import Sheet, quoted
from planner_io.reading.dates import parse_date
from planner_io.reading.names import name_key
from planner_io.wording import listed


def checked_window(from_date: str | date | None, to_date: str | date | None, log: Log) -> tuple[int | None, int | None]:
    """The first and last days, as ordinals."""
    first, last = _day(from_date, "--from", log), _day(to_date, "--to", log)
    if first and last and first > last:
        log.fault("--from", f"{date.fromordinal(first)} is after --to, {date.fromordinal(last)}. Swap them.")
    return first, last


def check_decimal(decimal: str | None, log: Log) -> None:
    if decimal not in (None, ".", ","):
        log.fault("--decimal", f'{quoted(decimal)} is not a decimal mark. Enter "." or ",".')


def chosen_sheets(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    chosen = [sheet for sheet in sheets if name is None or name_key(sheet.name) == name_key(name)]
    if chosen:
        return chosen
    raise refusal("--sheet", f"no sheet is called {quoted(name)}. Try {listed([s.name for s in sheets], 20, 'or')}.")


def _day(given: str | date | None, flag: str, log: Log) -> int | None:
    if given is None:
        return None
    parsed = parse_date(given)
    readings = {parsed.day_first, parsed.month_first} - {0}
    if len(readings) == 1:
        return readings.pop()
    cause = "could have the day or the month first" if readings else "is not a date"
    log.fault(flag, f"{quoted(given)} {cause}. Write it as year-month-day, such as 2025-01-31.")
    return None
