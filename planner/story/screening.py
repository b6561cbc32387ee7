"""The story of a study with no designs: where pooling is worth most, and what is worth paying for it."""

import math
from itertools import accumulate

from planner.story.caveats import certainty
from planner.story.finance import cash_freed
from planner.story.narrator import Narrator, verb
from planner.story.replay import replay_in_brief
from planner.story.tables import STORY_ROWS, excerpt
from planner.story.today import reset_in_brief
from planner_io.report import Bars, Figure, Section, Series
from planner_io.wording import counted, named, percent

MOST_BARS = 10
MOST_OF_IT = 0.8


def headline(narrator: Narrator) -> Section:
    summary, chosen, money = narrator.rows.summary, narrator.rows.chosen, narrator.money
    opening = f"This is a screening, not a plan: {counted(len(narrator.rows.ranking), 'possible pool')} "
    opening += f"{verb(len(narrator.rows.ranking), 'was', 'were')} compared with the best separate stocks, "
    opening += "with no investment, freight or delay."
    if not chosen:
        lead = [opening, "None would save anything. Keep the stocks separate.", *reset_in_brief(narrator)]
        return Section("Screening", "Pooling would save nothing here, even if it were free", lead, listing="bullets")
    share = percent(summary.annual_saving / summary.dedicated_cost)
    lead = [
        opening,
        *_without_common_items(narrator),
        *replay_in_brief(narrator),
        *cash_freed(narrator),
        *reset_in_brief(narrator),
    ]
    notes = [
        f"The figures are for the best {counted(len(chosen), 'pool')} that {verb(len(chosen), 'does', 'do')} not "
        f"overlap. The most that it is worth investing is the savings of {narrator.horizon}{narrator.after_tax}, "
        f"discounted at {narrator.rate}: their net present value (NPV).",
        certainty(summary, narrator.results.caveats, narrator.study),
    ]
    figures = [
        Figure("Saving a year", money(summary.annual_saving)),
        Figure("Worth investing up to", money(summary.npv)),
        Figure("Pools", f"{len(chosen):,}"),
        Figure("Share of costs saved", share),
    ]
    heading = f"Pooling could save up to {money(summary.annual_saving)} a year"
    return Section("Screening", heading, lead, figures, notes=notes, listing="bullets")


def _without_common_items(narrator: Narrator) -> list[str]:
    """Few businesses can merge a family, so say what is left if none can. Pools of one product never overlap."""
    if all(len(row.products) == 1 for row in narrator.rows.chosen):
        return []
    saving = math.fsum(max(row.annual_saving, 0) for row in narrator.rows.ranking if len(row.products) == 1)
    left = f"the saving is {narrator.money(saving)}" if saving else "nothing is saved"
    return [f"The full saving needs products merged into common items. If none can be, {left}."]


def where_it_is_worth_most(narrator: Narrator) -> list[Section]:
    chosen, total = narrator.rows.chosen, narrator.rows.summary.annual_saving
    if not chosen:
        return []
    running_total = accumulate(row.annual_saving for row in chosen)
    few = next(count for count, saved in enumerate(running_total, 1) if saved >= MOST_OF_IT * total * (1 - 1e-9))
    give = verb(few, "gives", "give")
    heading = f"{few:,} of the {len(chosen):,} pools {give} at least {percent(MOST_OF_IT)} of the saving"
    if few == len(chosen):
        heading = f"{named(chosen[0].design)} would save most"
    top = chosen[:MOST_BARS]
    series = Series("Saving", [row.annual_saving for row in top], "ml")
    chart = Bars("The pools that save most", narrator.axis("Saving", "a year"), [r.design for r in top], (series,))
    lead = "A product “in one place” has one stock for all of its locations."
    if any(len(row.products) > 1 for row in narrator.rows.ranking):
        lead += " A family “as one item” needs a common item that every customer would accept."
    table = excerpt(
        narrator,
        "Every pool screened, best first",
        narrator.rows.ranking,
        "ranking",
        "Pools that share a stock cannot both be had, so the best set leaves one out.",
        design="Pool",
        dedicated_cost="Separate stocks, a year",
        annual_saving="Saving a year",
        npv="Worth investing up to",
        chosen="In the best set",
    )
    one_warehouse = "For one warehouse that may take any product, enter a single design with pool_by set to product."
    best = narrator.rows.ranking[0]
    most = f"It is worth paying up to {narrator.money(best.npv)} for {named(best.design)}"
    return [
        Section("Where to look", heading, [lead], chart=chart),
        Section("What each pool is worth", most, tables=[table.top(STORY_ROWS)], notes=[one_warehouse]),
    ]
