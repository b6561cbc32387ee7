"""The back-test: what the plan would have saved on the client's own orders."""

import math
from collections.abc import Sequence

import numpy as np

from planner.story.caveats import replay_is_far_off
from planner.story.narrator import Narrator
from planner_io.report import Field, Lines, Section, Series, Table
from planner_io.wording import counted, percent, rounded
from planner_models.appraisal.back_test import ReplayRow


def replay_in_brief(narrator: Narrator) -> list[str]:
    summary, money = narrator.rows.summary, narrator.money
    if summary.replayed_saving is None or summary.promised_saving is None:
        return []
    return [
        f"Replayed on your own orders of {_period(narrator)}, the pools would have "
        f"{_saved(narrator, summary.replayed_saving)} a year before running costs, against "
        f"{money(summary.promised_saving)} promised."
    ]


def back_test(narrator: Narrator) -> list[Section]:
    rows, summary, money = narrator.rows.replay, narrator.rows.summary, narrator.money
    if summary.replayed_saving is None or summary.promised_saving is None:
        return []
    heading = (
        f"On your own orders the pools would have {_saved(narrator, summary.replayed_saving)} a year, against "
        f"{money(summary.promised_saving)} promised"
    )
    first, second = _sum(rows, "first_half_saving"), _sum(rows, "second_half_saving")
    lead = [
        f"{counted(len(rows), 'pool')} and the separate stocks that they replace were replayed day by day over "
        f"{_period(narrator)}. Levels were set from one half of the history and tried on the other, both ways round.",
        f"A short history blurs the result: its two halves give {money(first)} and {money(second)} a year, so allow "
        f"about {money(abs(first - second) / 2)} either way. A single pool's figure is rougher still.",
    ]
    if replay_is_far_off(summary):
        lead.append("The replay and the promise differ by more than a quarter. Rely on the lower of the two.")
    notes = [
        "Seasons and trends count as variability here. A planner who forecasts them needs less stock than these "
        "figures show, whether it is separate or pooled."
    ]
    entries = [("Saving a year, before running costs", money(summary.promised_saving), money(summary.replayed_saving))]
    for way in ("separate", "pooled"):
        units = (rounded(_sum(rows, f"{prefix}on_hand_{way}")) for prefix in ("promised_", ""))
        entries.append((f"Units on hand, {way}", next(units), next(units)))
    for way in ("separate", "pooled"):
        rates = (percent(_mean(rows, f"{prefix}fill_rate_{way}"), 1) for prefix in ("promised_", ""))
        entries.append((f"Fill rate, {way}", next(rates), next(rates)))
    fields = (Field("All pools together"), Field("Promised", "number"), Field("Replayed", "number"))
    totals = Section("Back-test", heading, lead, tables=[Table("Promised and replayed", fields, entries)], notes=notes)
    return [totals, _stock_through_time(narrator)]


def _stock_through_time(narrator: Narrator) -> Section:
    days = narrator.rows.replay_days
    (row,) = (row for row in narrator.rows.replay if row.stock == days[0].stock)
    heading = (
        f"{row.stock} would have held {rounded(row.on_hand_pooled)} units on average, against "
        f"{rounded(row.on_hand_separate)} in separate stocks"
    )
    lead = (
        f"This is the largest pool. It would have met {percent(row.fill_rate_pooled, 1)} of demand at once, against "
        f"{percent(row.fill_rate_separate, 1)}. The levels are set afresh halfway through."
    )
    x = list(range(len(days)))
    series = (
        Series("Separate stocks", [day.on_hand_separate for day in days], "dedicated", x=x),
        Series("Pooled", [day.on_hand_pooled for day in days], "ml", x=x),
    )
    chart = Lines("Stock on hand through the history", f"Days from {days[0].date}", "Units on hand", series)
    return Section("Stock through time", heading, [lead], chart=chart, detail=True)


def _period(narrator: Narrator) -> str:
    days = narrator.rows.replay_days
    return f"{days[0].date} to {days[-1].date}"


def _saved(narrator: Narrator, saving: float) -> str:
    return f"saved {narrator.money(saving)}" if saving >= 0 else f"lost {narrator.money(-saving)}"


def _sum(rows: Sequence[ReplayRow], name: str) -> float:
    return math.fsum(getattr(row, name) for row in rows)


def _mean(rows: Sequence[ReplayRow], name: str) -> float:
    return float(np.average([getattr(row, name) for row in rows], weights=[row.annual_demand + 1e-300 for row in rows]))
