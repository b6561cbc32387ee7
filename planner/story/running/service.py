"""Who gets better service, and who worse: by customer, and then by product."""

from collections.abc import Sequence

from planner.story.narrator import Narrator, who
from planner.story.tables import STORY_ROWS, top_rows
from planner_io.report import Entry, Field, Points, Section, Series, Table, Tone
from planner_io.wording import counted, named, percent, rounded
from planner_models.appraisal.policy import PolicyRow
from planner_models.appraisal.replay_months import missed
from planner_models.appraisal.service import ServiceRow
from planner_models.appraisal.simulation_check import stocks_short

NOTICEABLE = 0.005  # a change in fill rate of half a point
WHEN = ("before", "after")


def service_in_brief(narrator: Narrator) -> str:
    worst, losers = _worst_hit(narrator), _losers(narrator)
    if worst is None and not losers:
        return "No customer's fill rate falls by as much as half a point."
    customers = [row.customer for row in losers if row.customer]
    if not customers and worst is None:
        return "Service falls, as the delay turns some customers away."
    if not customers and worst is not None:
        return f"Some products get worse service. {_largest_fall(worst)}"
    cause = ", mostly from resetting levels" if _is_mostly_the_reset(losers) else ""
    if not narrator.rows.chosen:
        cause = ", if levels are reset"
    first = next(row for row in losers if row.customer)
    rates = f"from {percent(first.fill_rate_before, 1)} to {percent(first.fill_rate_after, 1)} met at once"
    if len(customers) == 1:
        return f"Service falls for {named(customers[0])}, {rates}{cause}."
    return f"Service falls for {len(customers):,} customer groups{cause}. Worst hit: {named(customers[0])}, {rates}."


def lost_sales_in_brief(narrator: Narrator) -> list[str]:
    if not narrator.study.has_lost_sales:
        return []
    lost = (sum(getattr(row, f"units_lost_{when}") for row in narrator.rows.service) for when in WHEN)
    before, after = (rounded(units if units < 10 else round(units)) for units in lost)
    if before == after:
        return [f"Sales of about {after} units a year are lost, as customers go elsewhere."]
    cause = (
        "" if not narrator.rows.baseline else ", with the reset" if narrator.rows.chosen else ", if levels are reset"
    )
    return [f"Sales lost go from {before} to {after} units a year{cause}."]


def _losers(narrator: Narrator) -> list[ServiceRow]:
    return [row for row in narrator.rows.service if row.change <= -NOTICEABLE]


def _is_mostly_the_reset(losers: Sequence[ServiceRow]) -> bool:
    """Whether, for each of them, resetting levels alone makes more than half of the fall."""
    return bool(losers) and all(row.fill_rate_reset - row.fill_rate_before < row.change / 2 for row in losers)


def by_customer(narrator: Narrator) -> Section | None:
    rows = narrator.rows.service
    if not rows or not (narrator.rows.chosen or narrator.rows.baseline):
        return None
    lead = []
    if narrator.rows.chosen and _is_mostly_the_reset(_losers(narrator)):
        lead.append("Most of the fall comes from resetting levels.")
    if not narrator.rows.chosen:
        lead.append("No design is funded, so this is what resetting levels would do.")
    if worst := _worst_hit(narrator):
        lead.append(_largest_fall(worst))
    lead += lost_sales_in_brief(narrator)
    if delay := max((row.delay_days for row in narrator.pooled_rows), default=0):
        lead.append(f"Orders from a pool also take up to {counted(delay, 'day')} longer.")
    if narrator.has_targets:
        lead.append(_targets(narrator))
    stages = {"fill_rate_before": "Today" if narrator.rows.baseline else "Separate stocks at their best"}
    if narrator.rows.baseline:
        stages["fill_rate_reset"] = "After resetting levels"
    if narrator.rows.chosen:
        stages["fill_rate_after"] = "With the plan"
    fields = (Field("Customer"), Field("Units a year", "whole"), *(Field(text, "percent") for text in stages.values()))
    unnamed = "All customers" if len(rows) == 1 else "No named customer"
    entries: list[list[Entry]] = [
        [row.customer or unnamed, row.demand, *(getattr(row, stage) for stage in stages)] for row in rows
    ]
    note = "Each percentage is a fill rate: the share of the customer's demand that is met at once from stock."
    if narrator.study.has_lost_sales:
        fields += tuple(Field(f"Units lost {when}", "whole") for when in WHEN)
        entries = [
            [*entry, row.units_lost_before, row.units_lost_after] for entry, row in zip(entries, rows, strict=True)
        ]
        note += " Units lost are a year's."
    if narrator.has_targets:
        entries = [[*entry, row.fill_rate_target] for entry, row in zip(entries, rows, strict=True)]
        fields += (Field("Target", "percent"),)
    table = top_rows(Table("Service over all of each customer's products", fields, entries, note), "service")
    chart = _by_customer(narrator, rows[:STORY_ROWS], stages, unnamed)
    return Section("Service by customer", _heading(rows), lead, chart=chart, tables=[table.top(STORY_ROWS)])


def _by_customer(narrator: Narrator, rows: Sequence[ServiceRow], stages: dict[str, str], unnamed: str) -> Points:
    tones: dict[str, Tone] = {"fill_rate_before": "dedicated", "fill_rate_reset": "light", "fill_rate_after": "ml"}
    series = tuple(Series(name, [getattr(row, stage) for row in rows], tones[stage]) for stage, name in stages.items())
    target = Series("Target", [row.fill_rate_target or 0 for row in rows], "loss") if narrator.has_targets else None
    some = f", for the {len(rows)} that fare worst" * (len(rows) < len(narrator.rows.service))
    return Points(
        f"Fill rate by customer{some}", "Demand met at once", [row.customer or unnamed for row in rows], series, target
    )


def _heading(rows: tuple[ServiceRow, ...]) -> str:
    if len(rows) == 1 and abs(rows[0].change) >= NOTICEABLE:
        way = "rises" if rows[0].change > 0 else "falls"
        before, after = percent(rows[0].fill_rate_before, 1), percent(rows[0].fill_rate_after, 1)
        return f"Overall, the fill rate {way} from {before} to {after}"
    lose = [row for row in rows if row.change <= -NOTICEABLE]
    gain = [row for row in rows if row.change >= NOTICEABLE]
    if len(lose) > 1 and len(gain) > 1:
        return f"Service falls for {_some(lose)} and rises for {len(gain):,}"
    clauses = [f"{way} for {_some(group)}" for way, group in (("falls", lose), ("rises", gain)) if group]
    return (
        f"Service {' and '.join(clauses)}" if clauses else "Each customer's overall service stays within half a point"
    )


def _some(rows: list[ServiceRow]) -> str:
    return named(rows[0].customer) if len(rows) == 1 and rows[0].customer else counted(len(rows), "customer group")


def _targets(narrator: Narrator) -> str:
    short = stocks_short(narrator.rows.policy)
    if not short and missed(narrator.rows.replay_months):
        return "Levels are set to meet the targets, but fell short on your own orders."
    if not short:
        return "Every level is set to meet its fill-rate targets."
    return f"Levels are set to meet the targets, but in simulation {counted(len(short), 'pool')} fell short."


def _change(row: PolicyRow) -> float:
    return row.fill_rate - row.fill_rate_today


def _worst_hit(narrator: Narrator) -> PolicyRow | None:
    worst = min((row for row in narrator.rows.policy if row.demand > 0), key=_change, default=None)
    return worst if worst and _change(worst) <= -NOTICEABLE else None


def _largest_fall(row: PolicyRow) -> str:
    before, after = percent(row.fill_rate_today, 1), percent(row.fill_rate, 1)
    return f"The largest fall in one product's fill rate is from {before} to {after}, for {named(who(row))}."


def by_product(narrator: Narrator) -> Section | None:
    rows = sorted((row for row in narrator.pooled_rows if row.demand > 0), key=lambda row: -abs(_change(row)))
    if not rows:
        return None
    gain = [row for row in rows if _change(row) >= NOTICEABLE]
    lose = [row for row in rows if _change(row) <= -NOTICEABLE]
    if not gain and not lose:
        return None
    rises, falls = (f"{len(group):,}" if group else "none" for group in (gain, lose))
    heading = f"Of {len(rows):,} pooled pairs of product and customer, service rises for {rises} and falls for {falls}"
    # The losers must not be crowded off the page by the winners.
    place = {id(row): n for group in (gain, lose) for n, row in enumerate(group)}
    rows.sort(key=lambda row: place.get(id(row), len(place)))
    fields: tuple[Field, ...] = (
        Field("Product and customer"),
        Field("Pool"),
        Field(f"Fill rate, {narrator.before.lower()}", "percent"),
        Field("With the plan", "percent"),
        Field("Mean wait (days)", "number"),
    )
    entries: list[tuple[Entry, ...]] = [
        (who(row), row.stock, row.fill_rate_today, row.fill_rate, row.wait_days + row.delay_days) for row in rows
    ]
    if narrator.has_targets:
        fields += (Field("Target", "percent"),)
        entries = [(*entry, row.fill_rate_target) for entry, row in zip(entries, rows, strict=True)]
    note = "The others change by under half a point. " if 0 < len(gain + lose) < len(rows) else ""
    note += "The wait is the mean over all orders, with any delay."
    note += " A fill rate of 0% means that no stock is held." if any(row.fill_rate_today == 0 for row in rows) else ""
    table = Table("Service in the pools, largest gains and losses in turn", fields, entries, note)
    return Section("Service by product", heading, tables=[top_rows(table, "policy")])
