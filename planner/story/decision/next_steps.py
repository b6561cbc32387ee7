"""What to do next, in order."""

from collections.abc import Iterator

from planner.story.decision.cautions import outdone_by_reserves
from planner.story.narrator import Narrator
from planner.story.risk.delay import delay_to_watch
from planner.story.risk.risks import inputs_that_matter
from planner.story.running.service import NOTICEABLE
from planner_io.report import Section
from planner_io.wording import listed, named, names
from planner_models.portfolio.problem import is_better


def what_to_do(narrator: Narrator) -> Section:
    """Checks come before anything that changes service or spends money."""
    resets = bool(narrator.rows.summary.reset_saving)
    if narrator.study.is_screening and narrator.rows.chosen:
        heading, steps = "Confirm the inputs, then price the practical pools", _after_a_screening(narrator)
    elif narrator.rows.chosen:
        heading = f"Check first, then {'reset the stock levels and ' if resets else ''}fund the plan"
        steps = _to_fund(narrator)
    else:
        heading = "Keep the stocks separate" + (", and reset their levels" if resets else "")
        steps = _with_nothing_funded(narrator)
    return Section("What to do next", heading, list(steps), listing="numbers")


def _reset(narrator: Narrator) -> Iterator[str]:
    if narrator.rows.summary.reset_saving:
        yield "Reset levels from the workbook's Baseline sheet."


def _agree(narrator: Narrator) -> Iterator[str]:
    if losers := [row.customer for row in narrator.rows.service if row.customer and row.change <= -NOTICEABLE]:
        yield f"Agree lower service for {names(losers, 3)}."


def _confirm(narrator: Narrator) -> str:
    weightiest = inputs_that_matter(narrator)
    if not weightiest:
        return "Confirm the inputs in the appendix."
    return f"Confirm the key inputs: {listed(weightiest, quote=False)}."


def _to_fund(narrator: Narrator) -> Iterator[str]:
    summary, chosen = narrator.rows.summary, narrator.rows.chosen
    yield _confirm(narrator)
    if outdone_by_reserves(narrator) and not narrator.has_priced_reserves:
        yield "Price reserves in today's stocks first, and let them compete as a design."
    if is_better(summary.npv, summary.npv_fcfs):
        yield "Check that reserves can be kept."
    if delay_to_watch(narrator):
        yield "Check delivery times from the pools."
    yield from _agree(narrator)
    yield from _reset(narrator)
    dependent = {rule.design for rule in narrator.study.rules if rule.rule == "requires"}
    paybacks = [(row.payback_years, row.design) for row in chosen if row.payback_years is not None]
    free_to_start = [(years, design) for years, design in paybacks if design not in dependent]
    if len(chosen) > 1 and free_to_start:
        yield f"Fund the plan, starting with {named(min(free_to_start)[1])} for a quick payback."
    else:
        yield f"Fund {names([row.design for row in chosen], 3)}."
    sheet = "Monthly levels" if narrator.rows.monthly_levels else "Stock levels"
    yield f"Set the levels from the workbook's {sheet} sheet, and track fill rates."


def _after_a_screening(narrator: Narrator) -> Iterator[str]:
    yield _confirm(narrator)
    if narrator.rows.summary.reset_saving:
        yield "Agree the fill rates in the workbook's Baseline sheet, then reset levels from it."
    yield f"Decide which pools are practical, starting with {named(narrator.rows.chosen[0].design)}."
    yield "Get a price, a freight cost and a delivery time for each."
    yield "Add them to the study from the workbook's Suggested designs and Suggested members sheets, and run it again."


def _with_nothing_funded(narrator: Narrator) -> Iterator[str]:
    if narrator.rows.summary.reset_saving:
        yield "Confirm the inputs in the appendix."
        yield from _agree(narrator)
        yield from _reset(narrator)
    if not narrator.rows.baseline:
        yield "Compare your stock levels with the best ones, in the workbook's Stock levels sheet."
    worth_something = [row for row in narrator.rows.break_even if row.break_even_investment > 0]
    if any(row.break_even_investment > row.investment for row in worth_something):
        yield "Look again at the designs that would pay, if the budgets or rules ease."
    elif worth_something:
        nearest = min(worth_something, key=lambda row: row.investment - row.break_even_investment)
        price = narrator.money(nearest.break_even_investment)
        yield f"Look again at {named(nearest.design)} if its price falls below {price}."
    yield "Run the study again if demand, capacity or lead times change."
