"""Every table of a run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, get_args, get_origin, get_type_hints

from planner_models.appraisal.baseline import BaselineRow
from planner_models.appraisal.policy import PolicyRow
from planner_models.appraisal.ranking import RankedDesign
from planner_models.appraisal.summary import BudgetUse, PlanRow, Summary
from planner_models.appraisal.tables import Appraisal


@dataclass(frozen=True)
class Findings:
    """A quick run has no `appraisal`. `cut_short` has the titles of analyses that ran out of time."""

    summary: Summary
    ranking: tuple[RankedDesign, ...]
    plan: tuple[PlanRow, ...]
    policy: tuple[PolicyRow, ...]
    budget_use: tuple[BudgetUse, ...]
    baseline: tuple[BaselineRow, ...]
    appraisal: Appraisal | None
    cut_short: tuple[str, ...]
    searched: tuple[str, ...]

    @property
    def chosen(self) -> list[RankedDesign]:
        return [row for row in self.ranking if row.chosen]

    def tables(self) -> Iterator[tuple[str, type, Sequence[Any]]]:
        """Each table's name, row type and rows, with the summary as one row."""
        yield "summary", Summary, [self.summary]
        for holder in filter(None, (self, self.appraisal)):
            for name, row_type in _row_types(type(holder)).items():
                yield name, row_type, getattr(holder, name)


def table_names() -> list[str]:
    return ["summary", *_row_types(Findings), *_row_types(Appraisal)]


def _row_types(holder: type) -> dict[str, type]:
    """A table is a field that holds a tuple of rows."""
    items = {name: get_args(hint)[0] for name, hint in get_type_hints(holder).items() if get_origin(hint) is tuple}
    return {name: item for name, item in items.items() if item is not str}
