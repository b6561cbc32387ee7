"""From an order export, and perhaps a product master, to a new study."""

import os
from collections.abc import Iterator
from dataclasses import replace
from datetime import date as Date
from pathlib import Path
from typing import Literal

from planner.arguments import checked
from planner.fitting import messages as say
from planner.fitting.check_words import in_full
from planner.fitting.choices import (
    Pairs,
    check_decimal,
    checked_window,
    chosen_sheets,
    master_headings,
    pairs,
    with_filters,
)
from planner.fitting.data_check import StartOrStop, check_of_orders, with_master
from planner.fitting.history import daily_orders, spreading_warnings, without_customers
from planner.fitting.new_study import check_free, history_path, template_path, write_template
from planner.fitting.order_warnings import order_warnings
from planner.fitting.patterns import reason_to_forecast, while_on_sale
from planner.fitting.result import DemandFit
from planner.fitting.tables import draft_study, queue_study
from planner_io import schema
from planner_io.columns import Row
from planner_io.faults import Log, refusal
from planner_io.reading.limits import MOST_TABLE_ROWS
from planner_io.reading.master.join import join
from planner_io.reading.master.rows import read_master
from planner_io.reading.orders.columns import OrderColumns, find_columns
from planner_io.reading.orders.headings import likely_customer_group, likely_location
from planner_io.reading.orders.rows import Choices, OrderFile, read_orders
from planner_io.reading.sources import open_file
from planner_io.starter import Starter
from planner_io.writing.daily_orders import history_csv
from planner_models.study.orders import FittedDemand, fit_demand, misfits
from planner_models.study.tables import Settings

MANY_CUSTOMERS = 500


def fit(
    orders: str | os.PathLike[str],
    *,
    date: str | None = None,
    product: str | None = None,
    quantity: str | None = None,
    customer: str | Literal[False] | None = None,
    period: str = "year",
    day_first: bool | None = None,
    sheet: str | None = None,
    out: str | os.PathLike[str] | None = None,
    as_csv: bool = False,
    location: str | None = None,
    master: str | os.PathLike[str] | None = None,
    from_date: str | Date | None = None,
    to_date: str | Date | None = None,
    decimal: str | None = None,
    history: bool = False,
    keep: Pairs = (),
    drop: Pairs = (),
    master_column: Pairs = (),
) -> DemandFit:
    """Estimate demand from a CSV file or workbook of order lines, or of weekly or monthly totals.

    Columns that are not named are found by their common names, but a `location` is used only if it is named.
    With `customer` False, all customers are taken as one.
    `day_first` settles dates such as 03/04/2025 and `decimal` numbers such as 1,500, where the file cannot.
    `from_date` and `to_date` pick a window, with both ends included. `master` is a product list to join.

    `keep` and `drop` say which rows are demand, as in ["Type=Invoice"] or {"Type": "Invoice"}. `master_column` names
    the master's columns in the same way, as in ["unit_value=Rate"]. The result's `data_check` shows what was read.

    `out` is a new study to write: a workbook or, with `as_csv`, a folder. With `history`, `location` or `master`,
    it uses the lead-time model, and the daily orders are written with it.
    """
    log = Log()
    period = checked(period, schema.SETTING_VALUES["period"], "--period", log)
    window = checked_window(from_date, to_date, log)
    check_decimal(decimal, log)
    if master is not None and not Path(master).is_file():
        log.fault(str(master), "there is no such file, so check the path.")
    log.raise_faults()
    wanted = {flag: pairs(typed, flag, "COLUMN=VALUE") for flag, typed in (("--keep", keep), ("--drop", drop))}
    in_master = master_headings(master_column, master is not None)
    with_history = history or bool(location) or master is not None
    path = None if out is None else template_path(Path(out), as_csv)
    if path is not None:
        check_free(path, with_history)

    named = {"date": date, "product": product, "quantity": quantity, "customer": customer or None, "location": location}
    with open_file(Path(orders)) as sheets:
        columns, filters = with_filters(
            find_columns(chosen_sheets(sheets, sheet), named, customer is not False), wanted
        )
        choices = Choices(day_first, decimal, *window, guess_weeks=with_history, filters=filters)
        read = read_orders(columns.header, columns.positions, choices)
    found, read = _demand(read, columns, period, with_history)
    if with_history:
        return _lead_time_study(found, read, None if master is None else Path(master), in_master, decimal, path)
    return _queue_study(found, path)


def _demand(read: OrderFile, columns: OrderColumns, period: str, with_history: bool) -> tuple[DemandFit, OrderFile]:
    """Customers are taken as one if a study could not hold a row for each."""
    days_a_period = Settings(period=period).days_a_period
    products = fit_demand(read.orders, days_a_period)
    hints = list(_hints(columns, products))
    if len(products) > MOST_TABLE_ROWS:
        read = without_customers(read)
        products = fit_demand(read.orders, days_a_period)
    orders, totals = read.orders, read.totals.period if read.totals else None
    doubts = [say.read_as_totals(totals, with_history)] if totals else order_warnings(misfits(orders), with_history)
    changes: list[StartOrStop] = []
    if with_history or not totals:
        products, starts_and_stops, changes = while_on_sale(daily_orders(read, products), products)
        doubts += starts_and_stops
    found = DemandFit(
        days=orders.days,
        first_date=Date.fromordinal(orders.first_day).isoformat(),
        last_date=Date.fromordinal(orders.last_day).isoformat(),
        period=period,
        rows_used=len(orders.day),
        rows_skipped=sum(part.rows for part in read.left_out),
        skipped=list(read.left_out),
        lot_size=orders.lot_size,
        columns=columns.headings,
        products=products,
        warnings=[*columns.warnings, *read.warnings, *hints, *doubts],
        totals=totals,
        data_check=check_of_orders(read, columns, products, period, changes),
    )
    return found, read


def _hints(columns: OrderColumns, products: list[FittedDemand]) -> Iterator[str]:
    headings, taken = columns.header.headings, columns.positions.values()
    if "location" not in columns.positions and (heading := likely_location(headings, taken)):
        yield say.location_hint(heading)
    customers = len({row.customer for row in products})
    are_merged = customers > 1 and len(products) > MOST_TABLE_ROWS
    if are_merged or customers >= MANY_CUSTOMERS:
        yield say.many_customers(customers, likely_customer_group(headings, taken), are_merged)


def _queue_study(found: DemandFit, path: Path | None) -> DemandFit:
    found = replace(found, to_fill_in=[say.QUEUE_GAPS], advice=[say.TRY_HISTORY])
    if path is not None:
        _check_size(len(found.products))
        notes = [*found.next_steps(), *found.describe(), *found.warnings]
        write_template(path, _with_check(queue_study(found.products, found.period, found.lot_size, notes), found))
    return found


def _lead_time_study(
    found: DemandFit,
    read: OrderFile,
    master: Path | None,
    named: dict[str, str],
    decimal: str | None,
    path: Path | None,
) -> DemandFit:
    log, currency = Log(warnings=list(found.warnings)), ""
    known: dict[FittedDemand, Row] = {row: {} for row in found.products}
    if master is not None:
        units = {row.product: read.unit_of_product.get(row.product, "") for row in found.products}
        listing = read_master(master, units, found.columns["product"], named, found.period, decimal, log)
        known, match = join(listing, found.products, log)
        products = [
            replace(row, demand=float(known.get(row, {}).get("demand", row.demand) or 0)) for row in found.products
        ]
        check = found.data_check and with_master(found.data_check, listing, known)
        found, currency = replace(found, master=match, products=products, data_check=check), listing.currency
        log.warnings += say.may_be_unread(listing)
        if match.not_in_master:
            log.warnings.append(say.not_in_master(match))
    orders = daily_orders(read, known)
    draft = draft_study(known, found.period, currency, log)
    if reason := reason_to_forecast(orders):
        draft = replace(
            draft, settings=draft.settings | {"forecast": "rolling"}, assumptions=[*draft.assumptions, reason]
        )
        if found.master and "demand" in found.master.columns:
            log.warnings.append(say.FORECAST_ON_FORECAST)
    if read.totals:
        log.warnings += spreading_warnings(read.totals, draft)
    advice = [say.SCREENING if draft.has_something_to_screen else say.NOTHING_TO_SCREEN]
    found = replace(
        found, warnings=log.warnings, assumptions=draft.assumptions, to_fill_in=draft.to_fill_in, advice=advice
    )
    if path is None:
        return found
    _check_size(len(known))
    notes = [*found.next_steps(), *found.advice, *found.describe(), *found.warnings]
    write_template(path, _with_check(draft.starter(history_path(path).name, notes), found), history_csv(orders))
    return replace(found, history=str(history_path(path)))


def _with_check(starter: Starter, found: DemandFit) -> Starter:
    return replace(starter, data_check=in_full(found.data_check) if found.data_check else ())


def _check_size(rows: int) -> None:
    if rows > MOST_TABLE_ROWS:
        raise refusal("--product", f"there are {rows:,} stocks, and a study takes {MOST_TABLE_ROWS:,}. Export fewer.")
