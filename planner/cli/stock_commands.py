"""The commands that work on one stock, typed on the command line."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.study_commands import AsJson

if TYPE_CHECKING:
    from planner.one_stock.plan import StockPlan, WholeRule

CAPACITY = typer.Option(metavar="X", help="Units that the line can make per period.")
Holding = Annotated[str, typer.Option(metavar="X", help="Cost of holding one unit for a period.")]
Demand = Annotated[str, typer.Option(metavar="X,Y", help="Units per period, for each kind of customer.")]
BACKORDER = typer.Option(metavar="X,Y", help="Cost of one unit waiting for a period, for each kind of customer.")


def allocate(
    holding: Holding,
    demand: Demand,
    capacity: Annotated[str | None, CAPACITY] = None,
    backorder: Annotated[str | None, BACKORDER] = None,
    targets: Annotated[
        str | None, typer.Option(metavar="X,Y", help="Fill-rate targets such as 0.98,0.85, instead of --backorder.")
    ] = None,
    cv: Annotated[str, typer.Option(metavar="X", help="Variability of run times, from 0 (clockwork) to 3.")] = "1",
    levels: Annotated[
        str | None,
        typer.Option(metavar="0,Y,Z", help="Cost these levels: most urgent customer first, then the base stock."),
    ] = None,
    other_demand: Annotated[str, typer.Option(metavar="X", help="Other units per period on the same line.")] = "0",
    method: Annotated[str, typer.Option(metavar="formula|dp|simulation", help="How to find the answer.")] = "formula",
    discount_rate: Annotated[
        str | None, typer.Option(metavar="X", help="With dp: the continuous discount rate per period.")
    ] = None,
    seed: Annotated[str | None, typer.Option(metavar="N", help="With simulation: the seed. Default: 0.")] = None,
    orders: Annotated[
        str | None, typer.Option(metavar="N", help="With simulation: the length of the run. Default: by load.")
    ] = None,
    lead_time: Annotated[
        str | None, typer.Option(metavar="DAYS", help="Use the lead-time model. All rates are then per day.")
    ] = None,
    demand_sd: Annotated[
        str | None,
        typer.Option(metavar="X,Y", help="The standard deviation of daily demand, for each kind of customer."),
    ] = None,
    review: Annotated[str | None, typer.Option(metavar="DAYS", help="The time between orders. Default: 1.")] = None,
    order_quantity: Annotated[str | None, typer.Option(metavar="Q", help="Reorder in whole multiples of this.")] = None,
    lost_share: Annotated[
        str | None,
        typer.Option(metavar="X,Y", help="The share that leaves when not served, for each kind of customer."),
    ] = None,
    lost_sale_cost: Annotated[
        str | None, typer.Option(metavar="X,Y", help="Cost of each unit lost, for each kind of customer.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find one stock's refill level and its reserves."""
    from planner.one_stock import allocate as one_stock

    plan = one_stock.allocate(
        capacity,
        holding,
        demand,
        backorder,
        targets=targets,
        cv=cv,
        levels=levels,
        other_demand=other_demand,
        method=method,
        discount_rate=discount_rate,
        seed=seed,
        orders=orders,
        lead_time=lead_time,
        demand_sd=demand_sd,
        review=review,
        order_quantity=order_quantity,
        lost_share=lost_share,
        lost_sale_cost=lost_sale_cost,
    )
    if as_json:
        print(plan.to_json())
    else:
        _describe(plan)


def compare(
    capacity: Annotated[str, CAPACITY],
    holding: Holding,
    demand: Demand,
    backorder: Annotated[str, BACKORDER],
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Draw the savings against the ratio of backorder costs, as .png, .svg or .pdf."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compare separate and pooled stocks for two or three products."""
    from planner.cli import terminal
    from planner.one_stock import compare as comparison
    from planner_io.report import Field, Table

    if plot:
        terminal.complain("Sweeping b1/b2. Three products may take a minute.")
    costs = comparison.compare(capacity, holding, demand, backorder, plot=plot)
    if as_json:
        print(json.dumps(vars(costs)))
        return
    rows = [
        ("g0", "Dedicated, line worked FCFS", f"{costs.g0:,.6f}"),
        ("g1", "Pooled, FCFS", f"{costs.g1:,.6f}"),
        ("g2", "Pooled, rationed (ML)", f"{costs.g2:,.6f}"),
        ("g3", "Dedicated, line scheduled optimally", f"{costs.g3:,.6f}"),
    ]
    terminal.show_table(Table("", (Field(""), Field("Stocks"), Field("Cost a period", "number")), rows))
    savings = [
        ("Δ1", "Pooled FCFS, against g0", costs.delta1),
        ("Δ2", "Pooled ML, against g0", costs.delta2),
        ("Δ3", "Pooled FCFS, against g3", costs.delta3),
        ("Δ4", "Pooled ML, against g3", costs.delta4),
    ]
    terminal.show_table(Table("", (Field(""), Field("Change"), Field("Saving", "percent")), savings))
    terminal.say(f"g3 comes from value iteration, and is right to within {costs.g3_error_bound:.1e}.")
    if plot:
        terminal.say_line(f"Wrote {plot}")


def _describe(plan: "StockPlan") -> None:
    from planner.cli import terminal
    from planner_io.report import Field, Table
    from planner_io.wording import plain

    period = "period" if plan.safety_stock is None else "day"
    opening = "Refill to"
    if plan.whole_rule is not None:
        terminal.say(_in_whole_units(plan.whole_rule))
        opening = "Before rounding, the best refill level is"
    terminal.say(
        f"{opening} {plain(plan.levels[-1])}. Rationed, the stock costs {plain(plan.cost)} a {period}, with "
        f"{plain(plan.on_hand)} units on hand on average."
    )
    fields: tuple[Field, ...] = (
        Field("Class", "whole"),
        Field("Served while stock is above", "whole" if plan.safety_stock is None else "number"),
        Field("Fill rate", "percent"),
        Field("Backorders", "number"),
        Field(f"Wait ({period}s)", "number"),
    )
    rows = [[n, c.level, c.fill_rate, c.backorders, c.wait] for n, c in enumerate(plan.classes, 1)]
    if plan.lost_sales is not None:
        fields += (Field("Lost (units a day)", "number"),)
        rows = [[*row, lost] for row, lost in zip(rows, plan.lost_sales, strict=True)]
    terminal.show_table(Table("", fields, rows))
    terminal.say(
        f"First come, first served, it would refill to {plain(plan.fcfs.base_stock)} and cost {plain(plan.fcfs.cost)}."
    )
    if plan.safety_stock is not None and plan.textbook_safety_stock is not None:
        terminal.say(
            f"Its safety stock is {plain(plan.safety_stock)} units, against {plain(plan.textbook_safety_stock)} by the "
            "textbook's formula." + (" The figures are an approximation." if plan.costing == "approximate" else "")
        )
    elif plan.costing == "approximate":
        terminal.say("The rationed figures are an approximation, because the line is shared or its cv is not 1.")
    if plan.discounted_cost is not None:
        terminal.say(f"Starting from a full stock, the total discounted cost is {plain(plan.discounted_cost)}.")
    if plan.error_bound is not None:
        terminal.say(
            f"Value iteration over {plan.states:,} states gives that cost to within {plan.error_bound:.1e}. Its "
            f"policy {'is' if plan.is_multilevel else 'could not be confirmed as'} multilevel rationing."
        )
    if plan.half_width is not None and plan.formula_cost is not None:
        terminal.say(
            f"The rationed figures come from {plan.orders:,} simulated orders. The cost's 95% interval is "
            f"±{plain(plan.half_width)}. The formula gives {plain(plan.formula_cost)}."
        )
    if plan.long_enough is False:
        remedy = " Raise --orders." if plan.safety_stock is None else ""
        terminal.say(f"The run is short for so busy a line, so that interval is too narrow.{remedy}")


def _in_whole_units(rule: "WholeRule") -> str:
    from planner_io.wording import listed, percent, plain

    text = f"Refill to {rule.levels[-1]:,}"
    if rule.order_quantity:
        text += f", ordering {plain(rule.order_quantity)} at a time at {plain(rule.reorder_point)} or less"
    if any(rule.levels[:-1]):
        text += f", with rationing levels of {listed([f'{level:,}' for level in rule.levels[:-1]], 12, quote=False)}"
        text += ", most urgent first"
    fill_rates = listed([percent(rate, 1) for rate in rule.fill_rates], 12)
    return f"{text}. That rule costs {plain(rule.cost)} a day, and meets {fill_rates} of demand at once."
