"""Puts the findings in the order that a board would ask for them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

from planner.release import __version__
from planner.solving.results import Results
from planner.story.decision import answer, next_steps, screening, what_if
from planner.story.narrator import Narrator
from planner.story.risk import delay, risks, stresses
from planner.story.running import operations, service, year_ahead
from planner.story.tables import as_said, full_table
from planner.story.trust import checks, evidence, inputs, method, replay, textbook
from planner.story.worth import (
    alternatives,
    cash,
    choices,
    designs,
    finance,
    funding,
    network,
    product_map,
    saving,
    today,
    warehouses,
)
from planner_io.columns import Row
from planner_io.pictures import load_picture
from planner_io.report import DEFAULT_ACCENT, Report, Section
from planner_io.study_tables import study_tables
from planner_models.study.tables import StudyData

HISTORY_COPY, LOGO_COPY = "results-history.csv", "results-logo.png"  # which let results.xlsx run again

# Each gives a section, a list of them, or None when it has nothing to say.
Teller = Callable[[Narrator], Section | list[Section] | None]


@dataclass(frozen=True)
class Storyline:
    story: tuple[str, ...]
    appendix: tuple[str, ...]


# By the id of its section. Any further sections from one teller get a number, as in frontier-2.
TELLERS: dict[str, Teller] = {
    "decision": answer.decision,
    "screening": screening.headline,
    "what_if": what_if.what_the_changes_do,
    "starting_point": today.where_we_are,
    "where_to_look": screening.where_to_look,
    "ideas": screening.what_each_is_worth,
    "common_items": screening.common_items,
    "choices": choices.the_choices,
    "network": network.before_and_after,
    "product_map": product_map.products_by_fate,
    "saving": saving.from_here_to_the_plan,
    "funded": funding.what_to_fund,
    "products": warehouses.products_to_pool,
    "turned_down": funding.turned_down,
    "service": service.by_customer,
    "finance": finance.finance_case,
    "stock_value": finance.stock_value,
    "risks": stresses.what_could_go_wrong,
    "evidence": evidence.why_believe_it,
    "service_by_month": replay.service_by_month,
    "year_ahead": year_ahead.levels_by_month,
    "next_steps": next_steps.what_to_do,
    "rules": operations.pool_rules,
    "inputs": inputs.inputs_assumed,
    "baseline": today.baseline,
    "ranking": designs.ranked_designs,
    "three_costs": designs.three_costs,
    "allocation_price": alternatives.price_of_ignoring_allocation,
    "frontier": alternatives.frontiers,
    "service_by_product": service.by_product,
    "cash_flow": cash.cash_flow,
    "sensitivity": risks.sensitivity,
    "delay": delay.delay_and_rationing,
    "break_even": risks.break_even,
    "scenarios": risks.scenarios,
    "stock_through_time": replay.stock_through_time,
    "simulation": checks.simulation,
    "textbook": textbook.safety_stock,
    "scheduling": checks.scheduling_alone,
    "method": method.method,
}
PLAN = Storyline(
    story=(
        *(
            "decision",
            "what_if",
            "choices",
            "funded",
            "network",
            "product_map",
            "saving",
            "service",
            "finance",
            "risks",
        ),
        *("evidence", "service_by_month", "next_steps", "rules", "year_ahead"),
    ),
    appendix=(
        *(
            "inputs",
            "starting_point",
            "baseline",
            "products",
            "turned_down",
            "ranking",
            "three_costs",
            "allocation_price",
        ),
        *("frontier", "service_by_product", "stock_value", "cash_flow", "delay", "break_even", "scenarios"),
        *("stock_through_time", "simulation", "textbook", "scheduling", "method"),
    ),
)
_IF_NOTHING_PAYS = ("decision", "what_if", "choices", "turned_down", "break_even", "saving", "service", "next_steps")
NOTHING_TO_FUND = Storyline(
    story=(*_IF_NOTHING_PAYS, "year_ahead"),
    appendix=tuple(name for name in PLAN.appendix if name not in _IF_NOTHING_PAYS),
)
SCREENING = Storyline(
    story=(
        *("screening", "what_if", "network", "product_map", "where_to_look", "common_items", "evidence"),
        *("service_by_month", "next_steps"),
    ),
    appendix=(
        *(
            "inputs",
            "ideas",
            "starting_point",
            "baseline",
            "year_ahead",
            "stock_through_time",
            "sensitivity",
            "scenarios",
        ),
        *("simulation", "textbook", "method"),
    ),
)


def compose(results: Results, templates: Mapping[str, bytes]) -> Report:
    narrator = Narrator(results)
    settings, (story, appendix) = narrator.study.settings, findings(results)
    data = {table[0]: full_table(narrator, *table) for table in results.rows.each(results.caveats.quick)}
    if settings.model == "queue" and not narrator.has_many_pool_designs:
        data["pool_results"] = replace(data["pool_results"], is_redundant=True)
    if "cash_flow" in data:
        data["cash_flow"] = cash.with_formulas(narrator, data["cash_flow"])
    return Report(
        title=settings.title or "Stock pooling study",
        client=settings.client,
        currency=settings.currency,
        sections=story,
        appendix=appendix,
        date=_written_out(settings.date),
        data=data,
        inputs=partial(_as_saved, narrator.study),
        accent=settings.accent_colour or DEFAULT_ACCENT,
        author=settings.author,
        logo=load_picture(Path(settings.logo)) if settings.logo else None,
        templates=templates,
        made_with=f"Pooling planner {__version__}",
    )


def _as_saved(study: StudyData) -> dict[str, list[Row]]:
    """The results go to a client, so they link to copies beside them, and to nothing on this computer."""
    history, logo = HISTORY_COPY * (study.history is not None), LOGO_COPY * bool(study.settings.logo)
    return study_tables(replace(study, settings=replace(study.settings, history=history, logo=logo)))


def findings(results: Results) -> tuple[list[Section], list[Section]]:
    """The story and the appendix. A finding that is too thin for a slide of its own goes there, after the inputs."""
    narrator = Narrator(results)
    storyline = _storyline(narrator)
    story, (assumed, *others) = list(_sections(narrator, storyline.story)), _sections(narrator, storyline.appendix)
    slight = [section for section in story if section.is_thin or section.is_minor]
    return [section for section in story if section not in slight], [assumed, *slight, *others]


def opening(results: Results) -> Section:
    """The first finding alone."""
    narrator = Narrator(results)
    return next(_sections(narrator, _storyline(narrator).story))


def section(results: Results, name: str) -> Section | None:
    """One finding by its id, if it has anything to say."""
    return next(_sections(Narrator(results), (name,)), None)


def _storyline(narrator: Narrator) -> Storyline:
    if narrator.study.is_screening:
        return SCREENING
    return PLAN if narrator.rows.chosen else NOTHING_TO_FUND


def _sections(narrator: Narrator, ids: tuple[str, ...]) -> Iterator[Section]:
    for name in ids:
        told = TELLERS[name](narrator) or []
        for number, section in enumerate(told if isinstance(told, list) else [told], 1):
            yield replace(as_said(section), id=name if number == 1 else f"{name}-{number}")


def _written_out(text: str) -> str:
    """A date cell is read as 2026-03-05, which a title page gives as 5 March 2026. Other text stays as typed."""
    try:
        day = datetime.strptime(text.partition(" ")[0], "%Y-%m-%d")
    except ValueError:
        return text
    return f"{day.day} {day:%B %Y}"
