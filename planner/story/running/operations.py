"""How to run each pool."""

import math
from itertools import groupby

from planner.story.narrator import Narrator, verb, who
from planner.story.tables import top_rows
from planner_io.report import Field, Section, Table
from planner_io.wording import counted, listed, percent, plain
from planner_models.appraisal.policy import PolicyRow
from planner_models.appraisal.stock_levels import StockLevel

MOST_RULES = 6
Rule = tuple[str, float, str]  # a stock, its refill level and what to do


def pool_rules(narrator: Narrator) -> Section | None:
    pools = [list(rows) for _, rows in groupby(narrator.pooled_rows, lambda row: (row.stock, row.allocation))]
    if not pools:
        return None
    noun = "stock" if narrator.refilled else "pool"
    holding_back = sum(any(row.rationing_level > 0 for row in rows) for rows in pools)
    hub_count = sum(level.serves == "sites" for level in narrator.rows.stock_levels)
    if len(pools) == 1:
        heading = (
            f"The {noun} {'keeps its last units for priority customers' if holding_back else 'holds no stock back'}"
        )
    elif holding_back == len(pools) + hub_count:
        heading = f"Every {noun} keeps its last units for priority customers"
    elif holding_back:
        keep = verb(holding_back, "keeps its", "keep their")
        heading = f"{holding_back:,} of {len(pools) + hub_count:,} {noun}s {keep} last units for priority customers"
    else:
        heading = "No stock needs a reserve" if narrator.refilled else "No pool needs to hold stock back"
    pools.sort(key=lambda rows: not any(row.target_missed for row in rows))  # those that need care must be seen
    level_of = {row.stock: row for row in narrator.rows.stock_levels if row.design}
    levels = [level_of[rows[0].stock] for rows in pools]
    has_quantities = narrator.study.settings.model == "lead time" and any(
        level.order_quantity for level in level_of.values()
    )
    fields = (Field(noun.capitalize()), Field("Refill to (units)", "number"), Field("Rule for the warehouse"))
    entries = [
        (level.stock, level.refill_level, _ordering(level) * has_quantities + _rule(rows, level) + _miss(rows))
        for rows, level in zip(pools, levels, strict=True)
    ]
    entries = _with_hubs(narrator, entries, has_quantities)
    lead = "Reorder what you sell, so that stock plus open orders, less waiting orders, returns to the refill level."
    if has_quantities:
        lead = (
            "At each review, add up stock plus open orders, less waiting orders. Order as many whole quantities as fit "
            "between that and the refill level."
        )
    if narrator.rows.monthly_levels:
        lead += " These levels are for mean demand: each month's are in the workbook's Monthly levels sheet."
    notes = [
        "The workbook's Stock levels sheet has one row for each stock, to enter in an ERP system. Its Policy sheet "
        "lists every pool's customers in order of priority, with their levels."
    ]
    if narrator.refilled:
        notes.append(
            "A hub counts as waiting whatever its sites have sold and it has not yet shipped. It ships each evening, "
            "oldest orders first."
        )
    if any(rows[-1].priority_class > 1 for rows in pools):
        notes.append(
            "Where there are reserves, a unit that arrives goes to the most urgent waiting order once stock is back at "
            "that customer's level, and otherwise into stock."
        )
    table = top_rows(Table(f"Rules for each {noun}", fields, entries), "policy").top(MOST_RULES)
    is_plain = not holding_back and not any(row.target_missed for row in narrator.pooled_rows)
    return Section("Rules for the warehouse", heading, [lead], tables=[table], notes=notes, is_minor=is_plain)


def _with_hubs(narrator: Narrator, entries: list[Rule], has_quantities: bool) -> list[Rule]:
    """Each hub comes before the first of its sites."""
    hub_of, hub = {}, None
    for level in narrator.rows.stock_levels if narrator.refilled else ():
        hub = level if level.serves == "sites" else hub
        if hub and hub is not level and (level.design, level.supplied_by) == (hub.design, hub.location):
            hub_of[level.stock] = hub
    rules: dict[str, Rule] = {}
    for entry in entries:
        if hub := hub_of.get(entry[0]):
            rules[f"hub {hub.stock}"] = (
                hub.stock,
                hub.refill_level,
                _ordering(hub) * has_quantities + "Refill the sites.",
            )
        rules[f"stock {entry[0]}"] = entry
    return list(rules.values())


def _ordering(level: StockLevel) -> str:
    if not level.order_quantity:
        return "Order any amount. "
    return f"Order {plain(level.order_quantity)} at a time, at {plain(level.reorder_point)} or less. "


def _rule(rows: list[PolicyRow], stock: StockLevel) -> str:
    most_urgent = [row for row in rows if row.priority_class == 1]
    if len(most_urgent) == len(rows):
        return "Serve every order first come, first served."
    by_level = groupby(rows, lambda row: _as_handed_over(row.rationing_level, stock))
    (_, last_served), *held_back = [(level, _callers(list(alike), rows)) for level, alike in by_level]
    if not held_back:
        return f"Serve everyone while stock lasts. After a shortage, serve {listed(_callers(most_urgent, rows))} first."
    stops = [
        f"Stop serving {listed(callers, 4)} when stock is {plain(level)} or less."
        for level, callers in reversed(held_back)
    ]
    if len(stops) > 4:
        stops = [*stops[:3], f"The workbook has {counted(len(stops) - 3, 'more level')}."]
    last = listed(last_served) if len(last_served) <= 2 else "everyone else"
    return " ".join([*stops, f"Keep the last units for {last}."])


def _miss(rows: list[PolicyRow]) -> str:
    missed = [row for row in rows if row.target_missed]
    if not missed:
        return ""
    worst = max(missed, key=lambda row: (row.fill_rate_target or 0) - (row.simulated_fill_rate or 0))
    callers = listed(_callers([row for row in rows if row.fill_rate_target == worst.fill_rate_target], rows), 3)
    text = f" In simulation {callers} got {percent(worst.simulated_fill_rate or 0, 1)}, short of the target of "
    text += f"{percent(worst.fill_rate_target or 0, 1)}."
    return text + (f" Refill to {plain(worst.base_stock + worst.top_up)} to meet it." if worst.top_up else "")


def _callers(alike: list[PolicyRow], pool: list[PolicyRow]) -> list[str]:
    """A customer whose products are all treated alike goes by name alone."""
    own = set(map(id, alike))
    elsewhere = {row.customer for row in pool if id(row) not in own}
    return list(dict.fromkeys(who(row) if row.customer in elsewhere else row.customer or who(row) for row in alike))


def _as_handed_over(level: float, stock: StockLevel) -> float:
    """A fitted lot size is seldom whole, but a warehouse counts whole units."""
    return math.ceil(round(level, 6)) if stock.refill_level % 1 == stock.reserve % 1 == 0 else level
