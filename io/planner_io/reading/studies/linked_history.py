"""Gives each row of a study's products its own orders from the history that the study links to."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from planner_io.faults import Log, refusal
from planner_io.reading.names import name_key
from planner_io.reading.orders.history import read_history
from planner_io.reading.orders.starts_and_stops import starts_and_stops
from planner_io.wording import counted, listed, percent, plain
from planner_models.study.history import history_of
from planner_models.study.orders import Orders
from planner_models.study.tables import StudyData, place_name
from planner_models.units import Ints

IF_STOPPED = "Such a stock is pooled only if products gives it a demand, so that should be 0 unless it will sell again."
SPAN_MARKERS = 2  # rows with no order, which mark the first and last days


def with_history(study: StudyData, log: Log) -> StudyData:
    path = Path(study.settings.history)
    read = read_history(path)
    orders = read.orders
    log.warnings += read.warnings
    left_out = sum(part.rows for part in read.left_out)
    if left_out > SPAN_MARKERS:
        log.warn(path.name, f"{counted(left_out, 'row')} could not be used as orders. planner fit on it says why.")

    row = _rows_of_products(orders, study)
    is_matched = row >= 0
    if not is_matched.any():
        raise refusal(path.name, "none of its orders is for a row of products. Check that this is the study's history.")
    if not is_matched.all():
        strangers = [orders.product_names[n] for n in np.unique(orders.product[~is_matched])]
        log.warn(
            path.name,
            f"{counted(int((~is_matched).sum()), 'order')} match no row of products, and are left out. They are for "
            f"{listed(strangers)}.",
        )
    positions = row[is_matched], orders.day[is_matched] - orders.first_day
    daily = csr_array((orders.quantity[is_matched], positions), (len(study.products), orders.days))
    names = zip(*(row.sku for row in study.products), strict=True)
    study = replace(study, history=history_of(daily, orders.first_day, *names))
    _warn_of_rows_without_orders(study, path.name, log)
    assert study.history is not None
    for text in starts_and_stops(study.history, [row.sku for row in study.products], IF_STOPPED):
        log.warn(path.name, text[0].lower() + text[1:])
    if study.has_short_history:
        log.warn(
            path.name,
            f"this is a short history: {counted(orders.days, 'day')}, for a lead time and review of up to "
            f"{plain(study.longest_cover_days)}. Fill rates may fall several points short, and savings are rough. "
            "Export a year or more, and at least three times the longest lead time.",
        )
    return study


def _rows_of_products(orders: Orders, study: StudyData) -> Ints:
    """Each order's row, or −1. A row with no location or no customer takes the orders that no other row does."""
    row_of = {
        (name_key(row.product), name_key(row.location), name_key(row.customer)): n
        for n, row in enumerate(study.products)
    }
    names = (orders.product_names, orders.location_names, orders.customer_names)
    products, locations, customers = ([name_key(name) for name in some] for some in names)
    shape = tuple(map(len, names))
    codes, code_of_order = np.unique(
        np.ravel_multi_index((orders.product, orders.location, orders.customer), shape), return_inverse=True
    )
    rows = []
    for product, location, customer in zip(*(part.tolist() for part in np.unravel_index(codes, shape)), strict=True):
        keys = [(products[product], at, to) for at in (locations[location], "") for to in (customers[customer], "")]
        rows.append(next((row_of[key] for key in keys if key in row_of), -1))
    return np.asarray(np.array(rows)[code_of_order])


def _warn_of_rows_without_orders(study: StudyData, place: str, log: Log) -> None:
    assert study.history is not None
    means = study.history.mean.tolist()
    unseen = [row for row, mean in zip(study.products, means, strict=True) if row.demand and not mean]
    if unseen:
        share = percent(sum(row.demand for row in unseen) / sum(row.demand for row in study.products))
        names = listed(list(dict.fromkeys(place_name(*row.sku) for row in unseen)), 3)
        log.warn(
            place,
            f"there are no orders for {counted(len(unseen), 'row')} of products, with {share} of the demand. Such a "
            "row varies as its demand_sd says, or else as random orders in its line's lot size, and moves with other "
            f"stocks as the correlation in settings says. They are in {names}.",
        )
    elif study.settings.correlation or any(design.correlation for design in study.designs):
        log.warn(place, "correlation is not used, since this history shows how all the demands move together.")
