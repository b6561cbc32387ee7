"""What `solve` returns."""

import json
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner.solving.records import records
from planner.solving.result_tables import Caveats, ResultTables
from planner_models.study.tables import StudyData

if TYPE_CHECKING:
    from pandas import DataFrame

TABLE_NAMES = tuple(table.name for table in fields(ResultTables))


@dataclass(frozen=True)
class Results:
    """The summary as a dict, and every other table as a DataFrame: `results.ranking`, `results.policy`.

    `study`, `rows` and `caveats` are for the planner's own modules, and may change from one release to the next.
    """

    study: StudyData = field(repr=False)
    rows: ResultTables = field(repr=False)
    caveats: Caveats = field(repr=False)
    warnings: tuple[str, ...]
    source: Path | None

    @property
    def summary(self) -> dict[str, Any]:
        return records([self.rows.summary], self.study)[0]

    @property
    def tables(self) -> "dict[str, DataFrame]":
        return {name: self._frame(row_type, rows) for name, row_type, rows in self.rows.each(self.caveats.quick)}

    def __getattr__(self, name: str) -> "DataFrame":
        if name in TABLE_NAMES:
            for table, row_type, rows in self.rows.each(self.caveats.quick):
                if table == name:
                    return self._frame(row_type, rows)
        raise AttributeError(f"the results have no table called {name!r}")

    def to_json(self) -> str:
        """The text that `planner run --json` prints."""
        tables = {name: records(rows, self.study) for name, _, rows in self.rows.each(self.caveats.quick)}
        return json.dumps({**tables, "summary": self.summary, "warnings": self.warnings}, allow_nan=False)

    def _frame(self, row_type: Any, rows: Any) -> "DataFrame":
        from pandas import DataFrame

        return DataFrame(records(rows, self.study), columns=[column.name for column in fields(row_type)])
