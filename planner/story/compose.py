"""Puts the findings in order, answer first."""

from collections.abc import Callable, Iterator

from planner.results import Results
from planner.story import alternatives, answer, checks, designs, method, operations, risks, today
from planner.story.facts import Facts
from planner.story.tables import full_table
from planner_io.report import Report, Section
from planner_io.study_tables import study_tables

# Each gives a section, a list of them, or None when it has nothing to say.
STORY: tuple[Callable[[Facts], Section | list[Section] | None], ...] = (
    answer.recommendation,
    answer.the_plan,
    answer.sources_of_saving,
    today.baseline,
    alternatives.price_of_ignoring_allocation,
    designs.three_costs,
    designs.ranked_designs,
    alternatives.frontiers,
    alternatives.runners_up,
    answer.cash_flow,
    risks.sensitivity,
    risks.break_even,
    risks.scenarios,
    operations.pool_rules,
    operations.service_changes,
    checks.scheduling_alone,
    method.method,
    checks.simulation,
)


def facts_of(results: Results) -> Facts:
    return Facts(results._study, results._findings, results.warnings)


def compose(results: Results) -> Report:
    facts = facts_of(results)
    settings = facts.study.settings
    return Report(
        title=settings.title or "Stock pooling study",
        client=settings.client,
        currency=settings.currency,
        sections=list(_sections(facts)),
        data={name: full_table(name, row_type, rows) for name, row_type, rows in facts.found.tables()},
        inputs=study_tables(facts.study),
    )


def _sections(facts: Facts) -> Iterator[Section]:
    for tell in STORY:
        told = tell(facts) or []
        yield from told if isinstance(told, list) else [told]
