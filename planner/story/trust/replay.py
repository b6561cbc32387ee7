"""The back-test: what the plan would have saved on the client's own orders."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from planner.solving.caveats import replay_is_far_off
from planner.story.narrator import Narrator
from planner.story.tables import top_rows
from planner_io.report import Field, Lines, Section, Series, Table
from planner_io.wording import counted, first_day, month_name, named, percent, rounded
from planner_models.appraisal.back_test import ReplayRow
from planner_models.appraisal.replay_months import ReplayMonth, added_up, by_customer, by_month, full_months


def replay_in_brief(narrator: Narrator) -> list[str]:
    summary, money = narrator.rows.summary, narrator.money
    if summary.replayed_saving is None or summary.promised_saving is None or summary.promised_from_past is None:
        return []
    if (tried := len(narrator.rows.replay)) < (pools := _pools(narrator)):
        return [
            f"Of {pools:,} pools, {tried:,} had earlier orders to be set from. On later ones they would have "
            f"{_saved(narrator, summary.replayed_saving)} a year, against {money(summary.promised_from_past)} promised."
        ]
    to_net = summary.annual_saving - summary.promised_saving  # as the headline is
    came, promised = _saved(narrator, summary.replayed_saving + to_net), money(summary.promised_from_past + to_net)
    subject = "these pools" if narrator.study.is_screening else "the plan"
    return [f"Set from earlier orders, {subject} would have {came} a year on later ones, against {promised} promised."]


def back_test(narrator: Narrator) -> Section | None:
    rows, summary, money = narrator.rows.replay, narrator.rows.summary, narrator.money
    if summary.replayed_saving is None or summary.promised_saving is None or summary.promised_from_past is None:
        return None
    heading = (
        f"On later orders the pools would have {_saved(narrator, summary.replayed_saving)} a year, against "
        f"{money(summary.promised_from_past)} promised" + (", before running costs" if summary.running_cost else "")
    )
    lead = [
        f"We set the levels of {counted(len(rows), 'pool')} from earlier orders alone, and replayed "
        f"{_period(narrator)} day by day. The whole history promises {money(summary.promised_saving)}."
    ]
    if len(rows) == _pools(narrator) and money(summary.annual_saving) != money(summary.promised_saving):
        lead[0] += " Page one's figures are for the whole plan, net of its costs."
    if replay_is_far_off(summary):
        lead.append("The replay and its promise differ by more than a quarter. Rely on the lower.")
    notes = [
        f"The two halves of those days give {money(_sum(rows, 'first_half_saving'))} and "
        f"{money(_sum(rows, 'second_half_saving'))} a year. A single pool's figure is rougher still.",
        *_equal_service(narrator),
        *_left_out(narrator),
    ]
    entries = [("Saving a year, before running costs", money(summary.promised_saving), money(summary.replayed_saving))]
    for way in ("separate", "pooled"):
        units = (rounded(_sum(rows, f"{prefix}on_hand_{way}")) for prefix in ("promised_", ""))
        entries.append((f"Units on hand, {way}", next(units), next(units)))
    for way in ("separate", "pooled"):
        promised = _mean(rows, f"promised_fill_rate_{way}")
        came = getattr(added_up(months), f"fill_rate_{way}") if (months := narrator.rows.replay_months) else 1
        entries.append((f"Fill rate, {way}", percent(promised, 1), percent(came, 1)))
    fields = (Field("All pools together"), Field("Plan, from all days", "number"), Field("Replayed", "number"))
    return Section("Back-test", heading, lead, tables=[Table("Planned and replayed", fields, entries)], notes=notes)


def _equal_service(narrator: Narrator) -> Iterator[str]:
    rows = narrator.rows.replay
    if rows[0].on_hand_pooled_at_target is not None:
        separate, pooled = (rounded(_sum(rows, f"on_hand_{way}_at_target")) for way in ("separate", "pooled"))
        yield (
            f"The replayed saving is at equal service. To just meet the targets, separate stocks needed {separate} "
            f"units on hand, and the pools {pooled}. The table's stock and fill rates are for the levels as set."
        )


def _left_out(narrator: Narrator) -> Iterator[str]:
    if untried := _pools(narrator) - len(narrator.rows.replay):
        yield f"Not replayed, for want of earlier orders: {counted(untried, 'pool')}."
    if units := _sum(narrator.rows.replay, "demand_left_out"):
        share = units / (units + math.fsum(row.demand for row in narrator.rows.replay_months))
        yield f"Stocks with no earlier orders are left out. They had {percent(share, 1)} of the later demand."


def service_by_month(narrator: Narrator) -> Section | None:
    if not (rows := narrator.rows.replay_months):
        return None
    months, whole = by_month(rows), added_up(rows)
    worst = min(full_months(months), key=lambda row: row.fill_rate_pooled)
    heading = f"On later orders the pools met {percent(whole.fill_rate_pooled, 1)} of demand at once"
    if len(months) > 1:
        heading += f", and {percent(worst.fill_rate_pooled, 1)} in their worst month"
    lead = [
        f"Separate stocks met {percent(whole.fill_rate_separate, 1)}. The pools did worst in {month_name(worst.month)}."
    ]
    series = [
        Series("Separate stocks", [row.fill_rate_separate for row in months], "dedicated"),
        Series("Pooled", [row.fill_rate_pooled for row in months], "ml"),
    ]
    fields = [
        Field("Customer"),
        Field("Demand (units)", "number"),
        Field("Separate", "percent"),
        Field("Pooled", "percent"),
    ]
    if whole.fill_rate_target is not None:
        short = sum(row.is_missed for row in months)
        lead.append(f"They were short of the overall target in {short or 'none'} of {counted(len(months), 'month')}.")
        lead += _worst_served(rows, months)
        series.append(Series("Target", [row.fill_rate_target or 0 for row in months], "loss"))
        fields.append(Field("Target", "percent"))
    dates = [first_day(row.month) for row in months]
    chart = Lines("Fill rate by month", "Month", "Demand met at once", tuple(series), dates=dates, shares=True)
    entries = [
        (
            row.customer or "All others",
            round(row.demand),
            row.fill_rate_separate,
            row.fill_rate_pooled,
            row.fill_rate_target,
        )[: len(fields)]
        for row in by_customer(rows)
    ]
    table = top_rows(Table("Fill rate by customer", tuple(fields), entries), "replay_months")
    return Section("Service by month", heading, lead, chart=chart, tables=[table] * (len(entries) > 1))


def _worst_served(rows: Sequence[ReplayMonth], months: Sequence[ReplayMonth]) -> list[str]:
    """The total can hide a customer with a higher target."""
    full = {row.month for row in full_months(months)}
    short = [row for row in rows if row.customer and row.month in full and row.is_missed]
    if not short or len({row.fill_rate_target for row in rows}) == 1:
        return []
    worst = max(short, key=lambda row: row.units_short)
    return [
        f"{named(worst.customer or '')} got {percent(worst.fill_rate_pooled, 1)} in {month_name(worst.month)}, against "
        f"a target of {percent(worst.fill_rate_target or 0, 1)}."
    ]


def stock_through_time(narrator: Narrator) -> Section | None:
    days = narrator.rows.replay_days
    if not days:
        return None
    (row,) = (row for row in narrator.rows.replay if row.stock == days[0].stock)
    heading = (
        f"{named(row.stock)} would have held {rounded(row.on_hand_pooled)} units on average, against "
        f"{rounded(row.on_hand_separate)} in separate stocks"
    )
    pooled, separate = percent(row.fill_rate_pooled, 1), percent(row.fill_rate_separate, 1)
    lead = f"This pool promises the largest saving. It would have met {pooled} of demand at once, "
    lead += "as they did." if pooled == separate else f"against {separate}."
    series = (
        Series("Separate stocks", [day.on_hand_separate for day in days], "dedicated"),
        Series("Pooled", [day.on_hand_pooled for day in days], "ml"),
    )
    dates = [date.fromisoformat(day.date) for day in days]
    chart = Lines("Stock on hand in the back-test", "Date", "Units on hand", series, dates=dates)
    return Section("Stock through time", heading, [lead], chart=chart)


def _pools(narrator: Narrator) -> int:
    return sum(row.pools for row in narrator.rows.chosen)


def _period(narrator: Narrator) -> str:
    days = narrator.rows.replay_days
    return " to ".join(f"{int(day.date[8:])} {month_name(day.date)}" for day in (days[0], days[-1]))


def _saved(narrator: Narrator, saving: float) -> str:
    return f"saved {narrator.money(saving)}" if saving >= 0 else f"lost {narrator.money(-saving)}"


def _sum(rows: Sequence[ReplayRow], name: str) -> float:
    return math.fsum(getattr(row, name) for row in rows)


def _mean(rows: Sequence[ReplayRow], name: str) -> float:
    return float(np.average([getattr(row, name) for row in rows], weights=[row.annual_demand + 1e-300 for row in rows]))
