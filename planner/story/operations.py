"""How to run each pool, and what that does to each customer's service."""

from itertools import groupby

from planner.story.narrator import Narrator, verb, who
from planner.story.tables import top_rows
from planner_io.report import Entry, Field, Section, Table
from planner_io.wording import counted, listed, percent, plain
from planner_models.appraisal.policy import PolicyRow

NOTICEABLE = 0.005  # a change in fill rate of half a point


def pool_rules(narrator: Narrator) -> Section | None:
    pools = [list(rows) for _, rows in groupby(narrator.pooled_rows, lambda row: (row.stock, row.allocation))]
    if not pools:
        return None
    holding_back = sum(any(row.rationing_level > 0 for row in rows) for rows in pools)
    if len(pools) == 1:
        heading = f"The pool {'keeps its last units for priority customers' if holding_back else 'holds no stock back'}"
    elif holding_back:
        keep = verb(holding_back, "keeps its", "keep their")
        heading = f"{holding_back:,} of {len(pools):,} pools {keep} last units for priority customers"
    else:
        heading = "No pool needs to hold stock back"
    fields = (Field("Pool"), Field("Refill to (units)", "number"), Field("Rule for the warehouse"))
    table = Table(
        "Rules for each pool", fields, [(rows[0].stock, _units(rows[0].base_stock), _rule(rows)) for rows in pools]
    )
    lead = (
        "Reorder as you sell, so that stock plus open production orders, less waiting orders, stays at the refill"
        " level."
    )
    if any(rows[-1].priority_class > 1 for rows in pools):
        lead += (
            " In a rationed pool, a finished unit goes to the most important waiting order once stock is back at "
            "that customer's level, and otherwise into stock."
        )
    notes = ["The workbook's Policy sheet lists every pool's customers in order of priority, with their levels."]
    return Section("How to run each pool", heading, [lead], tables=[top_rows(table, "policy")], notes=notes)


def _rule(rows: list[PolicyRow]) -> str:
    if rows[0].allocation == "FCFS":
        return "Serve every order first come, first served."
    levels = [(level, _callers(list(alike), rows)) for level, alike in groupby(rows, lambda row: row.rationing_level)]
    if len(levels) == 1:
        most_urgent = [row for row in rows if row.priority_class == 1]
        if len(most_urgent) == len(rows):
            return "Serve every order first come, first served: no customer here is more urgent than another."
        return f"Serve everyone while stock lasts. After a shortage, serve {listed(_callers(most_urgent, rows))} first."
    stops = [
        f"Stop serving {listed(names, 4)} when stock is {plain(_units(level))} or less."
        for level, names in levels[:0:-1]
    ]
    if len(stops) > 4:
        stops = [*stops[:3], f"The workbook has {counted(len(stops) - 3, 'more level')}."]
    last = listed(levels[0][1]) if len(levels[0][1]) <= 2 else "everyone else"
    return " ".join([*stops, f"Serve {last} to the last unit."])


def _callers(alike: list[PolicyRow], pool: list[PolicyRow]) -> list[str]:
    """A customer whose products are all treated alike goes by name alone."""
    classes = {row.priority_class for row in alike}
    elsewhere = {row.customer for row in pool if row.priority_class not in classes}
    return list(dict.fromkeys(who(row) if row.customer in elsewhere else row.customer or who(row) for row in alike))


def _units(level: float) -> float:
    """A fitted lot size is seldom whole, but a warehouse counts whole units."""
    return round(level) if level >= 10 else level


def service_changes(narrator: Narrator) -> Section | None:
    def change(row: PolicyRow) -> float:
        return row.fill_rate - row.fill_rate_today

    rows = sorted((row for row in narrator.pooled_rows if row.demand > 0), key=lambda row: -abs(change(row)))
    if not rows:
        return None
    gain = [row for row in rows if change(row) >= NOTICEABLE]
    lose = [row for row in rows if change(row) <= -NOTICEABLE]
    if gain or lose:
        rises = f"rises for {counted(len(gain), 'customer group') if gain else 'no customer group'}"
        heading = f"Service {rises} and falls for {f'{len(lose):,}' if lose else 'none'}"
    else:
        heading = "No customer's service changes by as much as half a point"
    lead = "The fill rate is the share of demand met at once from stock"
    lead += ": 0% means that no stock is held." if any(row.fill_rate_today == 0 for row in rows) else "."
    for verdict, group in (("gains", gain), ("loses", lose)):
        for row in group[:1]:
            lead += (
                f" {who(row)} {verdict} most, from {percent(row.fill_rate_today, 1)} to {percent(row.fill_rate, 1)}."
            )
    # The losers must not be crowded off the page by the winners.
    place = {id(row): n for group in (gain, lose) for n, row in enumerate(group)}
    rows.sort(key=lambda row: place.get(id(row), len(place)))
    fields: tuple[Field, ...] = (
        Field("Product and customer"),
        Field("Pool"),
        Field("Fill rate today", "percent"),
        Field("With the plan", "percent"),
        Field("Mean wait (days)", "number"),
    )
    entries: list[tuple[Entry, ...]] = [
        (who(row), row.stock, row.fill_rate_today, row.fill_rate, row.wait_days + row.delay_days) for row in rows
    ]
    if narrator.has_targets:
        fields += (Field("Target", "percent"),)
        entries = [(*entry, row.fill_rate_target) for entry, row in zip(entries, rows, strict=True)]
        lead += " Nobody falls below their target."
    note = "The wait is the mean over all orders"
    if delay := max(row.delay_days for row in rows):
        lead += f" Finishing or transport adds up to {counted(delay, 'day')} to every order from a pool."
        note += ", with that delay"
    if not narrator.rows.baseline:
        note += ". Today's stocks are taken to be at their best levels"
    table = Table("Service in the pools, largest gains and losses first", fields, entries, note + ".")
    return Section("Who gains and who loses", heading, [lead], tables=[top_rows(table, "policy")])
