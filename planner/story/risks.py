"""What could go wrong: sensitivity, room for overruns, and scenarios."""

import math

from planner.story.facts import Facts, changes, verb
from planner.story.tables import excerpt, top_rows
from planner_io.report import Bars, Field, Section, Series, Table
from planner_models.appraisal.backorder_range import BackorderLimit
from planner_models.appraisal.scenarios import ScenarioRow
from planner_models.wording import listed, percent, rounded


def sensitivity(facts: Facts) -> Section | None:
    bars, npv = facts.appraisal.sensitivity, facts.found.summary.npv
    if not bars or not facts.found.chosen:
        return None
    ends = [(end, bar.input, step) for bar in bars for end, step in ((bar.npv_low, bar.low), (bar.npv_high, bar.high))]
    worst, cause, step = min((end, name, step) for end, name, step in ends if end is not None)
    heading = f"The plan's value depends most on {bars[0].input}"
    if npv > 0 and worst <= 0:
        heading += ", and could turn negative"
    elif npv > 0 and all(end is not None for end, _, _ in ends):
        heading += ", and stays positive in every test"
    lead = (
        "Each input was moved on its own, with the designs fixed and the stock levels set afresh. The lowest NPV is "
        f"{facts.money(worst)}, with {cause} at {step}."
    )
    for bar in bars:
        if bar.overloaded_lines:
            step = bar.low if bar.npv_low is None else bar.high
            lead += (
                f" With {bar.input} at {step}, {listed(bar.overloaded_lines, 3)} would be overloaded, so that bar is"
                " left out."
            )
    low, high = ([0.0 if end is None else end - npv for end, _, _ in ends[side::2]] for side in (0, 1))
    chart = Bars(
        f"Change in the plan's NPV from {facts.money(npv)}",
        "Input",
        facts.axis("Change in NPV"),
        [f"{bar.input.capitalize()} ({bar.low}, {bar.high})" for bar in bars],
        (Series("Input lower", low, "light"), Series("Input higher", high, "dark")),
        overlaid=all(one * other <= 0 for one, other in zip(low, high, strict=True)),
    )
    return Section("Risks", heading, [lead, *_backorder_range(facts)], chart=chart)


def _backorder_range(facts: Facts) -> list[str]:
    def limit(row: BackorderLimit) -> str:
        if row.factor is None:
            return (
                f"{row.direction} {rounded(max(row.searched_to, 1 / row.searched_to))}-fold without changing the best"
                " plan"
            )
        by = f"by {percent(abs(row.factor - 1))}" if row.factor < 2 else f"{rounded(row.factor, 2)}-fold"
        return f"{row.direction} {by} before the best plan {changes(row.adds, row.drops)}"

    if not (rows := facts.appraisal.backorder_range):
        return []
    text = "Backorder costs are always an estimate. " + " ".join(f"They can all {limit(row)}." for row in rows)
    return [text, *facts.caveats("backorder costs", *(row.status for row in rows))]


def break_even(facts: Facts) -> Section | None:
    rows = facts.appraisal.break_even
    if not rows:
        return None
    funded = [row for row in rows if row.chosen and row.investment > 0]
    tightest = min(funded, key=lambda row: row.break_even_investment / row.investment, default=None)
    if tightest is None:
        heading = f"{rows[0].design} would lose money even with no investment"
        if rows[0].break_even_investment >= 0:
            heading = f"{rows[0].design} breaks even at an investment of {facts.money(rows[0].break_even_investment)}"
    elif (room := tightest.break_even_investment / tightest.investment - 1) > 0:
        heading = (
            f"{verb(len(funded), 'The', 'Every')} funded design would still pay after an overrun of up to"
            f" {percent(math.floor(100 * room) / 100 or room)}"
        )
    else:
        heading = f"{tightest.design} is funded at more than its break-even investment"
    lead = ["The break-even investment is the present value of a design's savings: the most that it is worth paying."]
    if tightest is not None and len(funded) > 1:
        lead.append(f"Of the funded designs, {tightest.design} has the least room.")
    lead += [] if facts.found.chosen else _backorder_range(facts)
    table = excerpt(
        "Break-even investment, funded designs first",
        sorted(rows, key=lambda row: not row.chosen),
        "break_even",
        design="Design",
        investment="Investment",
        break_even_investment="Breaks even at",
        chosen="Funded",
    )
    return Section("Room for overruns", heading, [" ".join(lead)], tables=[table], detail=True)


def scenarios(facts: Facts) -> Section | None:
    rows, money = facts.appraisal.scenario_results, facts.money
    if not rows:
        return None
    recommended, safest = facts.appraisal.least_regret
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
    if over := [row.scenario for row in rows if row.recommended_overspends]:
        lead += f" The recommended plan would overspend in {listed(over)}."
    fields = (
        Field("Scenario"),
        Field("Best NPV", "money"),
        Field("Recommended plan", "money"),
        Field("Regret", "money"),
        Field("Note"),
    )
    differs = bool(safest.adds or safest.drops)
    entries = [(row.scenario, row.best_npv, row.recommended_npv, row.regret, _note(row, differs)) for row in rows]
    width = 5 if any(entry[-1] for entry in entries) else 4
    table = Table("NPV in each scenario", fields[:width], [entry[:width] for entry in entries])
    table = top_rows(table, "scenario_results")
    caveats = facts.caveats("scenario") or facts.caveats("least-regret", safest.status)
    return Section("Scenarios", heading, [lead, *caveats], tables=[table], detail=True)


def _note(row: ScenarioRow, two_plans: bool) -> str:
    notes = []
    if row.overloaded_lines:
        notes.append(f"Overloads {listed(row.overloaded_lines, 3)}, so it is left out.")
    if row.status == "no plan":
        notes.append("No plan keeps the rules and budgets.")
    if row.recommended_overspends:
        notes.append(f"The recommended plan overspends {listed(row.recommended_overspends, 3)}.")
    if row.least_regret_overspends and two_plans:
        notes.append(f"The least-regret plan overspends {listed(row.least_regret_overspends, 3)}.")
    return " ".join(notes)
