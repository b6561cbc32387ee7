"""A checked study, from a file or from DataFrames."""

import os
from pathlib import Path
from typing import Any

from planner_io import schema
from planner_io.faults import refusal
from planner_io.reading.names import did_you_mean
from planner_io.reading.sources import open_study
from planner_io.reading.studies.study import read_sheets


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
    """

    source: Path | None = None

    def __init__(self, **tables: Any) -> None:
        from planner_io.reading.frames import frame_sheet

        known = [table.name for table in schema.TABLES]
        for name in tables.keys() - set(known):
            raise refusal(name, "there is no such table. " + did_you_mean(name, known, f"Use {', '.join(known)}."))
        sheets = [frame_sheet(name, table) for name, table in tables.items() if table is not None]
        self.data, self.warnings = read_sheets(sheets, "Study", Path.cwd())

    def __repr__(self) -> str:
        products = len({row.product for row in self.data.products})
        return f"<Study: {len(self.data.lines)} lines, {products} products, {len(self.data.designs)} designs>"


def read_study(path: str | os.PathLike[str]) -> Study:
    """Read a workbook or a folder of CSV files. Raises `InputError` with every fault found."""
    study = Study.__new__(Study)
    study.source = Path(path).resolve()
    folder = study.source if study.source.is_dir() else study.source.parent
    with open_study(Path(path)) as sheets:
        study.data, study.warnings = read_sheets(sheets, study.source.name, folder)
    return study
