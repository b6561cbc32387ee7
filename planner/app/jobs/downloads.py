"""The files that are handed over. Several that belong together come as one zip file."""

import io
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from planner.app.jobs.answers import changed_study, results_of
from planner.app.jobs.reading import tables_at
from planner.app.project import LINKED, TEMPLATES, Controls, Version
from planner.app.worker import report
from planner.outputs import write_reports
from planner.story.narrator import Narrator
from planner.story.tables import full_table
from planner_io.columns import Row
from planner_io.faults import InputError
from planner_io.reading.values import file_name
from planner_io.starter import Starter, columns_for
from planner_io.study_tables import study_tables
from planner_io.writing.csv_tables import csv_bytes
from planner_io.writing.daily_orders import used_history_csv
from planner_io.writing.house_style import load_templates
from planner_io.writing.template import template_workbook

HISTORY = "history.csv"


@dataclass(frozen=True)
class Download:
    name: str
    content: bytes


def check_template(path: Path) -> str:
    """Gives its format."""
    return next(iter(load_templates([path])))


def a_report(version: Version, controls: Controls, title: str, kind: str, template: str | None) -> Download:
    results = results_of(changed_study(version, controls), quick=False)
    templates = [version.folder / TEMPLATES / template] if template else []
    with tempfile.TemporaryDirectory(dir=version.folder) as scratch:
        paths = write_reports(results, scratch, [kind], template=templates, progress=report)
        files = {path.name: path.read_bytes() for path in paths}
    what = {"csv": "tables", "xlsx": "results"}.get(kind, "report")
    return _together(f"{title} - {what}", files)


def levels(version: Version, controls: Controls, title: str) -> Download:
    results, files = results_of(changed_study(version, controls), quick=True), {}
    for name, row_type, rows in results.rows.each(quick=True):
        if name in ("stock_levels", "monthly_levels") and rows:
            table = full_table(Narrator(results), name, row_type, rows)
            files[f"{name}.csv"] = csv_bytes([[field.key for field in table.fields], *table.rows])
    return _together(f"{title} - stock levels", files)


def the_study(version: Version, controls: Controls, title: str) -> Download:
    """With the controls' changes made. One with faults is saved as it stands, so that nothing is lost."""
    report("Writing the study")
    files, linked = {}, {path.name: path for path in (version.folder / LINKED).iterdir()}
    try:
        study = changed_study(version, controls).data
    except InputError:
        tables = tables_at(version)
    else:
        logo, history = file_name(study.settings.logo), HISTORY * (study.history is not None)
        tables = study_tables(replace(study, settings=replace(study.settings, history=history, logo=logo)))
        files = {HISTORY: used_history_csv(study)} if history else {}
    files = {name: linked[name].read_bytes() for name in _links(tables["settings"]) if name in linked} | files
    tables["settings"] = [row for row in tables["settings"] if row["value"] is not None]
    is_queue = {"setting": "model", "value": "queue"} in tables["settings"]
    usual = columns_for("manufacturer" if is_queue else "distributor")
    starter = Starter(tables, columns={name: own for name, own in usual.items() if not tables.get(name)})
    return _together(f"{title} - study", {"study.xlsx": template_workbook(starter), **files})


def _links(settings: list[Row]) -> list[str]:
    return [file_name(str(row["value"])) for row in settings if row["setting"] in ("history", "logo")]


def _together(title: str, files: Mapping[str, bytes]) -> Download:
    stem = " ".join(re.sub(r'[\x00-\x1f<>:"/\\|?*]', " ", title).split())[-100:]
    if len(files) == 1:
        [(name, content)] = files.items()
        return Download(stem + Path(name).suffix, content)
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return Download(f"{stem}.zip", packed.getvalue())
