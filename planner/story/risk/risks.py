"""The tests of the plan in full: sensitivity, room for overruns, and scenarios."""

import math

from planner.solving.result_tables import Analysis, Step
from planner.story.narrator import Narrator, changes, sentence, verb
from planner.story.tables import STORY_ROWS, excerpt, top_rows
from planner_io.report import Bars, Field, Section, Series, Table
from planner_io.wording import listed, named, names, percent, rounded
from planner_models.appraisal.backorder_range import BackorderLimit
from planner_models.appraisal.break_even import BreakEven
from planner_models.appraisal.scenarios import ScenarioRow
from planner_models.appraisal.sensitivity import CONVENTIONS
from planner_models.portfolio.problem import is_better
from planner_models.portfolio.recommendation import Difference, Status

ONE_AT_A_TIME = "Each input was moved on its own, with the designs fixed and the stock levels set afresh."
MOST_BARS = 10
MATTERS = 0.1  # of the plan's value, from one end of a bar to the other


def sensitivity(narrator: Narrator) -> Section | None:
    """For a screening. A plan's tornado is among its risks."""
    if (chart := tornado(narrator)) is None:
        return None
    heading = f"Of the inputs, what these pools are worth depends most on {narrator.rows.sensitivity[0].input}"
    return Section("Sensitivity", heading, [ONE_AT_A_TIME], chart=chart, notes=tornado_notes(narrator))


def inputs_that_matter(narrator: Narrator) -> list[str]:
    """Up to three that someone could go and check, the weightiest first."""
    npv = narrator.rows.summary.npv
    bars = [bar for bar in narrator.rows.sensitivity if bar.input not in CONVENTIONS and bar.swing(npv)]
    return [bar.input for bar in bars[:3] if bar is bars[0] or bar.swing(npv) >= MATTERS * abs(npv)]


def tornado(narrator: Narrator) -> Bars | None:
    npv = narrator.rows.summary.npv
    moving = [bar for bar in narrator.rows.sensitivity if bar.swing(npv)]
    if not (bars := moving[:MOST_BARS]) or not narrator.rows.chosen:
        return None
    low = [0.0 if bar.npv_low is None else bar.npv_low - npv for bar in bars]
    high = [0.0 if bar.npv_high is None else bar.npv_high - npv for bar in bars]
    some = f", for the top {len(bars)} of {len(moving)} inputs" * (len(bars) < len(moving))
    return Bars(
        f"Change in NPV from {narrator.money(npv)}{some}",
        narrator.axis("Change in NPV"),
        [f"{bar.input.capitalize()} ({bar.low}, {bar.high})" for bar in bars],
        (Series("Input lower", low, "light"), Series("Input higher", high, "dark")),
        overlaid=all(one * other <= 0 for one, other in zip(low, high, strict=True)),
    )


def tornado_notes(narrator: Narrator) -> list[str]:
    bars, npv, notes = narrator.rows.sensitivity, narrator.rows.summary.npv, []
    if any(bar.input == "capacity" and is_better(bar.npv_low or 0, npv) for bar in bars if bar.npv_low is not None):
        notes.append(
            "Less capacity raises the plan's worth, because a busier line needs more stock and so leaves more to save."
            " That does not make the business better off."
        )
    for bar in bars:
        if bar.overloaded_lines:
            step = bar.low if bar.npv_low is None else bar.high
            notes.append(
                f"With {bar.input} at {step}, {names(bar.overloaded_lines, 3)} would be overloaded, so that bar is "
                "left out."
            )
    return notes + _backorder_range(narrator)


def _backorder_range(narrator: Narrator) -> list[str]:
    def limit(row: BackorderLimit) -> str:
        if row.factor is None:
            furthest = rounded(max(row.searched_to, 1 / row.searched_to))
            held = "which designs to fund" if narrator.has_many_pool_designs else "the best plan"
            return f"{row.direction} {furthest}-fold without changing {held}"
        by = f"by {percent(abs(row.factor - 1))}" if row.factor < 2 else f"{rounded(row.factor, 2)}-fold"
        return f"{row.direction} {by} before the best plan {changes(row.adds, row.drops)}"

    if not (rows := narrator.rows.backorder_range):
        return []
    text = "Backorder costs are always an estimate. " + " ".join(f"They can all {limit(row)}." for row in rows)
    return [text, *narrator.caveats(Step(Analysis.BACKORDER_RANGE), *(row.status for row in rows))]


def break_even(narrator: Narrator) -> Section | None:
    rows = narrator.rows.break_even
    if not rows:
        return None
    funded = [row for row in rows if row.chosen]
    at_a_loss = [row for row in funded if row.break_even_investment <= row.investment]
    invested = [row for row in funded if row.investment > 0]
    lead = ["The break-even investment is the most that a design's savings make it worth paying."]
    if at_a_loss:
        losers = names([row.design for row in at_a_loss])
        heading = f"As funded, {losers} {verb(len(at_a_loss), 'does', 'do')} not pay even with no overrun"
    elif invested:
        tightest = min(invested, key=lambda row: row.break_even_investment / row.investment)
        room = tightest.break_even_investment / tightest.investment - 1
        whole_points = math.floor(100 * room) / 100  # rounded down, so that the claim holds
        overrun = f"up to {percent(whole_points)}" if whole_points else "a fraction of 1%"
        heading = f"{verb(len(funded), 'The', 'Every')} funded design would still pay after an overrun of {overrun}"
        if len(invested) > 1:
            lead.append(f"Of the funded designs, {named(tightest.design)} has the least room.")
    else:
        heading = _break_even_heading(narrator, (funded or rows)[0])
    lead += narrator.members_shown
    is_any_hopeless = any(row.break_even_investment < 0 for row in rows)
    subject = "the members shown lose" if narrator.members_shown else "a design loses"
    table = excerpt(
        narrator,
        "Break-even investment" + (", funded designs first" if funded else ""),
        sorted(rows, key=lambda row: not row.chosen),
        "break_even",
        f"Below zero, {subject} money even with no investment." if is_any_hopeless else "",
        design="Design",
        investment="Investment",
        break_even_investment="Breaks even at",
        **({"chosen": "Funded"} if funded else {}),
    )
    if funded:
        return Section("Room for overruns", heading, [" ".join(lead)], tables=[table])
    notes = [*lead[1:], *_backorder_range(narrator)]
    return Section("What would have to change", heading, lead[:1], tables=[table.top(STORY_ROWS)], notes=notes)


def _break_even_heading(narrator: Narrator, row: BreakEven) -> str:
    subject = f"As costed, {named(row.design)}" if narrator.members_shown else named(row.design)
    if row.best_break_even_investment < 0:
        return f"{subject} would lose money even with no investment"
    if row.break_even_investment < 0:
        return f"{named(row.design)} would save money with other members, but they cost too much to convert"
    return f"{subject} breaks even at an investment of {narrator.money(row.break_even_investment)}"


def scenarios(narrator: Narrator) -> Section | None:
    rows, money = narrator.rows.scenario_results, narrator.money
    if not rows:
        return None
    recommended, safest = narrator.rows.least_regret
    worst = max(rows, key=lambda row: row.regret or 0)
    if recommended.worst_regret > 0:
        heading = (
            f"Another plan would beat this one by at most {money(recommended.worst_regret)}, in the"
            f" scenario {named(worst.scenario)}"
        )
    elif any(row.regret is not None for row in rows[1:]):
        heading = "No scenario that could be costed has a better plan than the recommended one"
    else:
        heading = "No scenario has a workable plan"
    lead = "Regret is the NPV that a plan gives up against the best plan for that scenario. "
    if safest.adds or safest.drops:
        lead += (
            f"The plan with the least worst regret, {money(safest.worst_regret)}, {changes(safest.adds, safest.drops)}."
            f" In the base case it is worth {money(safest.npv)}."
        )
    else:
        lead += "The recommended plan is also the one whose worst regret is least."
    if better := [row.scenario for row in rows if _is_a_better_world(row, rows[0])]:
        lead += f" In {names(better)} the plan is worth less, but the business's total cost is lower too."
    if over := [row.scenario for row in rows if row.recommended_overspends]:
        lead += f" The recommended plan would overspend in {names(over)}."
    fields = (
        Field("Scenario"),
        Field("Its best plan"),
        Field("Best NPV", "money"),
        Field("This plan", "money"),
        Field("Given up (regret)", "money"),
        Field("Total cost a year", "money"),
        Field("Note"),
    )
    differs = bool(safest.adds or safest.drops)
    entries = [
        (
            row.scenario,
            _best_plan(narrator, row),
            row.best_npv,
            row.recommended_npv,
            row.regret,
            row.total_cost,
            _note(row, differs),
        )
        for row in rows
    ]
    width = len(fields) - (not any(entry[-1] for entry in entries))
    table = Table("NPV in each scenario", fields[:width], [entry[:width] for entry in entries])
    table = top_rows(table, "scenario_results")
    caveats = narrator.caveats(Step(Analysis.SCENARIO)) or narrator.caveats(Step(Analysis.LEAST_REGRET), safest.status)
    return Section("Scenarios", heading, [lead, *caveats], tables=[table])


def _best_plan(narrator: Narrator, row: ScenarioRow) -> str:
    """By its name, or for a long one by how it differs from the recommended plan."""
    if row.best_npv is None or not row.designs:
        return "–" if row.best_npv is None else "Fund nothing"
    if len(row.designs) <= 2:
        return listed(row.designs)
    own = [each.design for each in narrator.rows.chosen]
    adds, drops = (
        [Difference(name) for name in one if name not in other]
        for one, other in ((row.designs, own), (own, row.designs))
    )
    return sentence(changes(tuple(adds), tuple(drops)))[:-1] if adds or drops else "The recommended designs"


def _is_a_better_world(row: ScenarioRow, base: ScenarioRow) -> bool:
    if row.total_cost is None or base.total_cost is None:
        return False
    return is_better(base.total_cost, row.total_cost) and is_better(base.recommended_npv or 0, row.recommended_npv or 0)


def _note(row: ScenarioRow, two_plans: bool) -> str:
    notes = []
    if row.overloaded_lines:
        notes.append(f"Overloads {names(row.overloaded_lines, 3)}, so it is left out.")
    if row.status is Status.NO_PLAN:
        notes.append("No plan keeps the rules and budgets.")
    if row.recommended_overspends:
        notes.append(f"The recommended plan overspends {names(row.recommended_overspends, 3)}.")
    if row.least_regret_overspends and two_plans:
        notes.append(f"The least-regret plan overspends {names(row.least_regret_overspends, 3)}.")
    return " ".join(notes)
