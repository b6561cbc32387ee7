"""What could go wrong: sensitivity, room for overruns, and scenarios."""

import math
from dataclasses import dataclass

from planner.result_tables import Analysis, Step
from planner.story.narrator import Narrator, changes, verb
from planner.story.tables import excerpt, top_rows
from planner_io.report import Bars, Field, Section, Series, Table
from planner_io.wording import listed, percent, rounded
from planner_models.appraisal.backorder_range import BackorderLimit
from planner_models.appraisal.break_even import BreakEven
from planner_models.appraisal.scenarios import ScenarioRow
from planner_models.portfolio.problem import is_better
from planner_models.portfolio.recommendation import Status


@dataclass(frozen=True, order=True)
class Stress:
    """What the recommended plan is worth under some condition."""

    npv: float
    condition: str


def sensitivity(narrator: Narrator) -> Section | None:
    bars, npv = narrator.rows.sensitivity, narrator.rows.summary.npv
    if not bars or not narrator.rows.chosen:
        return None
    steps = [(bar.input, step, end) for bar in bars for step, end in ((bar.low, bar.npv_low), (bar.high, bar.npv_high))]
    moved = min(Stress(end, f"with {name} at {step}") for name, step, end in steps if end is not None)
    further = _further_stresses(narrator)
    lowest = min(stress.npv for stress in (moved, *further))
    heading = f"The plan's value depends most on {bars[0].input}"
    if npv > 0 and lowest < 0:
        heading += ", and could turn negative"
    elif npv > 0 and lowest > 0 and _every_test_ran(narrator):
        heading += ", and stays positive in every test"
    lead = (
        "Each input was moved on its own, with the designs fixed and the stock levels set afresh. The lowest NPV "
        f"among those moves is {narrator.money(moved.npv)}, {moved.condition}."
    )
    lead += "".join(f" It is {narrator.money(stress.npv)} {stress.condition}." for stress in further)
    for bar in bars:
        if bar.overloaded_lines:
            step = bar.low if bar.npv_low is None else bar.high
            lead += (
                f" With {bar.input} at {step}, {listed(bar.overloaded_lines, 3)} would be overloaded, so that bar is"
                " left out."
            )
    low, high = ([0.0 if end is None else end - npv for _, _, end in steps[side::2]] for side in (0, 1))
    chart = Bars(
        f"Change in the plan's NPV from {narrator.money(npv)}",
        "Input",
        narrator.axis("Change in NPV"),
        [f"{bar.input.capitalize()} ({bar.low}, {bar.high})" for bar in bars],
        (Series("Input lower", low, "light"), Series("Input higher", high, "dark")),
        overlaid=all(one * other <= 0 for one, other in zip(low, high, strict=True)),
    )
    return Section("Risks", heading, [lead, *_backorder_range(narrator)], chart=chart)


def _further_stresses(narrator: Narrator) -> list[Stress]:
    """The report's other tests of the plan: its worst scenario, and a warehouse that does not ration."""
    summary, stresses = narrator.rows.summary, []
    in_scenarios = [
        Stress(row.recommended_npv, f"in the worst scenario, {row.scenario}")
        for row in narrator.rows.scenario_results[1:]
        if row.recommended_npv is not None
    ]
    if in_scenarios:
        stresses.append(min(in_scenarios))
    if is_better(summary.npv, summary.npv_fcfs):
        stresses.append(Stress(summary.npv_fcfs, "if the pools are run without rationing"))
    return stresses


def _every_test_ran(narrator: Narrator) -> bool:
    rows = narrator.rows
    overloads = [bar.overloaded_lines for bar in rows.sensitivity] + [
        row.overloaded_lines for row in rows.scenario_results
    ]
    return not any(overloads) and not narrator.results.caveats.cut_short


def _backorder_range(narrator: Narrator) -> list[str]:
    def limit(row: BackorderLimit) -> str:
        if row.factor is None:
            return (
                f"{row.direction} {rounded(max(row.searched_to, 1 / row.searched_to))}-fold without changing the best"
                " plan"
            )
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
        names = listed([row.design for row in at_a_loss])
        heading = f"As funded, {names} {verb(len(at_a_loss), 'does', 'do')} not pay even with no overrun"
    elif invested:
        tightest = min(invested, key=lambda row: row.break_even_investment / row.investment)
        room = tightest.break_even_investment / tightest.investment - 1
        whole_points = math.floor(100 * room) / 100  # rounded down, so that the claim holds
        overrun = f"up to {percent(whole_points)}" if whole_points else "a fraction of 1%"
        heading = f"{verb(len(funded), 'The', 'Every')} funded design would still pay after an overrun of {overrun}"
        if len(invested) > 1:
            lead.append(f"Of the funded designs, {tightest.design} has the least room.")
    else:
        heading = _break_even_heading(narrator, (funded or rows)[0])
    lead += narrator.members_shown
    lead += [] if narrator.rows.chosen else _backorder_range(narrator)
    table = excerpt(
        narrator,
        "Break-even investment, funded designs first",
        sorted(rows, key=lambda row: not row.chosen),
        "break_even",
        design="Design",
        investment="Investment",
        break_even_investment="Breaks even at",
        chosen="Funded",
    )
    return Section("Room for overruns", heading, [" ".join(lead)], tables=[table], detail=True)


def _break_even_heading(narrator: Narrator, row: BreakEven) -> str:
    subject = f"With the members shown, {row.design}" if narrator.members_shown else row.design
    if row.break_even_investment < 0:
        return f"{subject} would lose money even with no investment"
    return f"{subject} breaks even at an investment of {narrator.money(row.break_even_investment)}"


def scenarios(narrator: Narrator) -> Section | None:
    rows, money = narrator.rows.scenario_results, narrator.money
    if not rows:
        return None
    recommended, safest = narrator.rows.least_regret
    worst = max(rows, key=lambda row: row.regret or 0)
    if recommended.worst_regret > 0:
        heading = (
            f"At worst, the recommended plan falls {money(recommended.worst_regret)} short of the best, in"
            f" {worst.scenario}"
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
        lead += f" In {listed(better)} the plan is worth less, but the business's total cost is lower too."
    if over := [row.scenario for row in rows if row.recommended_overspends]:
        lead += f" The recommended plan would overspend in {listed(over)}."
    fields = (
        Field("Scenario"),
        Field("Best NPV", "money"),
        Field("Recommended plan", "money"),
        Field("Regret", "money"),
        Field("Total cost a year", "money"),
        Field("Note"),
    )
    differs = bool(safest.adds or safest.drops)
    entries = [
        (row.scenario, row.best_npv, row.recommended_npv, row.regret, row.total_cost, _note(row, differs))
        for row in rows
    ]
    width = 6 if any(entry[-1] for entry in entries) else 5
    table = Table("NPV in each scenario", fields[:width], [entry[:width] for entry in entries])
    table = top_rows(table, "scenario_results")
    caveats = narrator.caveats(Step(Analysis.SCENARIO)) or narrator.caveats(Step(Analysis.LEAST_REGRET), safest.status)
    return Section("Scenarios", heading, [lead, *caveats], tables=[table], detail=True)


def _is_a_better_world(row: ScenarioRow, base: ScenarioRow) -> bool:
    if row.total_cost is None or base.total_cost is None:
        return False
    return is_better(base.total_cost, row.total_cost) and is_better(base.recommended_npv or 0, row.recommended_npv or 0)


def _note(row: ScenarioRow, two_plans: bool) -> str:
    notes = []
    if row.overloaded_lines:
        notes.append(f"Overloads {listed(row.overloaded_lines, 3)}, so it is left out.")
    if row.status is Status.NO_PLAN:
        notes.append("No plan keeps the rules and budgets.")
    if row.recommended_overspends:
        notes.append(f"The recommended plan overspends {listed(row.recommended_overspends, 3)}.")
    if row.least_regret_overspends and two_plans:
        notes.append(f"The least-regret plan overspends {listed(row.least_regret_overspends, 3)}.")
    return " ".join(notes)
