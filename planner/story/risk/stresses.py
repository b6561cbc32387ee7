"""What could go wrong. Every page that speaks of risk takes the plan's tests from here, so that they agree."""

from dataclasses import dataclass

from planner.story.narrator import Narrator, verb
from planner.story.risk.delay import delay_in_brief, delay_to_watch
from planner.story.risk.risks import inputs_that_matter, tornado, tornado_notes
from planner_io.report import Field, Section, Table
from planner_io.wording import listed, named, names
from planner_models.appraisal.sensitivity import TornadoBar
from planner_models.portfolio.problem import is_better

MOST_MOVES = 3
EASIER = ("with capacity at +", "with demand at −", "with demand variability at −", "with lead time at −")


@dataclass(frozen=True, order=True)
class Stress:
    """What the recommended plan is worth under some condition."""

    npv: float
    condition: str


def stresses(narrator: Narrator) -> list[Stress]:
    """The worst moves of single inputs, the worst scenario, and a warehouse that keeps no reserves. Worst first."""
    summary = narrator.rows.summary
    moves = [min(ends) for bar in narrator.rows.sensitivity if (ends := _ends(bar))]
    scenarios = [
        Stress(row.recommended_npv, f"in the scenario {named(row.scenario)}")
        for row in narrator.rows.scenario_results[1:]
        if row.recommended_npv is not None
    ]
    unreserved = Stress(summary.npv_fcfs, "if the pools are run first come, first served")
    tests = [*sorted(moves)[:MOST_MOVES], *sorted(scenarios)[:1], unreserved]
    return sorted(test for test in tests if is_better(summary.npv, test.npv))


def _ends(bar: TornadoBar) -> list[Stress]:
    ends = ((bar.low, bar.npv_low), (bar.high, bar.npv_high))
    return [Stress(npv, f"with {bar.input} at {step}") for step, npv in ends if npv is not None]


def risk_in_brief(narrator: Narrator) -> list[str]:
    tests, is_quick = stresses(narrator), narrator.results.caveats.quick
    sentences = [
        f"The value falls to {narrator.money(worst.npv)} {worst.condition}{'' if is_quick else ', the worst test'}."
        for worst in tests[:1]
    ]
    if is_quick:
        sentences.append("A quick run tests no change in the inputs.")
    sentences += delay_to_watch(narrator)
    return [" ".join(sentences)] if sentences else []


def what_could_go_wrong(narrator: Narrator) -> Section | None:
    if not narrator.rows.chosen:
        return None
    npv, tests = narrator.rows.summary.npv, stresses(narrator)
    if not tests:
        heading = "No test that was run lowers the plan's value"
    elif npv > 0 > tests[0].npv:
        heading = f"The plan's value could turn negative {tests[0].condition}"
    elif tests[0].npv > 0 and _every_test_ran(narrator):
        heading = f"The plan's value stays positive in every test, at {narrator.money(tests[0].npv)} or more"
        if delay_to_watch(narrator):
            heading = "The plan's value stays positive in every test below, but there is little room for delay"
    else:
        heading = f"In the tests that were run, the plan's value falls to {narrator.money(tests[0].npv)} at worst"
    lead = [*_beside_the_tornado(narrator, tests), *_need_for_reserves(narrator), *_not_tested(narrator)]
    delay = delay_in_brief(narrator)
    lead, notes = (lead + delay, []) if delay_to_watch(narrator) else (lead, delay)
    rows = [("As planned", npv), *((test.condition[0].upper() + test.condition[1:], test.npv) for test in tests)]
    note = "One change at a time, keeping the designs but setting stock levels afresh."
    if any(test.condition.startswith(EASIER) for test in tests):
        note += " Easier conditions need less stock, and so leave less to save."
    tables = [Table("The plan's worst tests", (Field("Case"), Field("NPV", "money")), rows, note)] * bool(tests)
    notes += tornado_notes(narrator)
    return Section("What could go wrong", heading, lead, chart=tornado(narrator), tables=tables, notes=notes)


def _beside_the_tornado(narrator: Narrator, tests: list[Stress]) -> list[str]:
    """The worst test, and the worst scenario, which has no bar. Then the inputs that matter."""
    told = dict.fromkeys([*tests[:1], *(test for test in tests if test.condition.startswith("in the scenario"))])
    clauses = [f"{narrator.money(test.npv)} {test.condition}" for test in told]
    if not clauses or not (weightiest := inputs_that_matter(narrator)):
        return []
    text = f"It falls to {', and to '.join(clauses)}."
    if narrator.study.has_lost_sales and narrator.has_targets and tests[0].condition.startswith("with delay"):
        text += " That breaks a promise, so those who will not wait are lost."
    if others := [test.condition for test in tests if test.npv < 0 < narrator.rows.summary.npv and test not in told]:
        text += f" It is also negative {listed(others, 3, quote=False)}."
    return [text, f"Check {listed(weightiest, quote=False)} first."]


def _need_for_reserves(narrator: Narrator) -> list[str]:
    fragile = [row for row in narrator.rows.chosen if row.npv > 0 >= row.npv_fcfs]
    if not fragile:
        return []
    subject = f"{names([row.design for row in fragile], 3)} {verb(len(fragile), 'pays', 'pay')}"
    as_funded = "" if all(row.needs_rationing for row in fragile) else "As funded, "
    return [f"{as_funded}{subject} only with reserves for priority customers."]


def _overloaded(narrator: Narrator) -> list[str]:
    by_moves = [line for bar in narrator.rows.sensitivity for line in bar.overloaded_lines]
    by_scenarios = [line for row in narrator.rows.scenario_results for line in row.overloaded_lines]
    return list(dict.fromkeys(by_moves + by_scenarios))


def _every_test_ran(narrator: Narrator) -> bool:
    caveats = narrator.results.caveats
    return not (_overloaded(narrator) or caveats.cut_short or caveats.quick)


def _not_tested(narrator: Narrator) -> list[str]:
    if narrator.results.caveats.quick:
        return ["A quick run tests no change in the inputs."]
    if lines := _overloaded(narrator):
        return [f"Some tests would overload {names(lines, 2)}, and have no figure."]
    return []
