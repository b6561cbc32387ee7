"""What `solve` returns."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner.findings import Findings
from planner_models.study.tables import StudyData

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Results:
    """The summary as a dict, and every other table as a DataFrame: `results.ranking`, `results.policy`."""

    _study: StudyData = field(repr=False)
    _findings: Findings = field(repr=False)
    warnings: tuple[str, ...]
    source: Path | None

    @property
    def summary(self) -> dict[str, Any]:
        return dict(vars(self._findings.summary))

    @property
    def tables(self) -> "dict[str, DataFrame]":
        return {name: _frame(row_type, rows) for name, row_type, rows in self._findings.tables()}

    def __getattr__(self, name: str) -> "DataFrame":
        for table, row_type, rows in () if name.startswith("_") else self._findings.tables():
            if table == name:
                return _frame(row_type, rows)
        raise AttributeError(f"the results have no table called {name!r}")

    def to_json(self) -> str:
        """The text that `planner run --json` prints."""
        tables = {name: [vars(row) for row in rows] for name, _, rows in self._findings.tables()}
        return json.dumps({**tables, "summary": self.summary, "warnings": self.warnings}, allow_nan=False)


def _frame(row_type: Any, rows: Sequence[Any]) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame([vars(row) for row in rows], columns=[column.name for column in fields(row_type)])
