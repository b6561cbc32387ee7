"""Why believe it: each independent check in a line."""

import math

from planner.story.narrator import Narrator, verb
from planner.story.trust.checks import simulation_verdict
from planner.story.trust.replay import back_test
from planner_io.report import Field, Section, Table
from planner_io.wording import counted, rounded


def why_believe_it(narrator: Narrator) -> Section | None:
    """The back-test if there is a history, or else the simulation, and the textbook's figure beside either."""
    textbook = _textbook(narrator)
    if section := back_test(narrator):
        return Section(
            "Why believe it", section.heading, section.lead, tables=section.tables, notes=[*textbook, *section.notes]
        )
    rows = narrator.rows.simulation
    if not rows:
        return None
    formula, simulated = (math.fsum(getattr(row, name) for row in rows) for name in ("formula_cost", "simulated_cost"))
    saving = math.fsum(row.annual_saving for row in rows)
    entries = [
        ("Stock costs by the formulas", formula),
        ("Stock costs in simulation", simulated),
        (f"So the saving may be {'lower' if simulated > formula else 'higher'} by", abs(simulated - formula)),
        ("Saving of these pools, for comparison", saving),
    ]
    table = Table(f"{counted(len(rows), 'pool')} checked", (Field("Figure"), Field("A year", "money")), entries)
    pools = sum(row.pools for row in narrator.rows.chosen)
    some = f"the {len(rows)} largest of {pools:,} pools" + ", refilled products included" * bool(narrator.refilled)
    which = some if len(rows) < pools else verb(pools, "the pool", "every pool")
    lead = f"We ran random orders through {which}. That tests the formulas, not the inputs."
    return Section("Why believe it", simulation_verdict(rows), [" ".join([lead, *textbook])], tables=[table])


def _textbook(narrator: Narrator) -> list[str]:
    rows = [row for row in narrator.rows.chosen if row.kind == "pool" and row.textbook_separate is not None]
    if not rows:
        return []
    separate, pooled, own_separate, own_pooled = (
        rounded(math.fsum(getattr(row, name) for row in rows))
        for name in ("textbook_separate", "textbook_pooled", "safety_separate", "safety_pooled")
    )
    return [
        f"For comparison, the textbook formula takes safety stock from {separate} to {pooled} units. "
        f"Ours goes from {own_separate} to {own_pooled}."
    ]
