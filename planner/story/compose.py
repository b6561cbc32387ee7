"""Puts the findings in the order that a board would ask for them."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

from planner.results import Results
from planner.story import (
    alternatives,
    answer,
    cash,
    checks,
    delay,
    designs,
    evidence,
    finance,
    funding,
    inputs,
    method,
    next_steps,
    operations,
    replay,
    risks,
    saving,
    screening,
    service,
    stresses,
    textbook,
    today,
    warehouses,
)
from planner.story.narrator import Narrator
from planner.story.tables import full_table, rounded_as_said
from planner_io.pictures import load_picture
from planner_io.report import DEFAULT_ACCENT, Report, Section
from planner_io.study_tables import study_tables
from planner_models.study.tables import Settings

# Each gives a section, a list of them, or None when it has nothing to say.
Teller = Callable[[Narrator], Section | list[Section] | None]


@dataclass(frozen=True)
class Storyline:
    story: tuple[Teller, ...]
    appendix: tuple[Teller, ...]


PLAN = Storyline(
    story=(
        answer.decision,
        today.where_we_are,
        saving.from_here_to_the_plan,
        funding.what_to_fund,
        warehouses.products_to_pool,
        funding.turned_down,
        service.by_customer,
        finance.finance_case,
        finance.stock_value,
        stresses.what_could_go_wrong,
        evidence.why_believe_it,
        next_steps.what_to_do,
        operations.pool_rules,
    ),
    appendix=(
        inputs.inputs_assumed,
        today.baseline,
        designs.ranked_designs,
        designs.three_costs,
        alternatives.price_of_ignoring_allocation,
        alternatives.frontiers,
        alternatives.runners_up,
        service.by_product,
        cash.cash_flow,
        risks.sensitivity,
        delay.delay_and_rationing,
        risks.break_even,
        risks.scenarios,
        replay.stock_through_time,
        checks.simulation,
        textbook.safety_stock,
        checks.scheduling_alone,
        method.method,
    ),
)
NOTHING_TO_FUND = Storyline(
    story=(
        answer.decision,
        today.where_we_are,
        saving.from_here_to_the_plan,
        funding.turned_down,
        risks.break_even,
        service.by_customer,
        next_steps.what_to_do,
    ),
    appendix=tuple(teller for teller in PLAN.appendix if teller is not risks.break_even),
)
SCREENING = Storyline(
    story=(
        screening.headline,
        today.where_we_are,
        screening.where_it_is_worth_most,
        screening.common_items,
        evidence.why_believe_it,
        replay.stock_through_time,
        next_steps.what_to_do,
    ),
    appendix=(
        inputs.inputs_assumed,
        today.baseline,
        risks.sensitivity,
        risks.scenarios,
        checks.simulation,
        textbook.safety_stock,
        method.method,
    ),
)


def compose(results: Results, folder: Path, templates: Mapping[str, bytes]) -> Report:
    """The report that is to be written into `folder`."""
    narrator = Narrator(results)
    settings, storyline = narrator.study.settings, _storyline(narrator)
    data = {table[0]: full_table(narrator, *table) for table in results.rows.each(results.caveats.quick)}
    if settings.model == "queue" and not narrator.has_many_pool_designs:
        data["pool_results"] = replace(data["pool_results"], is_redundant=True)
    if "cash_flow" in data:
        data["cash_flow"] = cash.with_formulas(narrator, data["cash_flow"])
    return Report(
        title=settings.title or "Stock pooling study",
        client=settings.client,
        currency=settings.currency,
        sections=list(_sections(narrator, storyline.story)),
        appendix=list(_sections(narrator, storyline.appendix)),
        date=_written_out(settings.date),
        data=data,
        inputs=partial(
            study_tables,
            replace(
                narrator.study,
                settings=replace(settings, logo=_seen_from(folder, settings.logo), history=history_copy(settings)),
            ),
        ),
        accent=settings.accent_colour or DEFAULT_ACCENT,
        author=settings.author,
        logo=load_picture(Path(settings.logo)) if settings.logo else None,
        templates=templates,
    )


def history_copy(settings: Settings) -> str:
    """The name of the copy that lets `results.xlsx` run again, wherever its folder is moved."""
    return settings.history and f"results-history{Path(settings.history).suffix}"


def _seen_from(folder: Path, path: str) -> str:
    """The results run again as a study, so their logo needs a path from where they are."""
    try:
        return path and Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path


def opening(results: Results) -> Section:
    """The first finding alone."""
    narrator = Narrator(results)
    return next(_sections(narrator, _storyline(narrator).story))


def _storyline(narrator: Narrator) -> Storyline:
    if narrator.study.is_screening:
        return SCREENING
    return PLAN if narrator.rows.chosen else NOTHING_TO_FUND


def _sections(narrator: Narrator, tellers: tuple[Teller, ...]) -> Iterator[Section]:
    for tell in tellers:
        told = tell(narrator) or []
        for section in told if isinstance(told, list) else [told]:
            yield replace(section, tables=[rounded_as_said(table) for table in section.tables])


def _written_out(text: str) -> str:
    """A date cell is read as 2026-03-05, which a title page gives as 5 March 2026. Other text stays as typed."""
    try:
        day = datetime.strptime(text.partition(" ")[0], "%Y-%m-%d")
    except ValueError:
        return text
    return f"{day.day} {day:%B %Y}"
