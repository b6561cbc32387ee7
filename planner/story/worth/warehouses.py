"""Which products a design of many pools takes, which it leaves, and what each group has in common."""

import math
from collections import Counter
from collections.abc import Sequence

from planner.story.narrator import Narrator, verb
from planner.story.tables import STORY_ROWS, excerpt
from planner_io.report import Field, Section, Table
from planner_io.wording import counted, listed, named, names, rounded
from planner_models.appraisal.pool_results import Contrast, PoolRow, contrasts
from planner_models.study.tables import Design

CLEAR_SEPARATION = 0.4  # that of a trait which ranks seven in ten pairs the same way
MOSTLY = 0.8
# For each trait: its label, and what those pooled do if their figure is the lower, and if it is the higher.
TRAITS = {
    "annual_demand": ("Demand (units a year)", "sell more slowly", "sell faster"),
    "weekly_cv": ("Weekly swing in demand, as a multiple of its mean", "sell more steadily", "sell less steadily"),
    "holding_cost": ("Cost of holding a unit for a year", "cost less to hold", "cost more to hold"),
    "lead_time_days": ("Lead time (days)", "have shorter lead times", "have longer lead times"),
    "skus": ("Stocks today", "are held in fewer stocks", "are held in more stocks"),
}


def products_to_pool(narrator: Narrator) -> list[Section]:
    """A section for each funded design that pools by product or family, and one for each that may serve either way."""
    designs = {design.design: design for design in narrator.study.designs}
    funded = [designs[row.design] for row in narrator.rows.chosen if row.kind == "pool"]
    sections = []
    for design in funded:
        sections += [_section(narrator, design)] if design.pool_by in ("product", "family") else []
        sections += [_replace_or_refill(narrator, design)] if design.serves == "either" else []
    return sections


def what_sets_them_apart(narrator: Narrator) -> list[str]:
    """In brief, where a single design chooses among the products."""
    many = {design.design for design in narrator.study.designs if design.pool_by == "product"}
    funded = [row.design for row in narrator.rows.chosen if row.design in many]
    rows = [row for row in narrator.rows.pool_results if row.design in funded[:1]] if len(funded) == 1 else []
    taken, left = [row for row in rows if row.chosen], [row for row in rows if not row.chosen]
    traits = _clear_traits(_against_those_left(narrator, taken, left))[:2] if taken and left else []
    return [f"Those in {named(funded[0])} typically {listed(traits, quote=False)} than the rest."] if traits else []


def _replace_or_refill(narrator: Narrator, design: Design) -> Section:
    taken = [row for row in narrator.rows.pool_results if row.design == design.design and row.chosen]
    refilled, replaced = ([row for row in taken if row.serves == way] for way in ("sites", "customers"))
    noun = {"product": ("product", "products"), "family": ("family", "families")}.get(design.pool_by, ("pool", "pools"))
    heading = f"{named(design.design)} should {'refill the sites' if refilled else 'serve customers itself'}"
    if refilled and replaced:
        heading += f" for {counted(len(refilled), *noun)}, and replace them for {len(replaced):,}"
    lead = [
        "Where it refills the sites, they keep a small stock and no customer waits longer for delivery. Where it "
        "replaces them, it needs least stock, but every order bears its freight and delay."
    ]
    if refilled and replaced and (clear := _clear_traits(contrasts(refilled, replaced))):
        lead.append(f"Those refilled typically {listed(clear, quote=False)} than the others.")

    def saving(rows: Sequence[PoolRow], way: str) -> float | None:
        savings = [row.annual_saving if row.serves == way else row.saving_if_served_otherwise for row in rows]
        return None if None in savings else math.fsum(filter(None, savings))

    groups = {"Refilled": refilled, "Replaced": replaced}
    entries = [
        (name, len(rows), saving(rows, "sites"), saving(rows, "customers")) for name, rows in groups.items() if rows
    ]
    fields = (
        Field("In the plan, the sites are"),
        Field(noun[1].capitalize(), "whole"),
        Field("Saving a year if refilled", "money"),
        Field("Saving a year if replaced", "money"),
    )
    note = "Savings are after freight and delay" + (
        ", and before the design's own costs." if design.pool_by != "all" else "."
    )
    note += " A blank means that replacing the sites would break a promise." * any(
        entry[3] is None for entry in entries
    )
    return Section(
        "Replace or refill", heading, [" ".join(lead)], tables=[Table("The two ways compared", fields, entries, note)]
    )


def _section(narrator: Narrator, design: Design) -> Section:
    rows = [row for row in narrator.rows.pool_results if row.design == design.design]
    taken, left = [row for row in rows if row.chosen], [row for row in rows if not row.chosen]
    nouns = ("product", "products") if design.pool_by == "product" else ("family", "families")
    topic = f"What goes into {design.design}"
    largest = excerpt(
        narrator,
        "The pools that save most, before the design's own costs",
        taken,
        "pool_results",
        stock="Pool",
        **({} if design.serves == "customers" else {"serves": "Serves"}),
        dedicated_cost="Separate stocks, a year",
        running_cost="Freight and delay",
        annual_saving="Saving a year",
    ).top(STORY_ROWS)
    if not left:
        heading = f"{named(design.design)} takes every {nouns[0]} that it could: {len(taken):,} in all"
        return Section(topic, heading, ["No pool that it could take is left out."], tables=[largest])

    heading = f"Pool {counted(len(taken), *nouns)} at {named(design.design)}, and leave out the other {len(left):,}"
    found = _against_those_left(narrator, taken, left)
    lead = [_what_differs(found), _why_left(left)]
    fields = (Field("Typical (median) figure"), Field("Pooled", "number"), Field("Left out", "number"))
    profile = Table("The two groups compared", fields, [(TRAITS[c.trait][0], *_figures(narrator, c)) for c in found])
    return Section(
        topic,
        heading,
        [" ".join(lead)],
        tables=[profile, largest] if found else [largest],
        notes=_families(taken, left),
    )


def _against_those_left(narrator: Narrator, taken: Sequence[PoolRow], left: Sequence[PoolRow]) -> list[Contrast]:
    """Where sites are optional, a pool that is left out is shown at its least loss, so its size says nothing."""
    has_a_choice = any(member.optional for member in narrator.study.members if member.design == left[0].design)
    return [found for found in contrasts(taken, left) if found.trait != "skus" or not has_a_choice]


def _figures(narrator: Narrator, contrast: Contrast) -> tuple[str, str]:
    worded = narrator.money if contrast.trait == "holding_cost" else rounded
    return worded(contrast.taken), worded(contrast.left)


def _clear_traits(found: Sequence[Contrast]) -> list[str]:
    clear = [c for c in found if c.separation >= CLEAR_SEPARATION and rounded(c.taken) != rounded(c.left)][:3]
    return [TRAITS[c.trait][1 if c.taken < c.left else 2] for c in clear]


def _what_differs(found: Sequence[Contrast]) -> str:
    if not (traits := _clear_traits(found)):
        return "No single trait tells the two groups apart."
    return f"Those pooled typically {listed(traits, quote=False)} than those left out."


def _why_left(left: Sequence[PoolRow]) -> str:
    barred = sum(row.breaks_promise for row in left)
    losing = sum(row.npv <= 0 and not row.breaks_promise for row in left)
    crowded_out = len(left) - barred - losing
    if losing == len(left):
        return "Pooling those left out would not save enough to cover its cost."
    causes = {
        "would not save enough to cover the cost of pooling": losing,
        "would break a delivery promise": barred,
        f"would pay, but {verb(crowded_out, 'loses', 'lose')} out to another design or to the budgets": crowded_out,
    }
    return (
        f"Of those left out, {listed([f'{count:,} {cause}' for cause, count in causes.items() if count], quote=False)}."
    )


def _families(taken: Sequence[PoolRow], left: Sequence[PoolRow]) -> list[str]:
    """Name the families that go nearly all one way."""
    counts = [Counter(row.family for row in rows if row.family) for rows in (taken, left)]
    sizes = counts[0] + counts[1]
    sentences = []
    for count, verdict in zip(counts, ("pooled", "left out"), strict=True):
        if mostly := [name for name, n in count.most_common() if n >= max(3, MOSTLY * sizes[name])]:
            sentences.append(f"Most of {names(mostly)} {verb(len(mostly), 'is', 'are')} {verdict}.")
    return sentences
