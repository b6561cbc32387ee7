"""What `allocate` returns."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass

import numpy as np

from planner_models.stock.interface import Operation
from planner_models.stock.policy import RationingPolicy
from planner_models.units import Ints


@dataclass(frozen=True)
class ClassService:
    level: float
    backorders: float
    fill_rate: float
    wait: float


@dataclass(frozen=True)
class FirstComeFirstServed:
    base_stock: float
    cost: float


@dataclass(frozen=True)
class WholeRule:
    """The best levels in whole units, as a warehouse would follow them, with their own cost and fill rates."""

    levels: list[int]
    reorder_point: float
    order_quantity: float | None
    cost: float
    fill_rates: list[float]


@dataclass(frozen=True)
class StockPlan:
    """`levels` runs from the most urgent class to the base stock. `classes` is in the order given.

    `cost` is always the long-run cost per period. `error_bound` is that of `discounted_cost` where there is one.
    """

    levels: list[float]
    cost: float
    on_hand: float
    classes: list[ClassService]
    fcfs: FirstComeFirstServed
    costing: str
    # From dynamic programming.
    discounted_cost: float | None = None
    error_bound: float | None = None
    is_multilevel: bool | None = None
    states: int | None = None
    # From simulation.
    half_width: float | None = None
    formula_cost: float | None = None
    orders: int | None = None
    long_enough: bool | None = None
    # With a lead time.
    safety_stock: float | None = None
    textbook_safety_stock: float | None = None
    whole_rule: WholeRule | None = None
    lost_sales: list[float] | None = None  # units a day, for each class

    @property
    def policy(self) -> RationingPolicy:
        """The levels as decisions to take. Its classes are numbered from 1, most urgent first."""
        return RationingPolicy(self.levels)

    def to_json(self) -> str:
        """The text that `planner allocate --json` prints."""
        return json.dumps({key: value for key, value in asdict(self).items() if value is not None}, allow_nan=False)


def describe(order: Ints, ml: Operation, fcfs: Operation, as_level: Callable[[float], float]) -> StockPlan:
    """`order` says where each class stood in the arguments. `as_level` is int where levels are whole."""
    return StockPlan(
        levels=[as_level(level) for level in (*ml.level, *ml.base_stock)],
        cost=float(ml.cost[0]),
        on_hand=float(ml.on_hand[0]),
        classes=[
            ClassService(as_level(ml.level[n]), float(ml.backorders[n]), float(ml.fill_rate[n]), float(ml.wait[n]))
            for n in np.argsort(order)
        ],
        fcfs=FirstComeFirstServed(as_level(fcfs.base_stock[0]), float(fcfs.cost[0])),
        costing="exact" if ml.exact[0] else "approximate",
    )
