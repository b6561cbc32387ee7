"""Every table of a run. A field added here appears in JSON, CSV, the workbook and `Results.tables`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, get_args, get_type_hints

from planner_models.appraisal.scheduling_alone import SchedulingRow
from planner_models.appraisal.simulation_check import SimulationRow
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
    # A quick run leaves these out.
    scheduling: tuple[SchedulingRow, ...] | None = None
    simulation: tuple[SimulationRow, ...] | None = None

    @property
    def chosen(self) -> list[RankedDesign]:
        return [row for row in self.ranking if row.chosen]

    def tables(self) -> Iterator[tuple[str, type, Sequence[Any]]]:
        """Each table's name, row type and rows, with the summary as one row."""
        for name, hint in get_type_hints(Findings).items():
            if name == "summary":
                yield name, Summary, [self.summary]
            elif (rows := getattr(self, name)) is not None:
                row_type = get_args(hint)[0]
                yield name, (get_args(row_type) or [row_type])[0], rows
