"""The commands that work on one stock, typed on the command line."""

from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.study_commands import AsJson

if TYPE_CHECKING:
    from planner.one_stock import StockPlan

Capacity = Annotated[str, typer.Option(metavar="X", help="Units that the line can make per period.")]
Holding = Annotated[str, typer.Option(metavar="X", help="Cost of holding one unit for a period.")]
Demand = Annotated[str, typer.Option(metavar="X,Y", help="Units per period, for each class of customer.")]
BACKORDER = typer.Option(metavar="X,Y", help="Cost of one unit waiting for a period, for each class.")


def allocate(
    capacity: Capacity,
    holding: Holding,
    demand: Demand,
    backorder: Annotated[str, BACKORDER],
    levels: Annotated[
        str | None,
        typer.Option(metavar="0,Y,Z", help="Cost these levels: dearest class first, then the base stock."),
    ] = None,
    other_demand: Annotated[str, typer.Option(metavar="X", help="Other units per period on the same line.")] = "0",
    as_json: AsJson = False,
) -> None:
    """Find the best rationing levels for one stock."""
    from planner import one_stock

    plan = one_stock.allocate(capacity, holding, demand, backorder, levels=levels, other_demand=other_demand)
    if as_json:
        print(plan.to_json())
    else:
        _describe(plan)


def _describe(plan: "StockPlan") -> None:
    from planner.cli import terminal
    from planner_io.report import Field, Table
    from planner_models.wording import plain

    terminal.say(
        f"Refill to {plan.levels[-1]:,}. Rationed, the stock costs {plain(plan.cost)} a period, with "
        f"{plain(plan.on_hand)} units on hand on average."
    )
    fields = (
        Field("Class", "whole"),
        Field("Served while stock is above", "whole"),
        Field("Fill rate", "percent"),
        Field("Backorders", "number"),
        Field("Wait (periods)", "number"),
    )
    rows = [(n, c.level, c.fill_rate, c.backorders, c.wait) for n, c in enumerate(plan.classes, 1)]
    terminal.show_table(Table("", fields, rows))
    terminal.say(
        f"First come, first served, it would refill to {plan.fcfs.base_stock:,} and cost {plain(plan.fcfs.cost)}."
    )
    if plan.costing == "approximate":
        terminal.say("The rationed figures are an approximation, because the line is shared.")
