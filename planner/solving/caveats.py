"""Words for how far a run can be trusted: what is proven, what ran out of time and what the checks found."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter

from planner.solving.result_tables import Analysis, Caveats, ResultTables, Step
from planner_io.wording import listed, money, month_name, named, percent, rounded
from planner_models.appraisal.replay_months import added_up, missed
from planner_models.appraisal.simulation_check import Verdict, stocks_short
from planner_models.appraisal.summary import Summary
from planner_models.portfolio.recommendation import Status
from planner_models.study.tables import StudyData

NEGLIGIBLE = 0.001  # of the separate stocks' cost
TOO_EXTREME = (
    "its costs cannot be worked out, in the study or in one of its scenarios, because some figure is too large or too "
    "small. Check the units of its products' demand and costs."
)
LOST_FROM_HISTORY = (
    "Sales that were lost are missing from the order history, so true demand and its peaks are higher than it shows."
)
TITLES = {
    Analysis.ALLOCATION_PRICE: "the price of ignoring allocation",
    Analysis.SENSITIVITY: "the sensitivity test",
    Analysis.SCENARIO: "scenario {}",
    Analysis.SIMULATION: "the simulation check",
    Analysis.BACK_TEST: "the back-test",
    Analysis.FIXED_LEVELS: "the cost of fixed levels",
    Analysis.ALTERNATIVES: "the alternatives",
    Analysis.RUNNERS_UP: "the runners-up",
    Analysis.FRONTIER: "the frontier of {}",
    Analysis.BACKORDER_RANGE: "the test of a {} in backorder costs",
    Analysis.SCHEDULING: "the scheduling comparison",
    Analysis.LEAST_REGRET: "the least-regret plan",
}


def step_title(step: Step) -> str:
    return TITLES[step.analysis].format(step.subject)


def analysis_caveats(caveats: Caveats, step: Step, statuses: Sequence[Status]) -> list[str]:
    """For one analysis. A step with no subject stands for all of that analysis's steps."""
    if any(cut.analysis is step.analysis and step.subject in ("", cut.subject) for cut in caveats.cut_short):
        return ["The time limit cut this analysis short, so it may be incomplete."]
    return ["These are the best plans found. They are not proven best."] if Status.FEASIBLE in statuses else []


def within_limits(study: StudyData) -> str:
    limits = [name for name, rows in (("budgets", study.budgets), ("rules", study.rules)) if rows]
    return f" within the {listed(limits)}" if limits else ""


def certainty(summary: Summary, caveats: Caveats, study: StudyData) -> str:
    """How sure the recommendation is."""
    unproven = "This is the best plan found, not one proven best"
    if summary.status is Status.OPTIMAL:
        choice = "choice of these designs"
        if study.is_screening:
            choice = "set of these ideas" + ", common items aside," * any(row.family for row in study.skus)
        text = f"No other {choice} is worth more{within_limits(study)}."
    elif summary.gap is None:
        text = f"{unproven}: not every subset of {listed(caveats.searched)} was costed."
    else:
        text = f"{unproven}: the gap to the upper bound is {percent(summary.gap, 1)}."
    if summary.costing == "approximate":
        text += " Some costs are approximations; the method section says which."
    if caveats.cut_short:
        text += f" The time limit cut short {listed([step_title(step) for step in caveats.cut_short], 3)}."
    return text


def replay_is_far_off(summary: Summary) -> bool:
    """Against what the same earlier days promised."""
    if summary.promised_from_past is None or summary.replayed_saving is None:
        return False
    gap = abs(summary.replayed_saving - summary.promised_from_past)
    return gap > 0.25 * abs(summary.promised_from_past) and gap > NEGLIGIBLE * summary.dedicated_cost


def target_missed(tables: ResultTables, currency: str) -> str | None:
    """By how much the back-test's pools missed a target, when, and what stock would have met it."""
    if not (months := missed(tables.replay_months)):
        return None
    whole, worst = added_up(months), max(months, key=attrgetter("units_short"))
    whose = f" of {named(whole.customer)}" if whole.customer else ""
    units, cost = (math.fsum(getattr(row, name) or 0 for row in tables.replay) for name in ("top_up", "top_up_cost"))
    return (
        f"In the back-test the pools missed the fill-rate target{whose}: they met {percent(whole.fill_rate_pooled, 1)} "
        f"of demand at once, against {percent(whole.fill_rate_target or 0, 1)}, and {percent(worst.fill_rate_pooled)} "
        f"in {month_name(worst.month)}. Meeting it took {rounded(units)} more units, at {money(cost, currency)} a year."
    )


def cost_of_fixed_levels(tables: ResultTables, currency: str) -> Iterator[str]:
    for row in tables.fixed_levels:
        yield (
            f"Demand has a season or a trend, and one refill level all year costs about "
            f"{money(row.cost_fixed - row.cost_rolling, currency)} a year more than levels that follow a forecast. To "
            "plan with those, set forecast to rolling in settings."
        )


def run_warnings(tables: ResultTables, caveats: Caveats, study: StudyData) -> Iterator[str]:
    if caveats.searched:
        yield f"Not every subset of {listed(caveats.searched)} was costed, so the plan is not proven best."
    elif tables.summary.status is not Status.OPTIMAL:
        gap = percent(tables.summary.gap or 0, 1)
        yield f"The search stopped early. The gap to the best possible plan is at most {gap}."
    for step in caveats.cut_short:
        yield f"The time limit cut short {step_title(step)}, which is missing or incomplete."
    if replay_is_far_off(tables.summary):
        promised, replayed = (
            money(saving or 0, study.settings.currency)
            for saving in (tables.summary.promised_from_past, tables.summary.replayed_saving)
        )
        yield f"The back-test gives a saving of {replayed} a year, against {promised} promised: over a quarter apart."
    yield from filter(None, [target_missed(tables, study.settings.currency)])
    yield from cost_of_fixed_levels(tables, study.settings.currency)
    if study.history is not None and study.has_lost_sales:
        yield LOST_FROM_HISTORY
    if short := stocks_short(tables.policy):
        yield f"In simulation, a fill-rate target was missed in {listed(short, 3)}. The policy table has the figures."
    for row in tables.simulation:
        if row.verdict is Verdict.DIFFERS:
            gap = money(abs(row.formula_cost - row.simulated_cost), study.settings.currency)
            side = "above" if row.formula_cost > row.simulated_cost else "below"
            yield (
                f"The formula's cost for {row.stock} is {gap} a year {side} the simulated cost, against a saving of "
                f"{money(row.annual_saving, study.settings.currency)}. Treat that saving with care."
            )
