"""Puts the findings in order, answer first."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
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
    method,
    operations,
    replay,
    risks,
    saving,
    screening,
    textbook,
    today,
    warehouses,
)
from planner.story.narrator import Narrator
from planner.story.tables import full_table
from planner_io.pictures import load_picture
from planner_io.report import DEFAULT_ACCENT, Report, Section
from planner_io.study_tables import study_tables
from planner_models.study.tables import Settings

# Each gives a section, a list of them, or None when it has nothing to say.
Teller = Callable[[Narrator], Section | list[Section] | None]
STORY: tuple[Teller, ...] = (
    answer.recommendation,
    answer.the_plan,
    warehouses.products_to_pool,
    saving.sources_of_saving,
    replay.back_test,
    today.baseline,
    alternatives.price_of_ignoring_allocation,
    designs.three_costs,
    designs.ranked_designs,
    alternatives.frontiers,
    alternatives.runners_up,
    cash.cash_flow,
    saving.cash_and_valuation,
    saving.stock_value,
    delay.delay_and_rationing,
    risks.sensitivity,
    risks.break_even,
    risks.scenarios,
    operations.pool_rules,
    operations.service_changes,
    textbook.safety_stock,
    checks.scheduling_alone,
    method.method,
    checks.simulation,
)
SCREENING: tuple[Teller, ...] = (
    screening.headline,
    screening.where_it_is_worth_most,
    replay.back_test,
    today.baseline,
    risks.sensitivity,
    risks.scenarios,
    textbook.safety_stock,
    method.method,
    checks.simulation,
)


def compose(results: Results, folder: Path, templates: Mapping[str, bytes]) -> Report:
    """The report that is to be written into `folder`."""
    narrator = Narrator(results)
    settings = narrator.study.settings
    data = {table[0]: full_table(narrator, *table) for table in results.rows.each(results.caveats.quick)}
    if settings.model == "queue" and not narrator.has_many_pool_designs:
        data["pool_results"] = replace(data["pool_results"], is_redundant=True)
    if "cash_flow" in data:
        data["cash_flow"] = cash.with_formulas(narrator, data["cash_flow"])
    return Report(
        title=settings.title or "Stock pooling study",
        client=settings.client,
        currency=settings.currency,
        sections=list(_sections(narrator)),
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


def _sections(narrator: Narrator) -> Iterator[Section]:
    for tell in SCREENING if narrator.study.is_screening else STORY:
        told = tell(narrator) or []
        yield from told if isinstance(told, list) else [told]
