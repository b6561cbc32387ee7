"""A checked study, from a file or from DataFrames."""

import os
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

from planner.solving.origin import Origin
from planner_io import schema
from planner_io.faults import Log, refusal
from planner_io.reading.cells import quoted
from planner_io.reading.names import did_you_mean, name_key
from planner_io.reading.sources import open_study
from planner_io.reading.studies.hubs_and_losses import NOBODY_LEAVES
from planner_io.reading.studies.study import read_sheets
from planner_io.reading.studies.typed_changes import edit_of, typed_edit, with_changes
from planner_io.reading.values import Folder
from planner_models.study.scenarios import scenario_names
from planner_models.study.tables import Change, StudyData


class Study:
    """A study built from one DataFrame per table, which passes the same checks as a file.

    `lines`, `products`, `designs` and `members` are required. `settings` may be a plain dict.
    Raises `InputError` with every fault found.

    Attributes
    ----------
    warnings
        What is doubtful in the input, though not wrong.
    data
        The checked tables, for the planner's own modules. Their fields may change from one release to the next.
    source
        The file or folder that the study was read from, if any.
    changes, origin
        What has been changed since, and what it was changed from. These too are for the planner's own modules.
    """

    data: StudyData
    warnings: tuple[str, ...]
    source: Path | None = None
    changes: tuple[Change, ...] = ()

    def __init__(self, **tables: Any) -> None:
        from planner_io.reading.frames import frame_sheet

        known = [table.name for table in schema.TABLES]
        for name in tables.keys() - set(known):
            raise refusal(name, "there is no such table. " + did_you_mean(name, known, f"Use {', '.join(known)}."))
        sheets = [frame_sheet(name, table) for name, table in tables.items() if table is not None]
        self.data, self.warnings = read_sheets(sheets, "Study", Folder(Path.cwd()))
        self.origin = Origin(self.data)

    def with_changes(self, *changes: str, scenario: str | None = None) -> "Study":
        """A new study, checked as if the cells had been typed. `solve` shows its plan beside this one's.

        Each change is TABLE.COLUMN or TABLE[ITEM].COLUMN, then one of = + - * and a value, such as
        "lines.lead_time_days+14", "customers[Trade].fill_rate_target=99%" or "rules[Hub].must=yes".
        The changes of the study's own `scenario`, if one is named, are made first.
        """
        log, data, edits = Log(), self.data, []
        if scenario is not None:
            name = self._scenario_called(scenario)
            own = [change for change in data.scenarios if change.scenario == name]
            edits += [edit_of(change, f"The scenario {quoted(name)}", data, log) for change in own]
            data = replace(data, scenarios=tuple(change for change in data.scenarios if change.scenario != name))
        for change in changes:
            if not isinstance(change, str):
                raise refusal(change, 'give each change as text of its own, such as "lines.lead_time_days+14".')
            edits.append(typed_edit(change, data, log))
        found = [edit for edit in edits if edit is not None]
        changed = copy(self)
        changed.data = with_changes(data, found, log)
        still_true = (text for text in self.warnings if not (NOBODY_LEAVES in text and changed.data.has_lost_sales))
        changed.warnings = tuple(dict.fromkeys([*still_true, *log.warnings]))
        changed.changes = (*self.changes, *(edit.change for edit in found))
        return changed

    def _scenario_called(self, typed: str) -> str:
        names = scenario_names(self.data)
        for name in names:
            if name_key(name) == name_key(typed):
                return name
        remedy = did_you_mean(typed, names, f"The study has {', '.join(names) or 'none'}.")
        raise refusal("--scenario", f"no scenario is called {quoted(typed)}. {remedy}")

    def __repr__(self) -> str:
        products = len({row.product for row in self.data.products})
        return f"<Study: {len(self.data.lines)} lines, {products} products, {len(self.data.designs)} designs>"


def read_study(path: str | os.PathLike[str]) -> Study:
    """Read a workbook or a folder of CSV files. Raises `InputError` with every fault found."""
    source = Path(path).resolve()
    with open_study(Path(path)) as sheets:
        study = study_of(*read_sheets(sheets, source.name, Folder(source if source.is_dir() else source.parent)))
    study.source = source
    return study


def study_of(data: StudyData, warnings: tuple[str, ...] = ()) -> Study:
    """From tables that have been checked."""
    study = Study.__new__(Study)
    study.data, study.warnings, study.origin = data, warnings, Origin(data)
    return study
