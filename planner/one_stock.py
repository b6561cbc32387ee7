"""How to run a single stock: by formula, by dynamic programming or by simulation."""

import json
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from planner.arguments import checked
from planner.stock_arguments import Numbers, checked_levels, checked_stock
from planner.story.too_large import too_large
from planner_io.columns import Column
from planner_io.faults import Log, refusal
from planner_models.stock.interface import Operation
from planner_models.stock.policy import RationingPolicy
from planner_models.stock.queue.dynamic_programming.iteration import TooLargeError
from planner_models.stock.queue.dynamic_programming.rationing import optimal_control
from planner_models.stock.queue.simulation.estimates import as_operated, simulate
from planner_models.stock.queue.stocks import QueueStocks, operate
from planner_models.units import Floats, Ints

METHOD = Column("method", "choice", "", choices=("formula", "dp", "simulation"))
# The options that belong to one method.
OPTIONS = {
    "--discount-rate": ("dp", Column("discount_rate", "number", "", "a continuous rate per period")),
    "--seed": ("simulation", Column("seed", "whole", "")),
    "--orders": ("simulation", Column("orders", "whole", "", least=3000, most=1e10)),
}
MOST_ORDERS = 30_000_000  # unless more are asked for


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
    """`levels` runs from the dearest class to the base stock. `classes` is in the order given.

    `cost` is always the long-run cost per period. `error_bound` is that of `discounted_cost` where there is one.
    """

    levels: list[int]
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

    @property
    def policy(self) -> RationingPolicy:
        """The levels as decisions to take. Its classes are numbered from 1, dearest first."""
        return RationingPolicy(self.levels)

    def to_json(self) -> str:
        """The text that `planner allocate --json` prints."""
        return json.dumps({key: value for key, value in asdict(self).items() if value is not None}, allow_nan=False)


def allocate(
    capacity: float | str,
    holding: float | str,
    demand: Numbers,
    backorder: Numbers | None = None,
    *,
    targets: Numbers | None = None,
    cv: float | str = 1.0,
    levels: Numbers | None = None,
    other_demand: float | str = 0.0,
    method: str = "formula",
    discount_rate: float | str | None = None,
    seed: int | str | None = None,
    orders: int | str | None = None,
) -> StockPlan:
    """The best rationing levels for one stock, or the cost of the given `levels`.

    Give each class a `backorder` cost or a fill-rate target. `cv` is the run time's coefficient of variation.
    All rates are per period, whichever period you choose. `method` is "formula", "dp" (which may take a
    continuous `discount_rate`) or "simulation" (which may take a `seed` and a number of `orders`).

    >>> plan = allocate(capacity=1, holding=0.5, demand=[0.4, 0.4], backorder=[10, 1])
    >>> plan.levels, round(plan.cost, 4), round(plan.fcfs.cost, 4)
    ([0, 2, 7], 3.5054, 5.5616)
    """
    method, options = _checked_method(method, {"--discount-rate": discount_rate, "--seed": seed, "--orders": orders})
    stock, order = checked_stock(capacity, holding, demand, backorder, other_demand, cv, targets)
    if method == "dp":
        if targets is not None or stock.run_time_cv[0] != 1:
            raise refusal("--method", "dynamic programming needs backorder costs and a cv of 1. Use another method.")
        if levels is not None:
            raise refusal("--levels", "dynamic programming finds its own levels. Leave out --levels or --method dp.")
        return _by_programming(stock, order, options.get("--discount-rate", 0.0))
    ml = operate(stock, "ML") if levels is None else _at_levels(stock, checked_levels(levels, len(order)))
    if method == "simulation":
        return _by_simulation(stock, order, ml, options.get("--seed", 0), options.get("--orders"))
    return _describe(stock, order, ml)


def _checked_method(method: str, typed: dict[str, object]) -> tuple[str, dict[str, Any]]:
    log = Log()
    method = checked(method, METHOD, "--method", log)
    log.raise_faults()
    options = {}
    for flag, (owner, column) in OPTIONS.items():
        if typed[flag] is not None:
            options[flag] = checked(typed[flag], column, flag, log)
            if method != owner:
                log.fault(flag, f"this has no meaning for the {method} method. Add --method {owner}, or leave it out.")
    log.raise_faults()
    return method, options


def _at_levels(stock: QueueStocks, ladder: Floats) -> Operation:
    return operate(stock, "ML", ladder[:-1], ladder[-1:])


def _describe(stock: QueueStocks, order: Ints, ml: Operation) -> StockPlan:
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


def _by_programming(stock: QueueStocks, order: Ints, discount_rate: float) -> StockPlan:
    try:
        best = optimal_control(stock, discount_rate)
    except TooLargeError as error:
        raise refusal("--method", f"{too_large(error)} Use the formula or simulation.") from error
    plan = _describe(stock, order, _at_levels(stock, best.levels))
    plan = replace(plan, discounted_cost=best.cost) if discount_rate else replace(plan, cost=best.cost)
    return replace(plan, error_bound=best.error_bound, is_multilevel=best.is_multilevel, states=best.states)


def _by_simulation(stock: QueueStocks, order: Ints, ml: Operation, seed: int, orders: int | None) -> StockPlan:
    line, rules = as_operated(stock, ml, 0)
    (found,) = simulate(line, [rules], orders or line.orders_needed(MOST_ORDERS), seed)
    wait = (found.backorders / np.where(rules.demand > 0, rules.demand, 1))[ml.row_class] * (stock.demand > 0)
    seen = replace(ml, fill_rate=found.fill_rates[ml.row_class], backorders=wait * stock.demand, wait=wait)
    return replace(
        _describe(stock, order, seen),
        cost=found.cost,
        on_hand=found.on_hand,
        costing="simulated",
        half_width=found.half_width,
        formula_cost=float(ml.cost[0]),
        orders=found.orders,
        long_enough=found.long_enough,
    )
