"""The story of a study with no designs: where pooling is worth most, and what is worth paying for it."""

from itertools import accumulate

from planner.story.caveats import certainty
from planner.story.narrator import Narrator, verb
from planner.story.replay import replay_in_brief
from planner.story.tables import excerpt
from planner.story.today import outside_the_npv
from planner_io.report import Bars, Figure, Section, Series
from planner_io.wording import counted, percent

MOST_BARS = 10
MOST_OF_IT = 0.8


def headline(narrator: Narrator) -> Section:
    summary, chosen, money = narrator.rows.summary, narrator.rows.chosen, narrator.money
    opening = (
        f"This is a screening, not a plan: {counted(len(narrator.rows.ranking), 'possible pool')} "
        f"{verb(len(narrator.rows.ranking), 'was', 'were')} costed as if pooling were free, with no investment, "
        "freight or delay."
    )
    if not chosen:
        lead = [f"{opening} None would save anything. Keep the stocks separate.", *outside_the_npv(narrator)]
        return Section("Screening", "Pooling would save nothing here, even if it were free", lead)
    share = percent(summary.annual_saving / summary.dedicated_cost)
    lead = [
        opening,
        f"The best {counted(len(chosen), 'pool')} that {verb(len(chosen), 'does', 'do')} not overlap would save "
        f"{money(summary.annual_saving)} a year, which is {share} of what separate stocks cost. Over "
        f"{narrator.horizon}, discounted at {narrator.rate}, that makes {money(summary.npv)} the most that is worth "
        "paying.",
        *replay_in_brief(narrator),
        *outside_the_npv(narrator),
        certainty(summary, narrator.results.caveats, narrator.study),
    ]
    figures = [
        Figure("Saving a year, at most", money(summary.annual_saving)),
        Figure("Most worth paying", money(summary.npv)),
        Figure("Pools", f"{len(chosen):,}"),
        Figure("Share of stock costs", share),
    ]
    return Section("Screening", f"Pooling could save up to {money(summary.annual_saving)} a year", lead, figures)


def where_it_is_worth_most(narrator: Narrator) -> list[Section]:
    chosen, total = narrator.rows.chosen, narrator.rows.summary.annual_saving
    if not chosen:
        return []
    running_total = accumulate(row.annual_saving for row in chosen)
    few = next(count for count, saved in enumerate(running_total, 1) if saved >= MOST_OF_IT * total * (1 - 1e-9))
    give = verb(few, "gives", "give")
    heading = f"{few:,} of the {len(chosen):,} pools {give} at least {percent(MOST_OF_IT)} of the saving"
    if few == len(chosen):
        heading = f"{chosen[0].design} would save most"
    top = chosen[:MOST_BARS]
    series = Series("Saving", [row.annual_saving for row in top], "ml")
    chart = Bars(
        "The pools that save most", "Pool", narrator.axis("Saving", "a year"), [r.design for r in top], (series,)
    )
    lead = "A product “in one place” pools its locations. A family “as one item” pools its products, "
    lead += "which needs a common item that every customer would accept."
    table = excerpt(
        narrator,
        "Every pool screened, best first",
        narrator.rows.ranking,
        "ranking",
        "Pools that share a stock cannot both be had, so the best set leaves one out.",
        design="Pool",
        dedicated_cost="Separate stocks, a year",
        annual_saving="Saving a year",
        npv="Most worth paying",
        chosen="In the best set",
    )
    next_step = (
        "To turn this into a plan, copy the pools that you could set up from the workbook's Suggested designs and "
        "Suggested members sheets into Designs and Members, and price them. For one warehouse that may take any "
        "product, enter a single design with pool_by set to product."
    )
    most = f"{narrator.rows.ranking[0].design} is worth paying up to {narrator.money(narrator.rows.ranking[0].npv)} for"
    return [
        Section("Where to look", heading, [lead], chart=chart),
        Section("Ranking", most, [next_step], tables=[table]),
    ]
