"""What a new study takes from the course of its orders: starts, stops, and whether to forecast."""

from collections.abc import Sequence
from dataclasses import replace

from scipy.sparse import csr_array

from planner.fitting.data_check import StartOrStop
from planner_io.reading.orders.starts_and_stops import dates_of_change, starts_and_stops
from planner_io.wording import percent
from planner_models.study.history import History, history_of
from planner_models.study.orders import FittedDemand, Orders, study_rows

WORTH_FORECASTING = 0.02  # the share by which errors must fall
IF_STOPPED = "Unless a master forecasts one, these get no demand, and are not pooled. Enter one if any will sell again."


def while_on_sale(
    orders: Orders, demand: Sequence[FittedDemand]
) -> tuple[list[FittedDemand], list[str], list[StartOrStop]]:
    """Demand is measured from a late start, and is 0 after an early stop. Also names them, in words and as data."""
    names, history = _history(orders)
    spans = history.spans
    factor = dict(zip(names, ((spans.stop == history.days) * history.days / spans.days).tolist(), strict=True))
    rows = [
        replace(row, demand=row.demand * factor[row.product, row.location or "", row.customer or ""]) for row in demand
    ]
    stocks = [name[:2] for name in names]
    found = dates_of_change(history, stocks)
    changes = [StartOrStop(name, event, str(day)) for event, dates in found.items() for name, day in dates.items()]
    return rows, list(starts_and_stops(history, stocks, IF_STOPPED)), changes


def reason_to_forecast(orders: Orders) -> str | None:
    """It is judged on the earlier days alone, so that the back-test stays a fair test."""
    if (gain := _history(orders)[1].earlier.forecaster.gain) < WORTH_FORECASTING:
        return None
    return (
        f"refill levels follow a rolling forecast, whose errors on the earlier orders were {percent(gain)} smaller "
        "than those of a fixed mean (forecast in settings; enter none for one level all year)."
    )


def _history(orders: Orders) -> tuple[list[tuple[str, str, str]], History]:
    names, row = study_rows(orders)
    daily = csr_array((orders.quantity, (row, orders.day - orders.first_day)), (len(names), orders.days))
    products, sites, _ = zip(*names, strict=True)
    return names, history_of(daily, orders.first_day, products, sites)
