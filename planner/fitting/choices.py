"""Checks the arguments that say how to read an export."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from planner_io.faults import Log, refusal
from planner_io.reading.cells import Sheet, quoted
from planner_io.reading.dates import parse_date
from planner_io.reading.master.columns import KNOWN, MASTER, QUALIFIERS
from planner_io.reading.names import as_name, did_you_mean, heading_key, name_key
from planner_io.reading.orders.columns import OrderColumns
from planner_io.reading.orders.headings import positions_of
from planner_io.reading.orders.kinds import Filter
from planner_io.wording import listed

Pairs = str | Iterable[str] | Mapping[str, Any]


def checked_window(from_date: str | date | None, to_date: str | date | None, log: Log) -> tuple[int | None, int | None]:
    """The first and last days, as ordinals."""
    first, last = _day(from_date, "--from", log), _day(to_date, "--to", log)
    if first and last and first > last:
        log.fault("--from", f"{date.fromordinal(first)} is after --to, {date.fromordinal(last)}. Swap them.")
    return first, last


def check_decimal(decimal: str | None, log: Log) -> None:
    if decimal not in (None, ".", ","):
        log.fault("--decimal", f'{quoted(decimal)} is not a decimal mark. Enter "." or ",".')


def pairs(typed: Pairs, flag: str, form: str) -> list[tuple[str, str]]:
    """From texts such as "Type=Invoice", or from a dict, whose values may be lists."""
    if isinstance(typed, Mapping):
        lists = {name: value if isinstance(value, list | tuple | set) else [value] for name, value in typed.items()}
        return [(str(name), as_name(value)) for name, values in lists.items() for value in values]
    found = []
    for text in [typed] if isinstance(typed, str) else typed:
        name, sign, value = str(text).partition("=")
        if not (sign and name.strip()):
            raise refusal(flag, f"{quoted(text)} is not of the form {form}. Put quotes around it if it has a space.")
        found.append((name.strip(), value.strip()))
    return found


def with_filters(
    columns: OrderColumns, wanted: Mapping[str, list[tuple[str, str]]]
) -> tuple[OrderColumns, list[Filter]]:
    """`wanted` has each flag's columns and values. Those columns must be read too."""
    headings, positions, filters = columns.header.headings, dict(columns.positions), []
    for flag, own in wanted.items():
        for name, value in own:
            if not (found := positions_of(headings, [name])):
                known = list(filter(None, headings))
                remedy = did_you_mean(
                    name, known, f"The orders have {listed(list(map(quoted, known)), 30, quote=False)}."
                )
                raise refusal(flag, f"no column is called {quoted(name)}. {remedy}")
            if (at := found[0][0]) not in positions.values():
                positions[f"filter {at}"] = at
            filters.append(Filter(flag, at, value))
    return replace(columns, positions=positions), filters


def master_headings(typed: Pairs, has_master: bool) -> dict[str, str]:
    """By the study's name for each column. A blank heading means that none is to be read."""
    named, names = {}, [*(column.name for column in MASTER.columns if column.name != "demand_sd"), *QUALIFIERS]
    for name, heading in pairs(typed, "--master-column", "NAME=HEADING"):
        if not has_master:
            raise refusal("--master-column", "there is no product list for this to apply to. Add --master FILE.")
        match = KNOWN.match(name)
        own = next((each for each in names if heading_key(each) == heading_key(name)), match and match.column.name)
        if own is None or own not in names:
            remedy = did_you_mean(name, names, f"Use {listed(names, 30, 'or', quote=False)}.")
            raise refusal("--master-column", f"a master gives no {quoted(name)}. {remedy}")
        named[own] = heading
    return named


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
