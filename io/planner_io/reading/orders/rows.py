"""Reads an order export, and accounts for every row that it leaves out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from planner_io.faults import InputError, Log, refusal
from planner_io.reading.cells import Unreadable, quoted
from planner_io.reading.layout import Header, warn_of_hidden
from planner_io.reading.names import as_name
from planner_io.reading.orders.days import Days, is_weekly, read_dates, read_days, single_days
from planner_io.reading.orders.kinds import Breakdown, Filter, ask_about, breakdowns, filtered_out, other_documents
from planner_io.reading.orders.names import read_names
from planner_io.reading.orders.parents import fill_parents
from planner_io.reading.orders.quantities import (
    check_scale,
    check_sizes,
    check_units,
    read_quantities,
    units_of_products,
)
from planner_io.reading.orders.repeats import once_for_each_delivery, repeated_whole
from planner_io.reading.orders.statuses import cancelled_rows, other_movements, sales_are_negative
from planner_io.reading.orders.subtotals import find_subtotals
from planner_io.reading.orders.table import OrderTable, first, gather
from planner_io.wording import counted
from planner_models.study.orders import Orders
from planner_models.units import Flags, Floats, Ints

MOST_EMPTY_DAYS = 31  # by which a window may reach beyond the file's dates
OUTSIDE = "outside the dates asked for"


@dataclass(frozen=True)
class Choices:
    """What the user has settled. The window's days are ordinals.

    With `guess_weeks`, dates that are whole weeks apart stand for weeks even if their heading does not say so.
    """

    day_first: bool | None = None
    decimal: str | None = None
    from_day: int | None = None
    to_day: int | None = None
    guess_weeks: bool = False
    filters: Sequence[Filter] = ()


@dataclass(frozen=True)
class LeftOut:
    reason: str
    rows: int
    first: str
    to_count_them: str | None = None


@dataclass(frozen=True)
class Totals:
    """Rows are totals for a week, month or quarter. Each stands on its first day, and covers its number of `days`."""

    period: str
    days: Ints


@dataclass(frozen=True)
class OrderFile:
    """`rows` has each order's number in the sheet, and `is_repeated` whether it equals an earlier one."""

    orders: Orders
    left_out: tuple[LeftOut, ...]
    warnings: tuple[str, ...]
    rows: Ints
    is_repeated: Flags
    totals: Totals | None = None
    breakdowns: Sequence[Breakdown] = ()
    unit_of_product: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Reason:
    """Why some rows are left out. One with a `remedy` is a fault if most rows have it: `role` has the cell to quote."""

    words: str
    rows: Flags
    role: str = ""
    remedy: str = ""
    said_in: int | None = None  # the position of the column whose words are the reason
    to_count_them: str | None = None


def read_orders(header: Header, positions: Mapping[str, int], choices: Choices) -> OrderFile:
    """Read an export as it comes."""
    log = Log()
    table = gather(header, positions)
    check_scale(table)
    quantity = read_quantities(table, choices.decimal)
    dated = read_dates(table, choices.day_first, log)
    subtotals = find_subtotals(table, read_days(table, dated).first, quantity)
    lines = ~subtotals & ~np.isnan(quantity) & ~table.split_wrongly
    table = fill_parents(table, lines, subtotals, log)
    days = read_days(table, dated)
    if not days.totals and is_weekly(dated) and _is_one_row_a_date(table, lines):
        days = _weeks_or_days(table, dated, choices, log)

    by_flag = filtered_out(table, choices.filters)
    wanted = lines & ~by_flag["--drop"] & ~by_flag["--keep"]
    is_ledger = sales_are_negative(table, quantity, wanted)
    if is_ledger:
        log.warn(
            header.sheet.label,
            "sales are negative here, as in a stock ledger, so negative quantities are read as demand and positive "
            "ones are left out. If these are returns, export the orders instead.",
        )
    kept_by = [each.position for each in choices.filters if each.flag == "--keep"]
    drop = "Export the orders without such rows or, if they do count, name them with --keep."
    by_words = [
        *(
            _Reason("a cancelled order", rows, role, drop, table.positions[role])
            for role, rows in cancelled_rows(table).items()
        ),
        _Reason("a stock movement that is not a sale", other_movements(table), said_in=table.positions.get("type")),
        *(
            _Reason(
                "a credit, quotation or other entry that is not a sale",
                rows & ((quantity > 0) != is_ledger),
                said_in=position,
            )
            for position, rows in other_documents(table).items()
        ),
    ]
    not_demand = [
        _Reason("a totals row", subtotals),
        _Reason("a heading or a note", _headings(table)),
        _Reason(OUTSIDE, _outside(days, choices)),
        _Reason("named in --drop", by_flag["--drop"]),
        _Reason("not named in --keep", by_flag["--keep"]),
        *(reason for reason in by_words if reason.said_in not in kept_by),
    ]
    remaining = lines & ~np.logical_or.reduce([reason.rows for reason in not_demand])
    again = once_for_each_delivery(table, quantity, remaining & (not days.totals))
    words = "an order line again, with the same quantity, as for a further delivery"
    not_demand.append(_Reason(words, again, to_count_them="name the delivered quantity with --quantity"))
    read, used = _order_file(table, days, quantity, is_ledger, not_demand, choices, log)

    check_sizes(table, np.abs(quantity), used)
    found = dict(breakdowns(table, quantity, lines, used))
    ask_about(found, table, [each.position for each in choices.filters], log)
    is_repeated = repeated_whole(table, used, log)
    return replace(read, warnings=tuple(log.warnings), is_repeated=is_repeated, breakdowns=list(found.values()))


def read_plain_orders(header: Header, positions: Mapping[str, int]) -> OrderFile:
    """Read a file in which every row stands alone, and means what it says."""
    log = Log()
    table = gather(header, positions)
    day = read_dates(table, None, log)[table.columns["date"].of_row]
    return _order_file(table, single_days(day), read_quantities(table, None), False, [], Choices(), log)[0]


def _order_file(
    table: OrderTable,
    days: Days,
    quantity: Floats,
    is_ledger: bool,
    not_demand: Sequence[_Reason],
    choices: Choices,
    log: Log,
) -> tuple[OrderFile, Flags]:
    """Also gives the rows used."""
    product_names, product = read_names(table, "product", log)
    customer_names, customer = read_names(table, "customer", log)
    location_names, location = read_names(table, "location", log)
    demand = -quantity if is_ledger else quantity
    split = "Put quotes round any name or number that holds the separator."
    as_text = "Format the column as text, and export it again."
    returned = "a return or a receipt (a positive quantity)" if is_ledger else "a return (a negative quantity)"
    reasons = [
        _Reason("split into more cells than the header has", table.split_wrongly, "product", split),
        *not_demand,
        _Reason("no date", table.columns["date"].blank, "date", _other_column("date", "Fill in the dates")),
        _Reason("an unreadable date", days.first == 0, "date", _other_column("date", "Write dates as 2025-01-31")),
        _Reason("no product", table.columns["product"].blank, "product", _other_column("product", "Fill them in")),
        _Reason("an unreadable product or customer", product < 0, "product", as_text),
        _Reason("an unreadable product or customer", customer < 0, "customer", as_text),
        _Reason("an unreadable location", location < 0, "location", as_text),
        _Reason(
            "a missing or unreadable quantity", np.isnan(demand), "quantity", _other_column("quantity", "Enter numbers")
        ),
        _Reason(returned, demand < 0, "quantity", "Export the sales alone, all with the same sign."),
        _Reason("a quantity of zero", demand == 0),
    ]
    used, left_out = _sift(table, reasons)
    if not used.any():
        raise _nothing_usable(table, days, left_out)
    check_units(table, product, used)
    label, grid = table.header.sheet.label, table.header.grid
    for warning in grid.warnings:
        log.warn(label, warning)
    if hidden := len(np.unique(table.numbers[np.isin(table.numbers, list(grid.hidden_rows))])):
        log.warn(label, f"the orders include {counted(hidden, 'hidden row')}. Delete any that should not count.")
    warn_of_hidden(table.header, table.positions.values(), log)
    first_day, last_day = _span(days, choices, log)
    orders = Orders(
        day=days.first[used],
        product=product[used],
        customer=customer[used],
        quantity=demand[used],
        product_names=product_names,
        customer_names=customer_names,
        first_day=first_day,
        last_day=last_day,
        location=location[used],
        location_names=location_names,
    )
    totals = Totals(days.totals, days.length[used]) if days.totals else None
    units = units_of_products(table, product, product_names, used)
    return OrderFile(orders, left_out, tuple(log.warnings), table.numbers[used], ~used[used], totals, (), units), used


def _other_column(role: str, remedy: str) -> str:
    return f"{remedy}, or name another column with --{role}."


def _headings(table: OrderTable) -> Flags:
    """Rows with no quantity that lack a date or a product too."""
    return (table.columns["date"].blank | table.columns["product"].blank) & table.columns["quantity"].blank


def _is_one_row_a_date(table: OrderTable, lines: Flags) -> bool:
    """Totals have at most one row for each product, location, customer and date."""
    roles = table.columns.keys() & {"date", "product", "location", "customer"}
    if "order" in table.columns:
        return False
    keys = np.array([table.columns[role].of_row[lines] for role in roles])
    ordered = keys[:, np.lexsort(keys)]
    return bool(np.diff(ordered).any(axis=0).all())


def _weeks_or_days(table: OrderTable, dated: Ints, choices: Choices, log: Log) -> Days:
    """Nothing tells weekly totals from weekly orders. A history of single days would overstate how totals vary."""
    if not choices.guess_weeks:
        log.warn(
            table.header.sheet.label,
            "the dates are all whole weeks apart, and are read as the days of orders. If the rows are weekly totals, "
            'head the column "Week".',
        )
    return read_days(table, dated, as_weeks=choices.guess_weeks)


def _outside(days: Days, choices: Choices) -> Flags:
    """A total counts only if its whole period is inside the window."""
    early = days.first < (choices.from_day or 0)
    late = days.last > (choices.to_day or date.max.toordinal())
    return np.asarray((days.first > 0) & (early | late))


def _span(days: Days, choices: Choices, log: Log) -> tuple[int, int]:
    """The window or, where there is none or it reaches well beyond them, the file's dates."""
    dated = days.first > 0
    if days.totals:
        inside = dated & ~_outside(days, choices)
        return int(days.first[inside].min()), int(days.last[inside].max())
    earliest, latest = int(days.first[dated].min()), int(days.last.max())
    first_day, last_day = choices.from_day or earliest, choices.to_day or latest
    if first_day < earliest - MOST_EMPTY_DAYS:
        log.warn("--from", f"the orders start only on {date.fromordinal(earliest)}, so demand is measured from then.")
        first_day = earliest
    if last_day > latest + MOST_EMPTY_DAYS:
        log.warn("--to", f"the orders end on {date.fromordinal(latest)}, so demand is measured up to then.")
        last_day = latest
    return first_day, last_day


def _sift(table: OrderTable, reasons: Sequence[_Reason]) -> tuple[Flags, tuple[LeftOut, ...]]:
    """The rows to use. Each of the others is counted under the first reason that applies to it."""
    used = np.ones(len(table.numbers), dtype=bool)
    applied = []
    for reason in reasons:
        if (rows := used & reason.rows).any():
            applied.append(replace(reason, rows=rows))
        used &= ~rows
    faults = [reason for reason in applied if reason.remedy]
    meant_as_orders = int(used.sum() + sum(reason.rows.sum() for reason in faults))
    for reason in faults:
        if 2 * reason.rows.sum() > meant_as_orders:
            raise _mostly_left_out(table, reason)
    by_words: dict[str, _Reason] = {}
    for reason in applied:
        earlier = by_words.get(reason.words, reason)
        by_words[reason.words] = replace(earlier, rows=earlier.rows | reason.rows)
    return used, tuple(_left_out(table, reason) for reason in by_words.values())


def _left_out(table: OrderTable, reason: _Reason) -> LeftOut:
    place, remedy = table.header.sheet.place(int(table.numbers[first(reason.rows)])), reason.to_count_them
    if reason.said_in is not None:
        remedy = f"name every value of {quoted(table.header.headings[reason.said_in])} that counts with --keep"
    return LeftOut(reason.words, int(reason.rows.sum()), place, remedy)


def _mostly_left_out(table: OrderTable, reason: _Reason) -> InputError:
    row = first(reason.rows)
    cell = table.columns[reason.role].cell(row)
    if isinstance(cell, Unreadable):
        example = f"Here {cell.cause}"
    else:
        roles = sorted(table.positions, key=table.positions.__getitem__)
        cells = (as_name(table.columns[role].cell(row)) for role in roles)
        holds = quoted(as_name(cell)) if as_name(cell) else "blank"
        example = f"Here {quoted(table.heading(reason.role))} is {holds}, in the row {quoted(', '.join(cells))}."
    return refusal(
        table.header.sheet.place(int(table.numbers[row]), table.positions[reason.role]),
        f"most rows ({reason.rows.sum():,} of {len(table.numbers):,}) would be left out for one reason: "
        f"{reason.words}. {example} {reason.remedy}",
    )


def _nothing_usable(table: OrderTable, days: Days, left_out: Sequence[LeftOut]) -> InputError:
    why = "; ".join(f"{counted(part.rows, 'row')}: {part.reason}" for part in left_out) or "there are none"
    remedy = "Check that the columns are the right ones."
    if any("--" in part.reason for part in left_out):
        remedy = "Change --keep or --drop."
    if any(part.reason == OUTSIDE for part in left_out):
        earliest, latest = date.fromordinal(days.first[days.first > 0].min()), date.fromordinal(days.last.max())
        remedy = f"The file runs from {earliest} to {latest}, so change --from or --to."
    return refusal(table.header.sheet.label, f"no row is a usable order ({why}). {remedy}")
