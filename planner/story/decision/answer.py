"""The decision, on one page: what it costs, what it earns, who gets worse service and the largest risk."""

from planner.solving.caveats import certainty, within_limits
from planner.solving.reasons import reason_in_full
from planner.story.decision.cautions import doubts_about_inputs, held_back_by_a_budget, missed_targets, reserves_alone
from planner.story.decision.what_if import changes_in_brief
from planner.story.narrator import Narrator, duration, verb
from planner.story.risk.stresses import risk_in_brief
from planner.story.running.service import lost_sales_in_brief, service_in_brief
from planner.story.trust.replay import replay_in_brief
from planner.story.worth.today import reset_in_brief
from planner_io.report import Figure, Section
from planner_io.wording import counted, named, names
from planner_models.portfolio.recommendation import Status

MOST_LETTERS = 40
NEARLY_ALL = 0.8


def decision(narrator: Narrator) -> Section:
    summary, chosen, money = narrator.rows.summary, narrator.rows.chosen, narrator.money
    if not chosen:
        return _fund_nothing(narrator)
    points = [
        *changes_in_brief(narrator),
        *_scope(narrator),
        *held_back_by_a_budget(narrator),
        *reserves_alone(narrator),
        *replay_in_brief(narrator),
        *missed_targets(narrator),
        *reset_in_brief(narrator),
        service_in_brief(narrator),
        *lost_sales_in_brief(narrator),
        *risk_in_brief(narrator),
        *doubts_about_inputs(narrator),
    ]
    basis = (
        f"Net present value (NPV) is the savings of {narrator.horizon}{narrator.after_tax}, discounted at "
        f"{narrator.rate}, less the investment. The fill rate is the share of demand met at once from stock."
    )
    saving = "Saving a year, in full" if narrator.study.settings.ramp_up_years else "Saving a year"
    funded = names([row.design for row in chosen]) if _fit_the_heading(narrator) else narrator.funded
    return Section(
        topic="The decision",
        heading=f"Fund {funded} for a net present value of {money(summary.npv)}",
        lead=points + _if_unproven(narrator),
        listing="bullets",
        figures=[
            Figure("Investment", money(summary.investment)),
            Figure(saving, money(summary.annual_saving)),
            Figure(f"Net value, {narrator.horizon}", money(summary.npv)),
            Figure("Payback", payback(summary.payback_years).capitalize()),
        ],
        notes=[basis, certainty(summary, narrator.results.caveats, narrator.study)],
    )


def payback(years: float | None) -> str:
    return "never" if years is None else duration(years) if years else "at once"


def _fit_the_heading(narrator: Narrator) -> bool:
    """Whether the names of what is funded do."""
    chosen = narrator.rows.chosen
    return len(chosen) == 1 or (len(chosen) == 2 and sum(len(row.design) for row in chosen) <= MOST_LETTERS)


def _scope(narrator: Narrator) -> list[str]:
    """What the heading leaves unsaid: the designs' names, and how many products they take."""
    chosen = narrator.rows.chosen
    products = {row.product for row in narrator.study.products}
    pooled = {row.product for row in narrator.rows.plan if not narrator.moves_nothing(row.design)}
    reserved = sum(narrator.moves_nothing(row.design) for row in narrator.rows.plan)
    sentences = [] if _fit_the_heading(narrator) else [f"Fund {names([row.design for row in chosen], 3)}."]
    best, npv = max(chosen, key=lambda row: row.npv), narrator.rows.summary.npv
    if len(chosen) > 1 and NEARLY_ALL * npv < best.npv < npv:
        sentences.append(f"{named(best.design)} gives {narrator.money(best.npv)} of the value.")
    if pooled:
        sentences.append(f"Pool {len(pooled):,} of {counted(len(products), 'product')}{_how_served(narrator, pooled)}.")
    if reserved:
        sentences.append(
            f"Keep reserves in {reserved:,} of today's stocks, which {verb(reserved, 'stays', 'stay')} put."
        )
    return [" ".join(sentences)] if sentences else []


def _how_served(narrator: Narrator, pooled: set[str]) -> str:
    refilled = {row.product for row in narrator.refilled}
    if not refilled:
        return ""
    if refilled == pooled:
        return (
            ", at a hub that refills the sites" if len(narrator.rows.chosen) == 1 else ", at hubs that refill the sites"
        )
    return f": {len(pooled - refilled):,} outright, and {len(refilled):,} by refilling the sites"


def _if_unproven(narrator: Narrator) -> list[str]:
    return (
        []
        if narrator.rows.summary.status is Status.OPTIMAL
        else ["This is the best plan found. A better one may exist."]
    )


def _fund_nothing(narrator: Narrator) -> Section:
    ranking, summary = narrator.rows.ranking, narrator.rows.summary
    best, paying = ranking[0], sum(row.npv > 0 for row in ranking)
    if paying:
        heading = f"Fund nothing: no plan{within_limits(narrator.study)} adds value"
        why = f"{counted(paying, 'design')} would pay if nothing stood in the way."
    else:
        heading = f"Fund nothing: no design pays within {narrator.horizon}"
        why = "Not every choice of members was costed." if narrator.results.caveats.searched else ""
    if summary.status is not Status.OPTIMAL:
        heading = "No plan was found that is better than funding nothing"
    return Section(
        topic="The decision",
        heading=heading,
        lead=[
            *changes_in_brief(narrator),
            f"Keep the stocks separate. {why}".strip(),
            f"The best design is {named(best.design)}, with a net present value of {narrator.money(best.npv)}. "
            + reason_in_full(best.reason, narrator.study),
            *reserves_alone(narrator),
            *reset_in_brief(narrator),
            *([service_in_brief(narrator)] if summary.reset_saving else []),
            *lost_sales_in_brief(narrator),
            *doubts_about_inputs(narrator),
        ],
        listing="bullets",
        figures=[
            Figure("Investment", narrator.money(0)),
            Figure("Designs costed", f"{len(ranking):,}"),
            Figure("Designs that pay", f"{paying:,}"),
            Figure("Cost a year, at best", narrator.money(summary.dedicated_cost)),
        ],
        notes=[certainty(summary, narrator.results.caveats, narrator.study)],
    )
