"""One stock, from the arguments of `allocate` and `compare`."""

from collections.abc import Iterable

import numpy as np

from planner.arguments import checked, checked_list
from planner_io import schema
from planner_io.columns import Column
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
    """The stock, dearest class first, and where each of its classes stood in the arguments."""
    log = Log()
    rate = checked(capacity, schema.LINES["capacity"], "--capacity", log)
    holding_cost = checked(holding, schema.PRODUCTS["holding_cost"], "--holding", log)
    other = checked(other_demand, schema.LINES["other_demand"], "--other-demand", log)
    demands = checked_list(demand, schema.PRODUCTS["demand"], "--demand", log)
    run_time_cv = checked(cv, schema.LINES["run_time_cv"], "--cv", log)
    if backorder is not None and targets is None:
        flag, priorities = "--backorder", checked_list(backorder, schema.PRODUCTS["backorder_cost"], "--backorder", log)
    elif targets is not None and backorder is None:
        flag, priorities = "--targets", checked_list(targets, schema.PRODUCTS["fill_rate_target"], "--targets", log)
    else:
        raise refusal("--backorder", "the levels are set by backorder costs or by --targets. Give exactly one of them.")
    if len(demands) != len(priorities) or not demands:
        given = f"{counted(len(priorities), 'value')} for {counted(len(demands), 'class', 'classes')} of demand"
        log.fault(flag, f"there are {given}. Give one for each class, with commas between.")
    log.raise_faults()
    line_demand = sum(demands) + other
    if is_overloaded(line_demand, rate):
        log.fault(
            "--capacity",
            f"demand of {plain(line_demand)} against capacity of {plain(rate)} would make the backlog grow for "
            "ever. Raise the capacity or lower the demand.",
        )
    log.raise_faults()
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


def checked_levels(levels: Numbers, classes: int) -> Floats:
    log = Log()
    ladder = checked_list(levels, LEVEL, "--levels", log)
    log.raise_faults()
    if len(ladder) != classes + 1 or ladder[0] != 0 or ladder != sorted(ladder):
        log.fault(
            "--levels",
            f"give {classes + 1} levels that start at 0 and never fall: one for each class, dearest first, "
            "then the base stock.",
        )
    log.raise_faults()
    return np.array(ladder, dtype=float)
