"""How to run a single stock: by formula, by dynamic programming or by simulation."""

from dataclasses import replace
from typing import Any

import numpy as np

from planner.arguments import checked
from planner.one_stock.arguments import Numbers, checked_levels, checked_stock
from planner.one_stock.lead_time import checked_leaving, checked_study, lead_time_plan
from planner.one_stock.plan import StockPlan, describe
from planner.one_stock.too_large import too_large
from planner_io.columns import Column
from planner_io.faults import Log, refusal
from planner_models.stock.interface import Operation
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


def allocate(
    capacity: float | str | None = None,
    holding: float | str | None = None,
    demand: Numbers | None = None,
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
    lead_time: float | str | None = None,
    demand_sd: Numbers | None = None,
    review: int | str | None = None,
    order_quantity: float | str | None = None,
    lost_share: Numbers | None = None,
    lost_sale_cost: Numbers | None = None,
) -> StockPlan:
    """The best rationing levels for one stock, or the cost of the given `levels`.

    Give each class a `backorder` cost or a fill-rate target. `cv` is the run time's coefficient of variation.
    All rates are per period, whichever period you choose. `method` is "formula", "dp" (which may take a
    continuous `discount_rate`) or "simulation" (which may take a `seed` and a number of `orders`).

    With a `lead_time` or a `review` in days, a `demand_sd` or an `order_quantity`, the lead-time model is used. Rates
    are then per day, and `capacity` may be left out. Of each class's demand that is not met at once, a `lost_share`
    may then leave, at a `lost_sale_cost` for each unit. If all leave, no `backorder` cost is needed.

    >>> plan = allocate(capacity=1, holding=0.5, demand=[0.4, 0.4], backorder=[10, 1])
    >>> plan.levels, round(plan.cost, 4), round(plan.fcfs.cost, 4)
    ([0, 2, 7], 3.5054, 5.5616)
    """
    method, options = _checked_method(method, {"--discount-rate": discount_rate, "--seed": seed, "--orders": orders})
    if holding is None or demand is None:
        raise refusal("--holding" if holding is None else "--demand", "this is missing. Give a value.")
    leaving = checked_leaving(lost_share, lost_sale_cost, needs_cost=targets is None)
    if capacity is None or any(given is not None for given in (lead_time, demand_sd, review, order_quantity)):
        flags = {
            "--capacity": capacity,
            "--cv": cv,
            "--other-demand": other_demand,
            "--lead-time": lead_time,
            "--review": review,
        }
        study = checked_study(flags, holding, demand, demand_sd, order_quantity, backorder, targets, leaving)
        if method == "dp" or orders is not None:
            flag = "--method" if method == "dp" else "--orders"
            raise refusal(flag, "this belongs to the queue model, which has no lead time. Leave it out.")
        return lead_time_plan(study, levels, method == "simulation", options.get("--seed", 0))
    if any(share for share, _ in leaving):
        raise refusal("--lost-share", "in the queue model every customer waits. Add --lead-time, which may be 0.")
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
    return describe(order, ml, operate(stock, "FCFS"), int)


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
