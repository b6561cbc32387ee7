"""The back-test: what the plan would have saved on the client's own orders."""

import math
from collections.abc import Sequence

import numpy as np

from planner.solving.caveats import replay_is_far_off
from planner.story.narrator import Narrator
from planner_io.report import Field, Lines, Section, Series, Table
from planner_io.wording import counted, named, percent, rounded
from planner_models.appraisal.back_test import ReplayRow


def replay_in_brief(narrator: Narrator) -> list[str]:
    summary, money = narrator.rows.summary, narrator.money
    if summary.replayed_saving is None or summary.promised_saving is None:
        return []
    replayed = summary.annual_saving - summary.promised_saving + summary.replayed_saving  # net, as the headline is
    return [
        f"With the pools replayed on your own orders, the plan would have {_saved(narrator, replayed)} a year, against "
        f"{money(summary.annual_saving)} promised."
    ]


def back_test(narrator: Narrator) -> Section | None:
    rows, summary, money = narrator.rows.replay, narrator.rows.summary, narrator.money
    if summary.replayed_saving is None or summary.promised_saving is None:
        return None
    heading = (
        f"On your own orders the pools would have {_saved(narrator, summary.replayed_saving)} a year, against "
        f"{money(summary.promised_saving)} promised" + (", before running costs" if summary.running_cost else "")
    )
    first, second = _sum(rows, "first_half_saving"), _sum(rows, "second_half_saving")
    lead = [
        f"We replayed {counted(len(rows), 'pool')} day by day, from {_period(narrator)}. A short history blurs the "
        f"result: allow about {money(abs(first - second) / 2)} either way."
    ]
    if replay_is_far_off(summary):
        lead.append("The replay and the promise differ by more than a quarter. Rely on the lower of the two.")
    notes = [
        "Levels were set from one half of the history and tried on the other, both ways round. The halves give "
        f"{money(first)} and {money(second)} a year. A single pool's figure is rougher still.",
        "Seasons and trends count as variability here. A planner who forecasts them needs less stock than these "
        "figures show, whether it is separate or pooled.",
    ]
    entries = [("Saving a year, before running costs", money(summary.promised_saving), money(summary.replayed_saving))]
    for way in ("separate", "pooled"):
        units = (rounded(_sum(rows, f"{prefix}on_hand_{way}")) for prefix in ("promised_", ""))
        entries.append((f"Units on hand, {way}", next(units), next(units)))
    for way in ("separate", "pooled"):
        rates = (percent(_mean(rows, f"{prefix}fill_rate_{way}"), 1) for prefix in ("promised_", ""))
        entries.append((f"Fill rate, {way}", next(rates), next(rates)))
    fields = (Field("All pools together"), Field("Promised", "number"), Field("Replayed", "number"))
    return Section("Back-test", heading, lead, tables=[Table("Promised and replayed", fields, entries)], notes=notes)


def stock_through_time(narrator: Narrator) -> Section | None:
    days = narrator.rows.replay_days
    if not days:
        return None
    (row,) = (row for row in narrator.rows.replay if row.stock == days[0].stock)
    heading = (
        f"{named(row.stock)} would have held {rounded(row.on_hand_pooled)} units on average, against "
        f"{rounded(row.on_hand_separate)} in separate stocks"
    )
    lead = (
        f"This pool promises the largest saving. It would have met {percent(row.fill_rate_pooled, 1)} of "
        f"demand at once, against {percent(row.fill_rate_separate, 1)}. The levels are set afresh halfway through."
    )
    x = list(range(len(days)))
    series = (
        Series("Separate stocks", [day.on_hand_separate for day in days], "dedicated", x=x),
        Series("Pooled", [day.on_hand_pooled for day in days], "ml", x=x),
    )
    chart = Lines("Stock on hand through the history", f"Days from {days[0].date}", "Units on hand", series)
    return Section("Stock through time", heading, [lead], chart=chart)


def _period(narrator: Narrator) -> str:
    days = narrator.rows.replay_days
    return f"{days[0].date} to {days[-1].date}"


def _saved(narrator: Narrator, saving: float) -> str:
    return f"saved {narrator.money(saving)}" if saving >= 0 else f"lost {narrator.money(-saving)}"


def _sum(rows: Sequence[ReplayRow], name: str) -> float:
    return math.fsum(getattr(row, name) for row in rows)


def _mean(rows: Sequence[ReplayRow], name: str) -> float:
    return float(np.average([getattr(row, name) for row in rows], weights=[row.annual_demand + 1e-300 for row in rows]))
