"""The recommendation, and the designs that it funds."""

from planner.story.caveats import certainty, within_limits
from planner.story.delay import delay_in_brief
from planner.story.narrator import Narrator, duration, verb
from planner.story.reasons import reason_in_full
from planner.story.replay import replay_in_brief
from planner.story.tables import excerpt
from planner.story.today import outside_the_npv
from planner_io.report import Figure, Section
from planner_io.wording import counted, listed
from planner_models.appraisal.reasons import MadeNeedless
from planner_models.portfolio.recommendation import Status


def recommendation(narrator: Narrator) -> Section:
    summary, chosen, money = narrator.rows.summary, narrator.rows.chosen, narrator.money
    if not chosen:
        return _fund_nothing(narrator)
    names = listed([row.design for row in chosen])
    payback = "Never" if summary.payback_years is None else duration(summary.payback_years)
    if summary.payback_years == 0:
        payback = "At once"
    costs = f"costs {money(summary.investment)}" if summary.investment else "needs no investment"
    if summary.annual_saving > 0:
        saves = f"saves {money(summary.annual_saving)} a year"
        saves += " once it is up to speed" if narrator.study.settings.ramp_up_years else ""
        saves += f", so it pays back in {payback}" if summary.investment else ""
    else:
        saves = f"adds {money(-summary.annual_saving)} a year to costs" if summary.annual_saving else "saves nothing"
    lead = [
        f"Fund {names}. The plan {costs} and {saves}. Over {narrator.horizon}, discounted at {narrator.rate}, its net "
        f"present value (NPV) is {money(summary.npv)}{narrator.after_tax}."
    ]
    lead += replay_in_brief(narrator)
    lead += _needless(narrator)
    lead += _need_for_rationing(narrator) + delay_in_brief(narrator)
    if narrator.has_targets:
        lead.append(_targets(narrator))
    lead += outside_the_npv(narrator)
    lead.append(certainty(summary, narrator.results.caveats, narrator.study))
    return Section(
        topic="Recommendation",
        heading=f"Fund {narrator.funded} for a net present value of {money(summary.npv)}",
        lead=lead,
        figures=[
            Figure("Investment", money(summary.investment)),
            Figure("Saving a year", money(summary.annual_saving)),
            Figure("Net present value", money(summary.npv)),
            Figure("Payback", payback.capitalize()),
        ],
    )


def _needless(narrator: Narrator) -> list[str]:
    causes = {row.design: row.reason.cause for row in narrator.rows.ranking}
    needless = {design: cause for design, cause in causes.items() if isinstance(cause, MadeNeedless)}
    upgrades = list(dict.fromkeys(upgrade for cause in needless.values() for upgrade in cause.upgrades))
    if not needless:
        return []
    return [f"{listed(upgrades)} {verb(len(upgrades), 'makes', 'make')} {listed(list(needless))} needless."]


def _targets(narrator: Narrator) -> str:
    short = {row.stock for row in narrator.rows.policy if row.target_missed}
    if not short:
        return "Every stock's levels are set to meet its fill-rate targets."
    return (
        f"Every stock's levels are set to meet its fill-rate targets, but in simulation {counted(len(short), 'pool')} "
        "fell short. The rules for the warehouse say which."
    )


def _need_for_rationing(narrator: Narrator) -> list[str]:
    fragile = [row for row in narrator.rows.chosen if row.npv > 0 >= row.npv_fcfs]
    if not fragile:
        return []
    names, count = listed([row.design for row in fragile]), len(fragile)
    if all(row.needs_rationing for row in fragile):
        claim = f"{names} {verb(count, 'pays', 'pay')} only with rationing"
    else:
        claim = f"With the members in this plan, {names} {verb(count, 'needs', 'need')} rationing to pay"
    return [f"{claim}: keeping the last units of the pool for {narrator.priority_customers}."]


def _fund_nothing(narrator: Narrator) -> Section:
    ranking, summary = narrator.rows.ranking, narrator.rows.summary
    best, paying = ranking[0], sum(row.npv > 0 for row in ranking)
    if paying:
        heading = f"Fund nothing: no plan{within_limits(narrator.study)} adds value"
        why = f"{counted(paying, 'design')} would pay if nothing stood in the way."
    else:
        heading = f"Fund nothing: no design pays within {narrator.horizon}"
        costed = "pool that was costed" if narrator.results.caveats.searched else "design"
        why = f"No {costed} saves enough in {narrator.horizon}, discounted at {narrator.rate}, to earn back "
        why += "its investment."
    if summary.status is not Status.OPTIMAL:
        heading = "No plan was found that is better than funding nothing"
    return Section(
        topic="Recommendation",
        heading=heading,
        lead=[
            f"Keep the stocks separate. {why}",
            f"The best design is {best.design}, with a net present value (NPV) of {narrator.money(best.npv)}. "
            + reason_in_full(best.reason, narrator.study),
            *outside_the_npv(narrator),
            certainty(summary, narrator.results.caveats, narrator.study),
        ],
        figures=[
            Figure("Investment", narrator.money(0)),
            Figure("Designs costed", f"{len(ranking):,}"),
            Figure("Designs that pay", f"{paying:,}"),
            Figure("Stock costs a year", narrator.money(summary.dedicated_cost)),
        ],
    )


def the_plan(narrator: Narrator) -> Section | None:
    chosen = narrator.rows.chosen
    if not chosen:
        return None
    stocks, pools = len(narrator.rows.plan), sum(row.pools for row in chosen)
    noun = "stock" if any(row.location for row in narrator.rows.plan) else "product"
    heading = f"{counted(stocks, noun)} {verb(stocks, 'goes', 'go')} into {counted(pools, 'pool')}"
    if upgrades := sum(row.kind == "upgrade" for row in chosen):
        upgraded = f"{counted(upgrades, 'line')} {verb(upgrades, 'is', 'are')} upgraded"
        heading = f"{heading}, and {upgraded}" if pools else f"{upgraded}, and the stocks stay separate"
    lead = [
        f"Budget {row.budget}: the plan uses {narrator.budget_amount(row.used, row.budget)} of "
        f"{narrator.budget_amount(row.limit, row.budget)}."
        for row in narrator.rows.budget_use[:4]
    ]
    if len(narrator.rows.budget_use) > 4:
        lead.append("The workbook shows the use of the other budgets.")
    table = excerpt(
        narrator,
        "The designs to fund",
        chosen,
        "ranking",
        design="Design",
        products="Products pooled",
        investment="Investment",
        annual_saving="Saving a year",
        npv="NPV",
        payback_years="Payback (years)",
        irr="IRR",
    )
    return Section(
        "The plan",
        heading,
        [" ".join(lead) or "The study sets no budget, so money is unlimited."],
        tables=[table],
    )
