"""The safety stock that an analyst would work out, beside the model's."""

import math

from planner.story.narrator import Narrator
from planner.story.tables import excerpt
from planner_io.report import Section
from planner_io.wording import named, rounded


def safety_stock(narrator: Narrator) -> Section | None:
    """For the designs funded or, if there is none, for the best."""
    pools = [row for row in narrator.rows.ranking if row.kind == "pool"]
    rows = [row for row in pools if row.chosen] or pools[:1]
    if not rows or rows[0].textbook_separate is None:
        return None
    textbook_separate, textbook_pooled, separate, pooled = (
        math.fsum(getattr(row, name) for row in rows)
        for name in ("textbook_separate", "textbook_pooled", "safety_separate", "safety_pooled")
    )
    subject = "pooling" if rows[0].chosen else named(rows[0].design)
    heading = (
        f"By the textbook formula, {subject} {_moves(textbook_separate - textbook_pooled)}; in this study, it "
        f"{_moves(separate - pooled, short=True)}"
    )
    causes = ["demand is skewed, not bell-shaped", "stock is short only late in an order cycle"]
    if narrator.has_targets:
        causes[1] = "a fill rate is the share of demand met, not the chance of never running out"
    if any(line.capacity is not None or line.lead_time_sd_days for line in narrator.study.lines):
        causes.append("lead times vary or lines keep orders waiting")
    if any(row.priority_class > 1 for row in narrator.rows.policy):
        causes.append("reserves protect the priority customers with less stock")
    lead = (
        "The textbook's safety stock is z × σ × √T: a service factor, times the standard deviation of a day's demand, "
        "times the root of the lead time plus any review cycle. This study's differs because "
        f"{'; '.join(causes[:-1])}; and {causes[-1]}."
    )
    note = "Safety stock is what is expected to be left just before a delivery."
    if any((row.safety_pooled or 0) < 0 or (row.safety_separate or 0) < 0 for row in rows):
        note += " Below zero, the stock that covers the order cycle gives enough service by itself."
    table = excerpt(
        narrator,
        "Safety stock in units, over the pools shown",
        rows,
        "ranking",
        note,
        design="Design",
        textbook_separate="Textbook, separate",
        textbook_pooled="Textbook, pooled",
        safety_separate="This study, separate",
        safety_pooled="This study, pooled",
    )
    return Section("The analyst's figure", heading, [lead], tables=[table])


def _moves(fall: float, short: bool = False) -> str:
    verb = "cuts" if fall >= 0 else "raises"
    return f"{verb} it by {rounded(abs(fall))}" if short else f"{verb} safety stock by {rounded(abs(fall))} units"
