"""Puts the findings in order, answer first."""

from planner.results import Results
from planner.story import answer, checks, designs, method, operations
from planner.story.facts import Facts
from planner.story.tables import full_table
from planner_io.report import Report
from planner_io.study_tables import study_tables

# Each gives one section, or None when it has nothing to say.
STORY = (
    answer.recommendation,
    answer.the_plan,
    answer.sources_of_saving,
    designs.three_costs,
    designs.ranked_designs,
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
        sections=[section for tell in STORY if (section := tell(facts))],
        data={name: full_table(name, row_type, rows) for name, row_type, rows in facts.found.tables()},
        inputs=study_tables(facts.study),
    )
