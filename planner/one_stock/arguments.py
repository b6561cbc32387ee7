"""One stock, from the arguments of `allocate` and `compare`."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from planner.arguments import checked, checked_list
from planner_io import schema
from planner_io.columns import LARGEST, Column
from planner_io.faults import Log, refusal
from planner_io.wording import counted, plain
from planner_models.stock.queue.stocks import QueueStocks
from planner_models.study.tables import is_overloaded
from planner_models.units import Floats, Ints

Numbers = Iterable[float] | str
LEVEL = Column("levels", "whole", "", "units", most=1e9)


def checked_stock(
    capacity: float | str,
    holding: float | str,
    demand: Numbers,
    backorder: Numbers | None,
    other_demand: float | str = 0.0,
    cv: float | str = 1.0,
    targets: Numbers | None = None,
) -> tuple[QueueStocks, Ints]:
    """The stock, most urgent class first, and where each of its classes stood in the arguments."""
    log = Log()
    rate = checked(capacity, schema.LINES["capacity"], "--capacity", log)
    holding_cost = checked(holding, schema.PRODUCTS["holding_cost"], "--holding", log)
    other = checked(other_demand, schema.LINES["other_demand"], "--other-demand", log)
    run_time_cv = checked(cv, schema.LINES["run_time_cv"], "--cv", log)
    demands, priorities = checked_classes(demand, backorder, targets, log)
    log.raise_faults()
    line_demand = sum(demands) + other
    check_load(line_demand, rate)
    order = np.argsort(-np.array(priorities), kind="stable")
    stock = QueueStocks(
        stock=np.zeros(len(order), dtype=np.int64),
        demand=np.array(demands)[order],
        priority=np.array(priorities)[order],
        holding_cost=np.array([holding_cost]),
        capacity=np.array([rate]),
        line_demand=np.array([line_demand]),
        lot_size=np.ones(1),
        run_time_cv=np.array([run_time_cv]),
        objective="cost" if targets is None else "service",
    )
    return stock, order


def checked_classes(
    demand: Numbers, backorder: Numbers | None, targets: Numbers | None, log: Log
) -> tuple[list[float], list[float]]:
    """Each class's demand, and its backorder cost or its target."""
    demands = checked_list(demand, schema.PRODUCTS["demand"], "--demand", log)
    if backorder is not None and targets is None:
        flag, priorities = "--backorder", checked_list(backorder, schema.PRODUCTS["backorder_cost"], "--backorder", log)
    elif targets is not None and backorder is None:
        flag, priorities = "--targets", checked_list(targets, schema.PRODUCTS["fill_rate_target"], "--targets", log)
    else:
        raise refusal("--backorder", "the levels are set by backorder costs or by --targets. Give exactly one of them.")
    if len(demands) != len(priorities) or not demands:
        given = f"{counted(len(priorities), 'value')} for {counted(len(demands), 'class', 'classes')} of demand"
        log.fault(flag, f"there are {given}. Give one for each class, with commas between.")
    return demands, priorities


def check_load(demand: float, capacity: float | None) -> None:
    if capacity is not None and is_overloaded(demand, capacity):
        raise refusal(
            "--capacity",
            f"demand of {plain(demand)} against capacity of {plain(capacity)} would make the backlog grow for ever. "
            "Raise the capacity or lower the demand.",
        )


def checked_levels(levels: Numbers, classes: int, whole: bool = True) -> Floats:
    log = Log()
    ladder = checked_list(levels, LEVEL if whole else replace(LEVEL, kind="number", most=LARGEST), "--levels", log)
    log.raise_faults()
    if len(ladder) != classes + 1 or ladder[0] != 0 or ladder != sorted(ladder):
        log.fault(
            "--levels",
            f"give {classes + 1} levels that start at 0 and never fall: one for each class, most urgent first, "
            "then the base stock.",
        )
    log.raise_faults()
    return np.array(ladder, dtype=float)
