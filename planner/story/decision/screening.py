"""The story of a study with no designs: where pooling is worth most, and what is worth paying for it."""

import math
from itertools import accumulate

from planner.solving.caveats import certainty
from planner.solving.screening_names import candidate_title
from planner.story.decision.cautions import doubts_about_inputs, missed_targets, reserves_alone
from planner.story.decision.what_if import changes_in_brief
from planner.story.narrator import Narrator, verb
from planner.story.running.service import NOTICEABLE
from planner.story.tables import STORY_ROWS, excerpt
from planner.story.trust.replay import replay_in_brief
from planner.story.worth.finance import cash_freed
from planner.story.worth.today import reset_in_brief
from planner_io.report import Bars, Figure, Section, Series
from planner_io.wording import counted, named, percent
from planner_models.appraisal.ranking import RankedDesign
from planner_models.appraisal.reasons import SetAside
from planner_models.pools.screening import TRANSFER_DAYS, Candidate, Kind

MOST_BARS = 10
MOST_OF_IT = 0.8


def headline(narrator: Narrator) -> Section:
    summary, chosen, money = narrator.rows.summary, narrator.rows.chosen, narrator.money
    opening = f"This is a screening, not a plan: {counted(len(narrator.rows.ranking), 'idea')} "
    opening += f"{verb(len(narrator.rows.ranking), 'was', 'were')} compared with the best separate stocks, "
    opening += "with no investment, freight or delay."
    if not chosen:
        advice = "A pool on better terms than today's still might. To try one, enter it as a design."
        hub = _hub_in_brief(narrator) if any(row.annual_saving > 0 for row in _hub(narrator)) else []
        lead = [*changes_in_brief(narrator), opening, *(hub or [advice]), *_reset_and_service(narrator)]
        heading = "Only a hub that refills the sites" if hub else "None of the pools tried"
        lead += doubts_about_inputs(narrator)
        return Section("Screening", f"{heading} would save anything", lead, listing="bullets")
    lead = [
        *changes_in_brief(narrator),
        opening,
        *reserves_alone(narrator),
        *_hub_in_brief(narrator),
        *_common_items_in_brief(narrator),
        *replay_in_brief(narrator),
        *missed_targets(narrator),
        *cash_freed(narrator),
        *_reset_and_service(narrator),
        *doubts_about_inputs(narrator),
    ]
    worth = money(math.fsum(row.break_even_investment for row in chosen))
    notes = [
        f"The figures are for the best {counted(len(chosen), 'idea')} that {verb(len(chosen), 'does', 'do')} not "
        f"overlap. Investing {worth} would leave a net present value (NPV) of zero, over {narrator.horizon}"
        f"{narrator.after_tax} and discounted at {narrator.rate}.",
        certainty(summary, narrator.results.caveats, narrator.study),
    ]
    figures = [
        Figure("Saving a year", money(summary.annual_saving)),
        Figure("Worth investing up to", worth),
        Figure("Ideas that fit together", f"{len(chosen):,}"),
        Figure("Share of costs saved", percent(summary.annual_saving / summary.dedicated_cost)),
    ]
    return Section("Screening", _heading(narrator), lead, figures, notes=notes, listing="bullets")


def _reset_and_service(narrator: Narrator) -> list[str]:
    """A screening has no page on service, so a saving that is bought with service must say so here."""
    rows = narrator.rows.service
    demand = math.fsum(row.demand for row in rows) or 1
    today = math.fsum(row.demand * row.fill_rate_before for row in rows) / demand
    reset = math.fsum(row.demand * row.fill_rate_reset for row in rows) / demand
    fall = f" It would lower the fill rate from {percent(round(today, 5), 1)} to {percent(reset, 1)}."
    return [text + fall * (today - reset >= NOTICEABLE) for text in reset_in_brief(narrator)]


def _heading(narrator: Narrator) -> str:
    chosen, saving = narrator.rows.chosen, narrator.money(narrator.rows.summary.annual_saving)
    if _is_common_item(narrator, chosen[0]):
        return f"Only changing products would save anything: common items could save {saving} a year"
    if all(narrator.moves_nothing(row.design) for row in chosen):
        return f"Reserves could save {saving} a year, with nothing moved"
    means = "Pooling and reserves" if narrator.rows.summary.reserves_part else "Pooling"
    return f"{means} could save {saving} a year, with no change to any product"


def _is_common_item(narrator: Narrator, row: RankedDesign) -> bool:
    return len(row.products) > 1 and not narrator.moves_nothing(row.design)


def _set_aside(narrator: Narrator) -> list[RankedDesign]:
    return [row for row in narrator.rows.ranking if row.reason.cause == SetAside(is_hub=False)]


def _hub(narrator: Narrator) -> list[RankedDesign]:
    return [row for row in narrator.rows.ranking if row.design == candidate_title(Candidate(Kind.HUB))]


def _hub_in_brief(narrator: Narrator) -> list[str]:
    """It is another way to pool the same stocks, so its saving is in place of theirs."""
    subject = f"Keeping the sites, and refilling them from a hub {counted(TRANSFER_DAYS, 'day')} away,"
    return [
        f"{subject} would instead save {narrator.money(hub.annual_saving)} a year, with no delay to customers."
        if hub.annual_saving > 0
        else f"{subject} would save nothing."
        for hub in _hub(narrator)
    ]


def _common_items_in_brief(narrator: Narrator) -> list[str]:
    if _is_common_item(narrator, narrator.rows.chosen[0]):
        return ["Each common item is valued at its dearest member, and every customer would have to accept it."]
    if ideas := _set_aside(narrator):
        return [
            f"Making a family one item is a further idea, listed below for {counted(len(ideas), 'family', 'families')}."
        ]
    return []


def where_to_look(narrator: Narrator) -> Section | None:
    chosen, total = narrator.rows.chosen, narrator.rows.summary.annual_saving
    if not chosen:
        return None
    running_total = accumulate(row.annual_saving for row in chosen)
    few = next(count for count, saved in enumerate(running_total, 1) if saved >= MOST_OF_IT * total * (1 - 1e-9))
    give = verb(few, "gives", "give")
    heading = f"{few:,} of the {len(chosen):,} ideas {give} at least {percent(MOST_OF_IT)} of the saving"
    if few == len(chosen):
        heading = f"{named(chosen[0].design)} would save most"
    top = chosen[:MOST_BARS]
    series = Series("Saving", [row.annual_saving for row in top], "ml")
    chart = Bars("The ideas that save most", narrator.axis("Saving", "a year"), [r.design for r in top], (series,))
    lead = "A product “in one place” has one stock for all of its locations, or for those named."
    if _is_common_item(narrator, chosen[0]):
        lead = "A family “as one item” needs a common item that every customer would accept."
    elif any(narrator.moves_nothing(row.design) for row in top):
        lead += " Reserves keep the last units of a stock for its priority customers."
    worth = f"It is worth paying up to {narrator.money(top[0].break_even_investment)} for {named(top[0].design)}."
    return Section("Where to look", heading, [worth, lead], chart=chart)


def what_each_is_worth(narrator: Narrator) -> Section | None:
    chosen = narrator.rows.chosen
    if not chosen:
        return None
    rows = [row for row in narrator.rows.ranking if not isinstance(row.reason.cause, SetAside)]
    has_rivals = not all(row.chosen for row in rows[:STORY_ROWS])
    table = excerpt(
        narrator,
        "The ideas screened, best first",
        rows,
        "ranking",
        "Ideas that share a stock cannot both be had, so the best set leaves one out." * has_rivals,
        design="Idea",
        dedicated_cost="Separate stocks, a year",
        annual_saving="Saving a year",
        break_even_investment="Worth investing up to",
        **({"chosen": "In the best set"} if has_rivals else {}),
    )
    one_warehouse = "For one warehouse that may take any product, enter a single design with pool_by set to product."
    most = f"It is worth paying up to {narrator.money(chosen[0].break_even_investment)} for {named(chosen[0].design)}"
    return Section("What each pool is worth", most, tables=[table.top(STORY_ROWS)], notes=[one_warehouse])


def common_items(narrator: Narrator) -> Section | None:
    ideas = _set_aside(narrator)
    if not ideas:
        return None
    heading = (
        f"If products could change, {named(ideas[0].design)} would save {narrator.money(ideas[0].annual_saving)} a year"
    )
    lead = (
        "Each idea replaces a family with one item in one place, valued at its dearest member. Every customer would "
        "have to accept it. Its saving is in place of its products' own, and is not in the screening's total."
    )
    table = excerpt(
        narrator,
        "Families as one item, best first",
        ideas,
        "ranking",
        design="Idea",
        dedicated_cost="Separate stocks, a year",
        annual_saving="Saving a year",
        break_even_investment="Worth investing up to",
    )
    return Section("Common items", heading, [lead], tables=[table.top(STORY_ROWS)])
