"""Where the business is, and what resetting its stock levels would do."""

import math
from dataclasses import replace

from planner.story.narrator import Narrator
from planner.story.tables import STORY_ROWS, excerpt
from planner_io.report import Entry, Section
from planner_io.wording import counted, named, percent


def reset_in_brief(narrator: Narrator) -> list[str]:
    return [f"{_reset(narrator)}, with or without pooling."] if narrator.rows.summary.reset_saving else []


def where_we_are(narrator: Narrator) -> Section:
    lines, money = narrator.rows.starting_point, narrator.money
    cost, demand = math.fsum(row.cost for row in lines), math.fsum(row.demand for row in lines)
    met = math.fsum(row.demand * (row.fill_rate or 0) for row in lines)
    heading = f"cost {money(cost)} a year" + (f" and meet {percent(met / demand)} of demand at once" if demand else "")
    others = ["customers' waiting"] * narrator.study.has_waiting_costs
    others += ["lost sales"] * any(row.lost_share and row.lost_sale_cost for row in narrator.study.products)
    lead = ["That is the cost of holding stock" + (f", and of {' and '.join(others)}." if others else ".")]
    if (sites := len({row.location for row in narrator.study.products})) > 1:
        lead.append(f"A stock is one product at one of {sites:,} sites.")
    if narrator.rows.baseline:
        heading = f"Today's stocks {heading}"
        lead.append("These are the model's figures: check them against your records.")
        if unknown := len(narrator.study.skus) - len(narrator.rows.baseline):
            lead.append(f"The best level stands in for {counted(unknown, 'stock')} with none given.")
    else:
        heading = f"Kept separate at their best levels, the stocks would {heading}"
        lead.append("The study does not give the levels that you hold now.")
    loads = [(row.load, row.line) for row in lines if row.load is not None]
    if len(loads) > 1:
        lead.append(f"The busiest line is {named(max(loads)[1])}, at {percent(max(loads)[0])} load.")
    table = excerpt(
        narrator,
        "Stock, cost and service, by line or supplier",
        lines,
        "starting_point",
        line="Line" if len(loads) == len(lines) else "Supplied by",
        stocks="Stocks",
        on_hand="Units on hand",
        **({"stock_value": "Value of stock"} if any(row.stock_value for row in lines) else {}),
        cost="Cost a year",
        fill_rate="Fill rate",
        **({"load": "Load"} if loads else {}),
    )
    table = table.top(STORY_ROWS)
    if len(lines) > 1:
        totals: dict[str, Entry] = {
            "line": "Total",
            "stocks": sum(row.stocks for row in lines),
            "on_hand": math.fsum(row.on_hand for row in lines),
            "stock_value": narrator.rows.summary.stock_value_today,
            "cost": cost,
            "fill_rate": met / demand if demand else None,
        }
        table = replace(table, rows=[*table.rows, [totals.get(field.key) for field in table.fields]], has_total=True)
    return Section("Where we are", heading, [" ".join(lead)], tables=[table])


def baseline(narrator: Narrator) -> Section | None:
    rows, summary = narrator.rows.baseline, narrator.rows.summary
    if not rows:
        return None
    lead = "This needs no pool, and is not counted in any design's saving."
    if cash := sum(row.reset_cash_freed or 0 for row in rows):
        lead += f" The reset would also {'free' if cash > 0 else 'tie up'} {narrator.money(abs(cash))} of cash, once."
    table = excerpt(
        narrator,
        "Separate stocks at today's levels and at their best",
        rows,
        "baseline",
        product="Product",
        **({"location": "Location"} if any(row.location for row in rows) else {}),
        current_base_stock="Level today",
        current_on_hand="On hand today",
        current_fill_rate="Fill rate today",
        best_base_stock="Best level",
        best_fill_rate="Fill rate then",
        reset_saving="Saving a year",
    )
    heading = _reset(narrator) if summary.reset_saving else "Today's stock levels are already the best ones"
    return Section("Resetting the levels", heading, [lead], tables=[table])


def _reset(narrator: Narrator) -> str:
    saving = narrator.rows.summary.reset_saving or 0
    how = "to the targets " if narrator.has_targets else ""
    return (
        f"Resetting today's stock levels {how}would {'save' if saving > 0 else 'cost'} {narrator.money(abs(saving))} a"
        " year"
    )
