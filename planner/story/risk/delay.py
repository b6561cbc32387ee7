"""The two risks that most often decide a pool: a delay to its orders, and a warehouse that does not ration."""

import math

from planner.story.narrator import Narrator, verb
from planner.story.tables import top_rows
from planner_io.report import Entry, Field, Section, Table
from planner_io.wording import listed, named, names, rounded
from planner_models.appraisal.break_even import BreakEven
from planner_models.appraisal.ranking import RankedDesign

LITTLE_ROOM_DAYS = 1


def delay_to_watch(narrator: Narrator) -> list[str]:
    """A warning for the first page, if one more day on each order would undo a design."""
    room = {
        design.design: limit.delay_days - design.delay_days
        for design, limit in _funded_pools(narrator)
        if limit.delay_days is not None
    }
    if not (at_risk := [design for design, days in room.items() if 0 <= days < LITTLE_ROOM_DAYS]):
        return []
    subject = named(at_risk[0]) if len(at_risk) == 1 else f"{len(at_risk):,} designs"
    effect = "break a promise" if narrator.has_targets else "stop paying"
    if any(design.serves == "either" and design.design in at_risk for design in narrator.study.designs):
        effect += " unless the plan were changed"
    more = "one more day's" if any(room[design] for design in at_risk) else "any more"
    return [f"With {more} delay, {subject} would {effect}."]


def delay_in_brief(narrator: Narrator) -> list[str]:
    pools = _funded_pools(narrator)
    tightest = _tightest(pools)
    if tightest is None:
        return []
    design, limit = tightest
    assumed = f"a delay of {_days(design.delay_days)}" if design.delay_days else "no delay"
    return [f"{named(design.design)} assumes {assumed} to orders. {_at_the_limit(narrator, limit)}."]


def delay_and_rationing(narrator: Narrator) -> Section | None:
    pools = _funded_pools(narrator)
    if not pools:
        return None
    tightest = _tightest(pools)
    losers = [design.design for design, _ in pools if design.npv > 0 > design.npv_fcfs]
    if tightest is None:
        heading = (
            "No delivery promise is stated, so no delay is tested"
            if narrator.has_targets
            else "No delay decides a design"
        )
    elif narrator.has_targets:
        heading = (
            f"A delay of over {_days(tightest[1].delay_days)} at {named(tightest[0].design)} would break a promise"
        )
    else:
        heading = f"{named(tightest[0].design)} stops paying at a delay of {_days(tightest[1].delay_days)}"
    lead = "Finishing or transport can add time to every order from a pool. "
    if narrator.has_targets:
        lead += "It has no price while it keeps each customer's promise, as the plan must."
        lead += " Beyond that, those who will not wait are lost." * narrator.study.has_lost_sales
    else:
        lead += "Only the time beyond each customer's promise is charged."
        lead += " Those who will not wait are then lost." * narrator.study.has_lost_sales
    if prompt := [design.design for design, _ in pools if not design.delay_days]:
        lead += f" The study assumes no such delay for {names(prompt)}: check that."
    if losers:
        lead += f" With no reserves, {names(losers)} {verb(len(losers), 'loses', 'lose')} money as funded."
    fields = [
        Field("Design"),
        Field("Delay assumed (days)", "number"),
        Field("Longest that keeps every promise" if narrator.has_targets else "Stops paying at (days)", "number"),
        Field("NPV", "money"),
        Field("NPV with no reserves", "money"),
    ]
    rows: list[list[Entry]] = [[d.design, d.delay_days, limit.delay_days, d.npv, limit.npv_fcfs] for d, limit in pools]
    if narrator.has_targets and tightest is not None:
        fields.append(Field("First promise broken"))
        rows = [[*row, listed(limit.first_promises, 3)] for row, (_, limit) in zip(rows, pools, strict=True)]
    table = top_rows(Table("Each funded design, with its members as funded", tuple(fields), rows), "break_even")
    return Section("Delay and reserves", heading, [lead], tables=[table])


def _funded_pools(narrator: Narrator) -> list[tuple[RankedDesign, BreakEven]]:
    limits = {row.design: row for row in narrator.rows.break_even}
    direct = {row.design for row in narrator.rows.plan if row.serves == "customers"}
    moved = (row for row in narrator.rows.chosen if row.design in direct and not narrator.moves_nothing(row.design))
    return [(row, limits[row.design]) for row in moved if row.design in limits]


def _tightest(pools: list[tuple[RankedDesign, BreakEven]]) -> tuple[RankedDesign, BreakEven] | None:
    """The design with the least room for a further delay."""
    limited = [(design, limit) for design, limit in pools if limit.delay_days is not None]
    return min(limited, key=lambda pair: (pair[1].delay_days or 0) - pair[0].delay_days, default=None)


def _at_the_limit(narrator: Narrator, limit: BreakEven) -> str:
    if narrator.has_targets:
        return f"Beyond {_days(limit.delay_days)} it would break the promise to {names(limit.first_promises, 3)}"
    return f"It stops paying at {_days(limit.delay_days)}"


def _days(days: float | None) -> str:
    days = days or 0
    if 0 < days < 0.25:
        return f"{rounded(24 * days, 2)} hour{'' if math.isclose(24 * days, 1, abs_tol=0.05) else 's'}"
    return f"{rounded(days)} day{'' if rounded(days) == '1' else 's'}"
