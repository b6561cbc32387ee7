"""The designs, ranked and costed three ways."""

from planner.story.narrator import Narrator, verb
from planner.story.tables import excerpt
from planner_io.report import Bars, Section, Series
from planner_io.wording import counted, listed

MOST_BARS = 8


def ranked_designs(narrator: Narrator) -> Section:
    ranking = narrator.rows.ranking
    paying, chosen = sum(row.best_npv > 0 for row in ranking), len(narrator.rows.chosen)
    if len(ranking) == 1:
        heading = f"The only design {'pays' if paying else 'does not pay'} and {'is' if chosen else 'is not'} funded"
    elif paying:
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
        heading = f"Without rationing, {counted(len(worse), 'design')} would cost more than separate stocks"
    elif any(row.ml_cost < row.fcfs_cost * (1 - 1e-9) for row in ranking):
        heading = "As shown, no design costs more than separate stocks, and rationing saves more"
    else:
        heading = "As shown, no design costs more than separate stocks, and rationing adds nothing"
    lead = [
        "A pool shared first come, first served (FCFS) makes its most important customers queue with the rest. "
        "Multilevel rationing (ML) keeps the last units for them."
    ]
    if narrator.has_targets:
        lead = [
            "A pool shared first come, first served (FCFS) must lift every customer to the highest target. Multilevel "
            "rationing (ML) gives each only the service that was promised, and so holds less stock."
        ]
    if fragile:
        lead.append(f"{listed(fragile)} {verb(len(fragile), 'pays', 'pay')} with rationing but not without it.")
    top = ranking[:MOST_BARS]
    chart = Bars(
        f"{'Holding' if narrator.has_targets else 'Stock'} costs three ways"
        + (f", for the best {len(top)} designs" if len(top) < len(ranking) else ""),
        "Design",
        narrator.axis("Cost", "a year"),
        [row.design for row in top],
        (
            Series("Separate stocks", [row.dedicated_cost for row in top], "dedicated"),
            Series("Pooled, FCFS", [row.fcfs_cost for row in top], "fcfs"),
            Series("Pooled, rationed (ML)", [row.ml_cost for row in top], "ml"),
        ),
    )
    return Section("Three ways to hold the stock", heading, [*lead, *narrator.members_shown], chart=chart, detail=True)
