"""The designs, ranked and costed three ways."""

from planner.story.narrator import Narrator, verb
from planner.story.tables import excerpt
from planner_io.report import Bars, Section, Series
from planner_io.wording import counted, names

MOST_BARS = 8


def ranked_designs(narrator: Narrator) -> Section | None:
    if len(ranking := narrator.rows.ranking) == 1:
        return None
    paying, chosen = sum(row.best_npv > 0 for row in ranking), len(narrator.rows.chosen)
    if paying:
        funded = f"{chosen:,} {verb(chosen, 'is', 'are')} funded" if chosen else "none is funded"
        every = "Both" if paying == 2 else f"All {paying:,}"
        some = every if paying == len(ranking) else f"{paying:,} of {len(ranking):,}"
        heading = f"{some} designs {verb(paying, 'pays', 'pay')}, and {funded}"
    else:
        heading = f"None of the {len(ranking):,} designs pays"
    table = excerpt(
        narrator,
        "Designs, best NPV first",
        ranking,
        "ranking",
        rank="Rank",
        design="Design",
        investment="Investment",
        npv="NPV",
        reason="Verdict",
    )
    lead = "Each design is valued on its own against separate stocks. A stock can join only one pool."
    if narrator.study.upgrades:
        lead += " Upgrades count as designs here. Pools are valued on the lines as the plan leaves them, so no saving "
        lead += "is counted twice."
    return Section("Ranking", heading, [lead, *narrator.members_shown], tables=[table])


def three_costs(narrator: Narrator) -> Section | None:
    ranking = [row for row in narrator.rows.ranking if row.kind == "pool"]
    if not ranking:
        return None
    worse = [row.design for row in ranking if row.fcfs_cost > row.dedicated_cost * (1 + 1e-9)]
    fragile = [row.design for row in ranking if row.needs_rationing]
    if worse:
        heading = f"Without reserves, {counted(len(worse), 'design')} would cost more than separate stocks"
    elif any(row.ml_cost < row.fcfs_cost * (1 - 1e-9) for row in ranking):
        heading = "No pool shown has higher stock costs than separate stocks, and reserves lower them"
    else:
        return None
    lead = [
        "A pool shared first come, first served makes its most urgent customers queue with the rest. Reserves keep "
        "the last units for them."
    ]
    if narrator.has_targets:
        lead = [
            "A pool shared first come, first served must lift every customer to the highest target. With reserves, "
            "each gets only the service that was promised, so less stock is held."
        ]
    if fragile:
        lead.append(f"{names(fragile)} {verb(len(fragile), 'pays', 'pay')} with reserves but not without them.")
    top = ranking[:MOST_BARS]
    chart = Bars(
        f"{'Holding' if narrator.has_targets else 'Stock'} costs three ways, before running costs"
        + (f", for the best {len(top)} designs" if len(top) < len(ranking) else ""),
        narrator.axis("Cost", "a year"),
        [row.design for row in top],
        (
            Series("Separate stocks", [row.dedicated_cost for row in top], "dedicated"),
            Series("First come, first served", [row.fcfs_cost for row in top], "fcfs"),
            Series("With reserves", [row.ml_cost for row in top], "ml"),
        ),
    )
    return Section("Three ways to hold the stock", heading, [*lead, *narrator.members_shown], chart=chart)
