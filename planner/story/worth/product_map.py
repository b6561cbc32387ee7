"""Which products go where: every one as a dot, with those that matter most named."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from planner.story.narrator import Narrator, verb
from planner.story.tables import excerpt
from planner.story.worth.warehouses import what_sets_them_apart
from planner_io.report import Dots, Mark, Section, Series, Tone
from planner_io.wording import listed, named, percent
from planner_models.appraisal.product_results import Fate, ProductResult

FEWEST_PRODUCTS, MOST_NAMED = 5, 10
TONES: tuple[Tone, ...] = ("ml", "fcfs", "green", "pink", "light")
FATES = {Fate.POOLED: "Pooled", Fate.REFILLED: "Refilled", Fate.RESERVES: "Reserves", Fate.SEPARATE: "Stays as it is"}
MOSTLY = {
    Fate.POOLED: "pooled",
    Fate.REFILLED: "refilled",
    Fate.RESERVES: "reserves",
    Fate.SEPARATE: "left as they are",
}
DOES = {
    Fate.POOLED: ("is pooled", "are pooled"),
    Fate.REFILLED: ("is refilled from a hub", "are refilled from a hub"),
    Fate.RESERVES: ("keeps reserves", "keep reserves"),
    Fate.SEPARATE: ("stays as it is", "stay as they are"),
}


def products_by_fate(narrator: Narrator) -> Section | None:
    rows = narrator.rows.product_results
    is_valued = all(row.annual_value for row in rows if row.annual_demand)
    size = {row.product: (row.annual_value or 0) if is_valued else row.annual_demand for row in rows}
    selling = [row for row in rows if row.annual_demand > 0]
    top = [row for row in selling[:MOST_NAMED] if row.annual_saving > 0]
    if len(selling) < FEWEST_PRODUCTS or not top:
        return None
    counts = Counter(row.outcome for row in selling)
    clauses = [f"{counts[fate]:,} {verb(counts[fate], *words)}" for fate, words in DOES.items() if counts[fate]]
    if idle := len(rows) - len(selling):
        clauses.append(f"{idle:,} {verb(idle, 'has', 'have')} no demand")
    heading = f"Of {len(rows):,} products, {listed(clauses, quote=False)}"
    if len(clauses) == 1:
        heading = f"All {len(rows):,} products {DOES[Fate(rows[0].outcome)][1]}"
    share = sum(row.annual_saving for row in top) / sum(max(row.annual_saving, 0) for row in rows)
    lead = [f"{named(top[0].product)} saves most: {narrator.money(top[0].annual_saving)} a year."]
    if share < 1 - 1e-9:
        lead.append(f"The {len(top)} products named give {percent(share)} of what all of them save.")
    lead += _by_family(rows) or what_sets_them_apart(narrator)

    groups = _groups(narrator, selling)
    tones = iter(TONES)
    series = tuple(
        Series(
            name,
            [row.weekly_cv or 0 for row in own],
            "dedicated" if own[0].outcome == Fate.SEPARATE else next(tones),
            x=[size[row.product] for row in own],
        )
        for name, own in groups.items()
    )
    chart = Dots(
        "Every product, by its size and how much it varies",
        narrator.axis("Sales at cost", "a year") if is_valued else "Units a year",
        "A week's swing in demand ÷ its mean",
        series,
        [Mark(size[row.product], row.weekly_cv or 0, row.product) for row in top],
    )
    table = excerpt(
        narrator,
        "The products that save most",
        top,
        "product_results",
        "Savings are before a design's fixed running cost. " * narrator.has_many_pool_designs
        + "The workbook's Product results sheet has every product.",
        product="Product",
        outcome="What happens",
        designs="In",
        annual_saving="Saving a year",
    )
    return Section("Which products go where", heading, lead, chart=chart, tables=[table])


def _by_family(rows: Sequence[ProductResult]) -> list[str]:
    """Where most of each family goes, the largest first. Nothing, unless that tells some families apart."""
    fates: dict[str, Counter[str]] = defaultdict(Counter)
    for row in rows:
        if row.family:
            fates[row.family][row.outcome] += 1
    families = defaultdict(list)
    for family, counts in sorted(fates.items(), key=lambda each: -each[1].total()):
        ((fate, count),) = counts.most_common(1)
        if count > max(1, counts.total() / 2):
            families[fate].append(family)
    if len(families) < 2:
        return []
    return [
        f"Mostly {words}: {listed(families[fate], 3, quote=False)}."
        for fate, words in MOSTLY.items()
        if fate in families
    ]


def _groups(narrator: Narrator, rows: Sequence[ProductResult]) -> dict[str, list[ProductResult]]:
    """By what happens to them and, if the colours go round, by where."""
    places = {row.designs for row in rows if row.designs}
    by_place = len(places) > 1 and len({(row.outcome, row.designs) for row in rows if row.designs}) <= len(TONES)
    groups = defaultdict(list)
    for row in sorted(rows, key=lambda row: list(FATES).index(Fate(row.outcome))):
        where = f": {listed(row.designs, 2, quote=False)}" * (
            by_place and not narrator.study.is_screening and bool(row.designs)
        )
        groups[FATES[Fate(row.outcome)] + where].append(row)
    return groups
