"""How to run a single stock."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass

import numpy as np

from planner.arguments import checked, checked_list
from planner_io import schema
from planner_io.columns import Column
from planner_io.faults import Log
from planner_models.queues.stocks import Stocks, operate
from planner_models.study import is_overloaded
from planner_models.units import Floats, Ints
from planner_models.wording import counted, plain

Numbers = Iterable[float] | str
LEVEL = Column("levels", "whole", "", "units", most=1e9)


@dataclass(frozen=True)
class ClassService:
    level: int
    backorders: float
    fill_rate: float
    wait: float


@dataclass(frozen=True)
class FirstComeFirstServed:
    base_stock: int
    cost: float


@dataclass(frozen=True)
class StockPlan:
    """`levels` runs from the dearest class to the base stock. `classes` is in the order given."""

    levels: list[int]
    cost: float
    on_hand: float
    classes: list[ClassService]
    fcfs: FirstComeFirstServed
    costing: str

    def to_json(self) -> str:
        """The text that `planner allocate --json` prints."""
        return json.dumps({key: value for key, value in asdict(self).items() if value is not None}, allow_nan=False)


def allocate(
    capacity: float | str,
    holding: float | str,
    demand: Numbers,
    backorder: Numbers,
    *,
    levels: Numbers | None = None,
    other_demand: float | str = 0.0,
) -> StockPlan:
    """The best rationing levels for one stock, or the cost of the given `levels`.

    All rates are per period, whichever period you choose.

    >>> plan = allocate(capacity=1, holding=0.5, demand=[0.4, 0.4], backorder=[10, 1])
    >>> plan.levels, round(plan.cost, 4), round(plan.fcfs.cost, 4)
    ([0, 2, 7], 3.5054, 5.5616)
    """
    stock, order = checked_stock(capacity, holding, demand, backorder, other_demand)
    ladder = None if levels is None else _checked_levels(levels, len(order))
    ml = operate(stock, "ML") if ladder is None else operate(stock, "ML", ladder[:-1], ladder[-1:])
    fcfs = operate(stock, "FCFS")
    return StockPlan(
        levels=[int(level) for level in (*ml.level, *ml.base_stock)],
        cost=float(ml.cost[0]),
        on_hand=float(ml.on_hand[0]),
        classes=[
            ClassService(int(ml.level[n]), float(ml.backorders[n]), float(ml.fill_rate[n]), float(ml.wait[n]))
            for n in np.argsort(order)
        ],
        fcfs=FirstComeFirstServed(int(fcfs.base_stock[0]), float(fcfs.cost[0])),
        costing="exact" if ml.exact[0] else "approximate",
    )


def checked_stock(
    capacity: float | str,
    holding: float | str,
    demand: Numbers,
    backorder: Numbers,
    other_demand: float | str = 0.0,
) -> tuple[Stocks, Ints]:
    """The stock, dearest class first, and where each of its classes stood in the arguments."""
    log = Log()
    rate = checked(capacity, schema.LINES["capacity"], "--capacity", log)
    holding_cost = checked(holding, schema.PRODUCTS["holding_cost"], "--holding", log)
    other = checked(other_demand, schema.LINES["other_demand"], "--other-demand", log)
    demands = checked_list(demand, schema.PRODUCTS["demand"], "--demand", log)
    priorities = checked_list(backorder, schema.PRODUCTS["backorder_cost"], "--backorder", log)
    if len(demands) != len(priorities) or not demands:
        given = f"{counted(len(priorities), 'value')} for {counted(len(demands), 'class', 'classes')} of demand"
        log.fault("--backorder", f"there are {given}. Give one for each class, with commas between.")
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
    stock = Stocks(
        stock=np.zeros(len(order), dtype=np.int64),
        demand=np.array(demands)[order],
        priority=np.array(priorities)[order],
        holding_cost=np.array([holding_cost]),
        capacity=np.array([rate]),
        line_demand=np.array([line_demand]),
        lot_size=np.ones(1),
        run_time_cv=np.ones(1),
    )
    return stock, order


def _checked_levels(levels: Numbers, classes: int) -> Floats:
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
