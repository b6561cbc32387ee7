"""One stock with a lead time, from the arguments of `allocate`. Rates are per day."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from planner.arguments import checked, checked_list
from planner.one_stock.arguments import Numbers, check_load, checked_classes, checked_levels
from planner.one_stock.plan import StockPlan, WholeRule, describe
from planner_io import schema
from planner_io.faults import Log, refusal
from planner_models.deadline import NO_DEADLINE
from planner_models.stock.interface import Operation, Stocks, Way
from planner_models.stock.lead_time.costing import Costing
from planner_models.stock.lead_time.model import LeadTimeModel
from planner_models.study.tables import Line, ProductRow, Settings, StudyData
from planner_models.units import Ints

Leaving = list[tuple[float, float | None]]  # each class's lost share, and what a lost sale costs

# Each flag of the line, with its column.
LINE_FLAGS = {
    "--capacity": "capacity",
    "--cv": "run_time_cv",
    "--other-demand": "other_demand",
    "--lead-time": "lead_time_days",
    "--review": "review_days",
}


def checked_leaving(lost_share: Numbers | None, lost_sale_cost: Numbers | None, needs_cost: bool) -> Leaving:
    log = Log()
    shares, costs = (
        [] if typed is None else checked_list(typed, schema.PRODUCTS[name], f"--{name.replace('_', '-')}", log)
        for name, typed in (("lost_share", lost_share), ("lost_sale_cost", lost_sale_cost))
    )
    log.raise_faults()
    if costs and not shares:
        raise refusal(
            "--lost-share", "a lost sale has a cost, but nobody leaves. Give the share of each class that does."
        )
    if (costs or (needs_cost and any(shares))) and len(costs) != len(shares):
        raise refusal("--lost-sale-cost", "give a cost for each value of --lost-share, with commas between.")
    return list(zip_longest(shares, costs))


def checked_study(
    line_flags: Mapping[str, object],
    holding: object,
    demand: Numbers,
    demand_sd: Numbers | None,
    order_quantity: object,
    backorder: Numbers | None,
    targets: Numbers | None,
    leaving: Leaving,
) -> StudyData:
    """A study of one product, with a customer for each class."""
    log = Log()
    terms: dict[str, Any] = {"capacity": None}
    for flag, name in LINE_FLAGS.items():
        if line_flags[flag] is not None:
            terms[name] = checked(line_flags[flag], schema.LINES[name], flag, log)
    if line_flags["--capacity"] is None and line_flags["--lead-time"] is None:
        log.fault("--lead-time", "the stock needs a supply. Give --lead-time, --capacity or both.")
    holding_cost = checked(holding, schema.PRODUCTS["holding_cost"], "--holding", log)
    if backorder is None and targets is None and leaving and all(share == 1 for share, _ in leaving):
        backorder = [0.0] * len(checked_list(demand, schema.PRODUCTS["demand"], "--demand", Log()))
    demands, priorities = checked_classes(demand, backorder, targets, log)
    if leaving and len(leaving) != len(demands):
        log.fault(
            "--lost-share", f"give one value for each class of demand, {len(demands)} in all, with commas between."
        )
    sds = [None] * len(demands)
    if demand_sd is not None:
        sds = checked_list(demand_sd, schema.PRODUCTS["demand_sd"], "--demand-sd", log)
    if len(sds) != len(demands):
        log.fault(
            "--demand-sd", f"give one value for each class of demand, {len(demands)} in all, with commas between."
        )
    quantity = None
    if order_quantity is not None:
        quantity = checked(order_quantity, schema.PRODUCTS["order_quantity"], "--order-quantity", log)
    log.raise_faults()

    line = Line("", **terms)
    check_load(sum(demands) + line.other_demand, line.capacity)
    settings = Settings(period="day", objective="cost" if targets is None else "service", model="lead time")
    rows = tuple(
        ProductRow("", "", mean, holding_cost, priority, str(n), priority, demand_sd=sd, order_quantity=quantity)
        for n, (mean, priority, sd) in enumerate(zip(demands, priorities, sds, strict=True))
    )
    if leaving:
        rows = tuple(
            replace(row, lost_share=x, lost_sale_cost=cost) for row, (x, cost) in zip(rows, leaving, strict=True)
        )
    return StudyData(settings, (line,), rows, (), ())


def lead_time_plan(study: StudyData, levels: Numbers | None, simulate: bool, seed: int) -> StockPlan:
    is_counted = study.products[0].demand_sd is None  # orders of one unit each, so there are no real levels to keep
    model, stock = LeadTimeModel(study, whole_units=is_counted), Stocks.of_today(study)
    order = np.array([int(row.customer) for row in study.ranked_rows])
    costing = Costing(model.daily, stock)
    fcfs, ml = costing.at_best(Way.FCFS), costing.at_best(Way.ML)
    if levels is not None:
        ml = _at_levels(costing, levels)
    profile = costing.profile()
    plan = replace(
        describe(order, ml, fcfs, float),
        safety_stock=float(profile.safety_stock(ml.base_stock)[0]),
        textbook_safety_stock=float(profile.textbook_safety_stock[0]),
        whole_rule=_whole_rule(study, order) if levels is None else None,
    )
    seen = model.simulate(stock, ml, NO_DEADLINE, seed).get(0) if simulate else None
    if seen is None:
        return _with_lost_sales(plan, study)
    fill_rates = seen.fill_rate[np.argsort(order)].tolist()
    plan = replace(
        plan,
        cost=seen.cost,
        classes=[replace(each, fill_rate=rate) for each, rate in zip(plan.classes, fill_rates, strict=True)],
        costing="simulated",
        half_width=seen.half_width,
        formula_cost=plan.cost,
        orders=seen.orders,
        long_enough=seen.long_enough,
    )
    return _with_lost_sales(plan, study)


def _with_lost_sales(plan: StockPlan, study: StudyData) -> StockPlan:
    if not study.has_lost_sales:
        return plan
    rows = zip(study.products, plan.classes, strict=True)
    return replace(plan, lost_sales=[row.demand * (row.lost_share or 0) * (1 - each.fill_rate) for row, each in rows])


def _whole_rule(study: StudyData, order: Ints) -> WholeRule:
    ml = LeadTimeModel(study).cost(Stocks.of_today(study)).operations[Way.ML]
    quantity = study.products[0].order_quantity or None
    return WholeRule(
        levels=[round(level) for level in (*ml.level, *ml.base_stock)],
        reorder_point=float(ml.base_stock[0] - (quantity or 1)),
        order_quantity=quantity,
        cost=float(ml.cost[0]),
        fill_rates=ml.fill_rate[np.argsort(order)].tolist(),
    )


def _at_levels(costing: Costing, levels: Numbers) -> Operation:
    ladder = checked_levels(levels, len(costing.mean), whole=False)
    row_class = costing.class_of_entry
    firsts = np.unique(row_class, return_index=True)[1]
    if (ladder[:-1] != ladder[firsts][row_class]).any():
        raise refusal("--levels", "classes of equal priority are treated alike. Give them the same level.")
    return costing.ml_at(np.diff(ladder[firsts], append=ladder[-1]))
