"""Every table of a run. A field added here appears in JSON, CSV, the workbook and `Results.tables`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, get_args, get_type_hints

from planner_models.outcome.policy import PolicyRow
from planner_models.outcome.ranking import RankedDesign
from planner_models.outcome.summary import BudgetUse, PlanRow, Summary


@dataclass(frozen=True)
class Findings:
    summary: Summary
    ranking: tuple[RankedDesign, ...]
    plan: tuple[PlanRow, ...]
    policy: tuple[PolicyRow, ...]
    budget_use: tuple[BudgetUse, ...]

    @property
    def chosen(self) -> list[RankedDesign]:
        return [row for row in self.ranking if row.chosen]

    def tables(self) -> Iterator[tuple[str, type, Sequence[Any]]]:
        """Each table's name, row type and rows, with the summary as one row."""
        for name, hint in get_type_hints(Findings).items():
            if name == "summary":
                yield name, Summary, [self.summary]
            else:
                yield name, get_args(hint)[0], getattr(self, name)
